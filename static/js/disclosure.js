// On a phone a wide table is shown a row at a time, so each figure needs its column's name beside it.
const MOST_COLUMNS_ON_A_PHONE = 3;

for (const table of document.querySelectorAll(".disclosure table.grid")) {
  const names = [...(table.tHead?.rows[0].cells ?? [])].map((cell) => cell.textContent.trim());
  if (names.length <= MOST_COLUMNS_ON_A_PHONE) continue;
  table.classList.add("labelled");
  for (const row of table.querySelectorAll("tbody tr")) {
    let column = 0;
    for (const cell of row.cells) {
      if (cell.colSpan === 1 && cell.tagName === "TD") cell.dataset.label = names[column];
      column += cell.colSpan;
    }
  }
}
