(() => {
  const table = document.getElementById("jobs");
  if (!table) return;
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headers = [...table.tHead.rows[0].cells];
  const collator = new Intl.Collator(undefined, { numeric: true });
  const number = (cell) => Number(cell.textContent.replaceAll(",", ""));
  const idOf = (row) => row.cells[1].textContent;

  headers.forEach((header, column) => header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = header.classList.contains("n")
      ? (a, b) => number(a) - number(b)
      : (a, b) => collator.compare(a.textContent, b.textContent);
    body.append(...rows.sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
  }));

  document.getElementById("search").addEventListener("input", (event) => {
    const words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const found = rows.filter((row) => !row.hidden).length;
    document.getElementById("found").textContent = words.length ? `${found} of ${rows.length} jobs` : "";
  });

  function pickRow(event) {
    const row = event.target.closest("tr");
    pick(segments.find((segment) => segment.id === idOf(row)), "list");
    document.getElementById("where").scrollIntoView({ block: "nearest" });
  }
  body.addEventListener("click", pickRow);
  body.addEventListener("keydown", (event) => event.key === "Enter" && pickRow(event));

  document.addEventListener("pick", ({ detail: { segment, source } }) => {
    body.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const row = rows.find((own) => idOf(own) === segment?.id);
    row?.setAttribute("aria-selected", "true");
    if (row && source === "map") table.parentElement.scrollTop = row.offsetTop - table.parentElement.clientHeight / 2;
  });
})();
