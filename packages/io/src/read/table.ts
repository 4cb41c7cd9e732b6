import { InputError } from "@sem/core";
import { type ByteSource, bytesOf, quote } from "./bytes.js";
import { cellsOf, holdsCells, type Mark, numeralOf, withoutComment } from "./cells.js";
import { AS_COMMENT, headingsOf, type Layout, layoutOf } from "./layout.js";
import { MOST_NUMBERS, Numbers } from "./numbers.js";
import { linesOf } from "./text.js";

/** Options of {@link readTable}. */
export interface TableOptions {
  /** The decimal mark. It is needed only where the numbers do not show it, as in 1,234. */
  readonly decimal?: "point" | "comma";
}

/** A table of finite numbers. Columns of text that its header names are left out. */
export interface NumberTable {
  /** The number of columns. */
  readonly columns: number;
  /** The place of each column in the file, from 0. */
  readonly places: readonly number[];
  /** The numbers, row after row. */
  readonly values: Float64Array;
  /** The lines above the numbers that have a cell for each column, such as names and units, from the top. */
  readonly headers: readonly (readonly string[])[];
  /** Comments with a cell for each column, as NumPy writes its header, and lines that have by another separator. */
  readonly remarks: readonly (readonly string[])[];
}

const MOST_BYTES = 2e9;
const BLOCK = 2 ** 20;
const MARKS: Readonly<Record<string, Mark>> = { point: ".", comma: "," };

/**
 * Reads a table of numbers as people save it: in any encoding of {@link decodeText}, with any usual separator and
 * decimal mark, and with titles, comments and blank rows. `name` is the key of its errors.
 */
export async function readTable(source: ByteSource, name: string, options: TableOptions = {}): Promise<NumberTable> {
  if (source.size > MOST_BYTES) throw new InputError(name, `is over ${MOST_BYTES / 1e9} GB of text; use a .npy file.`);
  const mark = options.decimal && MARKS[options.decimal];
  let table: (Omit<NumberTable, "values"> & { layout: Layout; numbers: Numbers }) | undefined;
  let count = 0;
  for await (const lines of linesOf(source, name)) {
    if (!table) {
      const layout = layoutOf(lines, name, mark);
      await requireFewRows(source, name, layout);
      const numbers = new Numbers(name, mark, layout.separator === ";");
      const headings = headingsOf(lines.slice(0, layout.first), layout, name);
      table = { layout, numbers, columns: layout.places.length, places: layout.places, ...headings };
    }
    const { layout, numbers } = table;
    for (const line of lines) {
      if (count++ >= layout.first && holdsCells(line)) addRow(line, count, layout, numbers, name);
    }
  }
  if (!table) throw new InputError(name, "is empty; give a table with one sample a line.");
  const { layout: _, numbers, ...rest } = table;
  return { ...rest, values: numbers.finish() };
}

/** Counts the lines of a long file, so that one with too many numbers is refused before any is stored. */
async function requireFewRows(source: ByteSource, name: string, { first, places }: Layout): Promise<void> {
  // A number takes a digit and a separator at least.
  if (source.size < 2 * MOST_NUMBERS) return;
  let rows = -first;
  for (let offset = 0; offset < source.size; offset += BLOCK) {
    const bytes = await bytesOf(source, name, offset, BLOCK);
    const end = bytes.includes(10) ? 10 : 13;
    for (let k = 0; k < bytes.length; k++) if (bytes[k] === end) rows++;
    if (rows * places.length > MOST_NUMBERS) {
      throw new InputError(name, `has rows for over ${MOST_NUMBERS} numbers; use a .npy file.`);
    }
  }
}

function addRow(line: string, row: number, layout: Layout, to: Numbers, name: string): void {
  const { separator, indent, width, places } = layout;
  const cells = cellsOf(withoutComment(line), separator);
  const hasText = places.length < width;
  const strays = hasText && cells.some((cell, k) => !places.includes(k - indent) && numeralOf(cell));
  const fits = hasText ? !strays : cells.length === indent + width;
  if (!fits || (indent > 0 && cells.slice(0, indent).some(Boolean))) {
    const mend = separator === "," && cells.length > width ? "put ; between numbers with decimal commas" : AS_COMMENT;
    const count = cells.filter(hasText ? numeralOf : Boolean).length;
    const found = `${count} ${hasText ? "number" : "filled cell"}${count === 1 ? "" : "s"} on line ${row}, ${quote(line)}`;
    throw new InputError(name, `has ${found}, but ${places.length} columns of numbers; correct the row, or ${mend}.`);
  }
  for (const place of places) to.add(cells[indent + place] ?? "", row);
}
