const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  const value = cell.dataset.v;
  if (value === undefined) return cell.textContent;
  return value === "inf" ? Number.MAX_VALUE : Number(value);
}

function sortBy(heading, body) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const keyed = [...body.rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  keyed.sort(([a], [b]) => {
    if (typeof a === "string") return sign * collator.compare(a, b);
    // Cells without a number come last in both directions.
    return Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0;
  });
  body.replaceChildren();
  for (const [, row] of keyed) body.append(row);
}

function filter(query, body, output) {
  const words = query.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const row of body.rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
    shown += !row.hidden;
  }
  output.value = `${shown} of ${body.rows.length} rows`;
}

for (const table of document.querySelectorAll(".table")) {
  const body = table.querySelector("tbody");
  for (const heading of table.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortBy(heading, body));
  }
  const input = table.querySelector("input");
  input?.addEventListener("input", () => filter(input.value, body, table.querySelector("output")));
}
