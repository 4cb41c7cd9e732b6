/** What a spreadsheet would take for the start of a formula, also after a separator of another locale. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/**
 * A table as CSV, a line for each row. Numbers keep all their digits, and `undefined` is an empty cell. Text that a
 * spreadsheet would run as a formula gets a leading `'`.
 */
export function csvText(rows: Iterable<readonly (string | number | boolean | undefined)[]>): string {
  return Array.from(rows, (row) => `${row.map(cell).join(",")}\n`).join("");
}

function cell(value: string | number | boolean | undefined): string {
  // A spreadsheet would read -Infinity as a formula.
  if (typeof value !== "string" && value !== -Infinity) return `${value ?? ""}`;
  if (typeof value !== "string") return "-1e999";
  const text = value.replace(FORMULA, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
