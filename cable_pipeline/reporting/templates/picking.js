// The segments that the work list and the map share. Each calls `pick`, and each listens for the event "pick".
const data = JSON.parse(document.getElementById("map-data")?.textContent ?? '{"segments": []}');
const segments = data.segments.map(([id, type, metres, band, action, year, reason, project, failedOn]) => (
  { id, type, metres, band, action, year, reason, project, failedOn }
));

function pick(segment, source) {
  const lines = segment ? [
    `${segment.id}: ${segment.type}, ${segment.metres} m`,
    segment.failedOn ? `Failed on ${segment.failedOn}.` : "No failure is on record.",
    segment.year ? `Planned: ${segment.action} in ${segment.year}, in project ${segment.project}.` : "No work is planned.",
    `Advice today, whatever the budget: ${segment.reason}`,
  ] : ["No segment is picked."];
  const paragraphs = lines.map((line) => Object.assign(document.createElement("p"), { textContent: line }));
  document.getElementById("map-detail").replaceChildren(...paragraphs);
  document.dispatchEvent(new CustomEvent("pick", { detail: { segment, source } }));
}
