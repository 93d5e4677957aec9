(() => {
  const canvas = document.getElementById("segment-map");
  if (!canvas) return;
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const segments = data.segments.map(([id, type, metres, risk, band, action, year, reason, project]) => (
    { id, type, metres, risk, band, action, year, reason, project }
  ));
  const pen = canvas.getContext("2d");
  const colourBy = document.getElementById("map-colour");
  const PICK_PIXELS = 24;
  const MOST_NAMES = 30;
  const COLOURINGS = {
    risk: { title: "Expected failures per km in five years:", shows: (segment, name, rank) => segment.band === rank },
    action: { title: "Planned in any year:", shows: (segment, name) => segment.action === name },
    project: { title: "Projects:", shows: ({ year }, name, rank) => rank === (year === data.first_year ? 2 : year ? 1 : 0) },
  };
  const view = { x: 0, y: 0, scale: 1 };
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

  function draw() {
    const { title, shows } = COLOURINGS[colourBy.value];
    pen.clearRect(0, 0, canvas.width, canvas.height);
    const legend = document.getElementById("map-legend");
    legend.textContent = title;
    data.legends[colourBy.value].forEach(([name, colour], rank) => {
      stroke((segment) => shows(segment, name, rank), colour, rank ? 3 + rank : 2.5);
      const swatch = document.createElement("i");
      swatch.style.background = colour;
      legend.append(swatch, name);
    });
    if (picked?.project) stroke((segment) => segment.project === picked.project, "#222", 9);
    if (colourBy.value === "project") nameProjects();
    if (picked) stroke((segment) => segment.id === picked.id, "#d55e00", 12);
    drawScaleBar();
  }

  function showAll() {
    let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const [, path] of data.paths) {
      for (let at = 0; at < path.length; at += 2) {
        [left, right] = [Math.min(left, path[at]), Math.max(right, path[at])];
        [bottom, top] = [Math.min(bottom, path[at + 1]), Math.max(top, path[at + 1])];
      }
    }
    const scale = 0.94 * Math.min(canvas.width / (right - left + 1), canvas.height / (top - bottom + 1));
    Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, scale });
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

  function pick(point) {
    let nearest = PICK_PIXELS;
    picked = null;
    for (const [owner, path] of data.paths) {
      for (let at = 2; at < path.length; at += 2) {
        const gap = distance(point, toScreen(path[at - 2], path[at - 1]), toScreen(path[at], path[at + 1]));
        if (gap < nearest) [nearest, picked] = [gap, segments[owner]];
      }
    }
    const plan = picked?.year
      ? `Planned: ${picked.action} in ${picked.year}, in project ${picked.project}.`
      : "No work is planned.";
    document.getElementById("map-detail").textContent = picked
      ? `${picked.id}: ${picked.type}, ${picked.metres} m. ${picked.reason} ${plan}`
      : "No segment is picked.";
    draw();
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
    if (drag && drag.moved < 8) pick(pointer(event));
    drag = null;
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, pointer(event));
  }, { passive: false });
  document.getElementById("zoom-in").addEventListener("click", () => zoom(2));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(0.5));
  document.getElementById("zoom-all").addEventListener("click", showAll);
  colourBy.addEventListener("change", draw);
  showAll();
})();
