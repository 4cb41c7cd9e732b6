/** Where in a text the numbers of a table stand, and what the lines above them say. */
import { InputError } from "@sem/core";
import { quote } from "./bytes.js";
import {
  COMMENT,
  cellsOf,
  holdsCells,
  isBlank,
  isNumeric,
  isText,
  type Mark,
  numeralOf,
  SEPARATORS,
  type Separator,
  separatorOf,
  withoutComment,
} from "./cells.js";

/** Where the numbers stand. */
export interface Layout {
  readonly separator: Separator;
  /** The index of the first line of numbers. */
  readonly first: number;
  /** The empty cells before each row. */
  readonly indent: number;
  /** The cells of a row after those, with the columns of text. */
  readonly width: number;
  /** Which of those cells hold numbers. */
  readonly places: readonly number[];
}

/** The lines above the numbers, cut to the columns of numbers. */
export interface Headings {
  readonly headers: string[][];
  readonly remarks: string[][];
}

/** The mend for a line that is no row of the table. */
export const AS_COMMENT: string = "start the line with # if it holds no samples";

/** The lines that may stand above the numbers, and the rows that tell a column of text. */
const MOST = { heading: 10_000, sample: 1000 } as const;
/** A number with brackets or a unit. In a single column, to drop it would move all the others. */
const SPOILT = /^[(+−-]{0,2}[\d.,]{1,30}\s?(?:[)%-]|\p{L}{1,3})$/u;
const COMPLEX = /\d[-+][\d.]+(?:e[-+]?\d+)?[ij]\b/i;

/** The layout of a table that starts with these lines. */
export function layoutOf(lines: readonly string[], name: string, mark?: Mark): Layout {
  const rows = lines.slice(0, MOST.heading).map((line) => (holdsCells(line) ? withoutComment(line) : ""));
  const isSingle = (row: string): boolean => isNumeric(cellsOf(row, "")[0] ?? "");
  const several = rows.findIndex((row) => separatorOf(row) && !(mark === "," && isSingle(row)));
  const labelled = labelledLayout(rows, several >= 0 ? several : rows.length);
  if (labelled) return labelled;
  const first = several >= 0 ? several : rows.findIndex(isSingle);
  if (first < 0) {
    const shown = rows.findLast(Boolean) ?? "";
    const example = shown && `: one line is ${quote(shown)}`;
    const mend = COMPLEX.test(shown.slice(0, 1000))
      ? "write the real and the imaginary part in a column each"
      : "give one sample a line, and name any column of text in a header";
    throw new InputError(name, `has no row of numbers alone${example}; ${mend}.`);
  }
  const found = several >= 0 ? (separatorOf(rows[first]) as Separator) : "";
  const given = cellsOf(rows[first], found);
  // Runs of tabs line columns up.
  const separator = found === "\t" && given.lastIndexOf("") > given.findIndex(Boolean) ? " " : found;
  const cells = cellsOf(rows[first], separator);
  const indent = cells.findIndex(Boolean);
  const width = cells.length - indent;
  return { separator, first, indent, width, places: Array.from({ length: width }, (_, k) => k) };
}

/** A table whose header names more columns than its first row has numbers. That row is no later than `last`. */
function labelledLayout(rows: readonly string[], last: number): Layout | undefined {
  const filled = rows.flatMap((row, k) => (row ? k : []));
  for (let k = 1; k < filled.length && filled[k] <= last; k++) {
    for (const separator of SEPARATORS) {
      const [labels, cells, next] = [k - 1, k, k + 1].map((j) => cellsOf(rows[filled[j] ?? filled[k]], separator));
      const numbers = cells.flatMap((cell, j) => (isNumeric(cell) ? j : []));
      // Between spaces, every title has many cells.
      const fits = separator === " " ? cells.length === labels.length : cells.length <= labels.length;
      if (!fits || numbers.length < 2 || labels.some(isNumeric)) continue;
      if (!numbers.every((j) => isNumeric(next[j] ?? "") && (labels[j] || j === 0))) continue;
      if (!labels.some((label, j) => label && !isNumeric(cells[j] ?? ""))) continue;
      const sample = filled.slice(k, k + MOST.sample).map((j) => cellsOf(rows[j], separator));
      const holdsNumbers = (j: number): boolean => {
        const column = sample.map((row) => row[j]).filter(Boolean);
        if (column.length === 0) return labels[j] !== "" && j < numbers[numbers.length - 1];
        return !column.some(isText) || column.some(numeralOf);
      };
      const indent = Math.min(labels.findIndex(Boolean), cells.findIndex(Boolean));
      const places = labels.flatMap((_, j) => (holdsNumbers(j) ? j - indent : []));
      return { separator, first: filled[k], indent, width: labels.length - indent, places };
    }
  }
  return undefined;
}

/** Reads the lines above the numbers. */
export function headingsOf(lines: readonly string[], layout: Layout, name: string): Headings {
  const { separator, indent, width, places } = layout;
  const labelsOf = (line: string, between: Separator): string[] => {
    // Between spaces, a unit in brackets belongs to the name before it, and a comma after a name does not.
    const joined = between === " " ? line.replace(/(?<=\S)\s+(?=[([])|[,;](?=\s)/g, "") : line;
    return cellsOf(joined, between).slice(between === separator ? indent : 0);
  };
  // A first sample with a fault in it must not pass for a title.
  const row = lines.findLastIndex(holdsCells);
  const suspect = row < 0 ? [] : labelsOf(lines[row], separator);
  const count = suspect.filter((cell) => isNumeric(cell) || (width === 1 && SPOILT.test(cell))).length;
  if (count > 0 && (suspect.length === width || (suspect.length < width && count === suspect.length))) {
    const found = `${quote(lines[row])} on line ${row + 1}, which is neither a header nor ${places.length} numbers`;
    throw new InputError(name, `has ${found}; correct it, or ${AS_COMMENT}.`);
  }
  const cut = (line: string, separators: readonly Separator[]): string[][] => {
    const labels = separators.map((one) => labelsOf(line, one)).find(({ length }) => length === width);
    return labels ? [places.map((place) => labels[place])] : [];
  };
  const headings: Headings = { headers: [], remarks: [] };
  for (const line of lines.filter((one) => !isBlank(one))) {
    const header = holdsCells(line) ? cut(line, [separator]) : [];
    headings.headers.push(...header);
    if (header.length > 0) continue;
    const text = line.replace(COMMENT, "").replace(/^\s*(?:columns?|fields)\s*:/i, "");
    headings.remarks.push(...cut(text, [separator, ...SEPARATORS]));
  }
  return headings;
}
