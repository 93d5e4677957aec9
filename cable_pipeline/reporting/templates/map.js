(() => {
  const canvas = document.getElementById("segment-map");
  if (!canvas) return;
  const pen = canvas.getContext("2d");
  const colourBy = document.getElementById("map-colour");
  const PICK_PIXELS = 24;
  const MOST_NAMES = 30;
  const MOST_MARKS = 300;
  const LEAST_METRES_SHOWN = 1200;
  const [PLANNED, PROJECT, PICKED] = ["#8fd0f5", "#b9a7d6", "#0072b2"];
  const COLOURINGS = {
    risk: { title: "Failures per km in 5 years:", shows: (segment, name, rank) => segment.band === rank },
    action: { title: "Planned in any year:", shows: (segment, name) => segment.action === name },
    project: { title: "Projects:", shows: ({ year }, name, rank) => rank === (year === data.first_year ? 2 : year ? 1 : 0) },
  };
  const view = { x: 0, y: 0, scale: 1 };
  const firstYearJobs = segments.filter((segment) => segment.year === data.first_year).length;
  let picked = null;

  const toScreen = (x, y) => [canvas.width / 2 + (x - view.x) * view.scale, canvas.height / 2 - (y - view.y) * view.scale];
  const pointer = (event) => {
    const box = canvas.getBoundingClientRect();
    return [(event.clientX - box.left) * canvas.width / box.width, (event.clientY - box.top) * canvas.height / box.height];
  };

  function stroke(wanted, colour, width) {
    pen.beginPath();
    for (const [owner, path] of data.paths) {
      if (!wanted(segments[owner])) continue;
      for (let at = 0; at < path.length; at += 2) pen[at ? "lineTo" : "moveTo"](...toScreen(path[at], path[at + 1]));
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    pen.stroke();
  }

  function drawScaleBar() {
    const metres = 10 ** Math.floor(Math.log10(400 / view.scale));
    Object.assign(pen, { fillStyle: "#222", font: "24px sans-serif" });
    pen.fillRect(30, canvas.height - 30, metres * view.scale, 4);
    pen.fillText(metres >= 1000 ? `${metres / 1000} km` : `${metres} m`, 30, canvas.height - 42);
  }

  function nameProjects() {
    const inView = new Map();
    for (const [owner, path] of data.paths) {
      const [x, y] = toScreen(path[0], path[1]);
      const isSeen = x > 0 && x < canvas.width && y > 0 && y < canvas.height;
      if (isSeen && segments[owner].year === data.first_year) inView.set(segments[owner].project, [x + 12, y - 12]);
    }
    Object.assign(pen, { fillStyle: "#222", font: "22px sans-serif" });
    if (inView.size <= MOST_NAMES) inView.forEach((place, project) => pen.fillText(project, ...place));
  }

  function legendEntry(name, colour) {
    const [entry, swatch] = ["span", "i"].map((tag) => document.createElement(tag));
    swatch.style.background = colour;
    entry.append(swatch, name);
    return entry;
  }

  function draw() {
    const { title, shows } = COLOURINGS[colourBy.value];
    const entries = [...data.legends[colourBy.value]];
    pen.clearRect(0, 0, canvas.width, canvas.height);
    const isLegible = firstYearJobs <= MOST_MARKS || view.scale > 0.1;
    const marksPlan = colourBy.value === "risk" && firstYearJobs > 0 && isLegible;
    if (marksPlan) stroke((segment) => segment.year === data.first_year, PLANNED, 18);
    if (picked?.project) stroke((segment) => segment.project === picked.project, PROJECT, 24);
    if (picked) stroke((segment) => segment === picked, PICKED, 24);
    entries.forEach(([name, colour], rank) => stroke((segment) => shows(segment, name, rank), colour, 2 + rank));
    if (marksPlan) entries.push([`work in ${data.first_year}`, PLANNED]);
    if (colourBy.value === "project") nameProjects();
    drawScaleBar();
    document.getElementById("map-legend").replaceChildren(title, ...entries.flatMap((entry) => [" ", legendEntry(...entry)]));
  }

  function frame(wanted, leastMetres, fill) {
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const [owner, path] of data.paths) {
      for (let at = 0; wanted(segments[owner]) && at < path.length; at += 2) {
        [left, right] = [Math.min(left, path[at]), Math.max(right, path[at])];
        [bottom, top] = [Math.min(bottom, path[at + 1]), Math.max(top, path[at + 1])];
      }
    }
    if (left > right) return;
    const [wide, tall] = [Math.max(right - left, leastMetres), Math.max(top - bottom, leastMetres / 2)];
    const scale = fill * Math.min(canvas.width / wide, canvas.height / tall);
    Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, scale });
  }

  function showAll() {
    frame(() => true, 1, 0.94);
    draw();
  }

  function zoom(factor, [x, y] = [canvas.width / 2, canvas.height / 2]) {
    const shift = (1 - 1 / factor) / view.scale;
    view.x += (x - canvas.width / 2) * shift;
    view.y -= (y - canvas.height / 2) * shift;
    view.scale *= factor;
    draw();
  }

  function distance([x, y], [ax, ay], [bx, by]) {
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
    const share = Math.max(0, Math.min(1, along));
    return Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
  }

  function nearestTo(point) {
    let [least, nearest] = [PICK_PIXELS, null];
    for (const [owner, path] of data.paths) {
      for (let at = 2; at < path.length; at += 2) {
        const gap = distance(point, toScreen(path[at - 2], path[at - 1]), toScreen(path[at], path[at + 1]));
        if (gap < least) [least, nearest] = [gap, segments[owner]];
      }
    }
    return nearest;
  }

  let drag = null;
  canvas.addEventListener("pointerdown", (event) => {
    drag = { last: pointer(event), moved: 0 };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const [x, y] = pointer(event);
    view.x -= (x - drag.last[0]) / view.scale;
    view.y += (y - drag.last[1]) / view.scale;
    drag = { last: [x, y], moved: drag.moved + Math.hypot(x - drag.last[0], y - drag.last[1]) };
    draw();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (drag && drag.moved < 8) pick(nearestTo(pointer(event)), "map");
    drag = null;
  });
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, pointer(event));
  }, { passive: false });
  document.getElementById("zoom-in").addEventListener("click", () => zoom(2));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(0.5));
  document.getElementById("zoom-all").addEventListener("click", showAll);
  colourBy.addEventListener("change", draw);
  document.addEventListener("pick", ({ detail: { segment, source } }) => {
    picked = segment;
    if (source === "list") frame((other) => other.project === segment?.project, LEAST_METRES_SHOWN, 0.6);
    draw();
  });
  showAll();
})();
