import { InputError } from "@sem/core";
import { type ByteSource, quote } from "./bytes.js";
import { COMMENT, cellsOf, type Mark, numeralOf, type Separator, separatorOf } from "./cells.js";
import { Numbers } from "./numbers.js";
import { linesOf } from "./text.js";

/** Options of {@link readTable}. */
export interface TableOptions {
  /** The decimal mark. It is needed only where the numbers do not show it, as in 1,234. */
  readonly decimal?: "point" | "comma";
}

/** A table of finite numbers. */
export interface NumberTable {
  /** The number of columns. */
  readonly columns: number;
  /** The numbers, row after row. */
  readonly values: Float64Array;
  /** The lines above the numbers that have a cell for each column, such as names and units, from the top. */
  readonly headers: readonly (readonly string[])[];
  /** The cells of a comment right above the numbers, if it has one for each column. NumPy writes its header so. */
  readonly comment?: readonly string[];
}

/** The lines that may stand above the numbers, and the bytes of a file. */
const MOST = { heading: 10_000, bytes: 2e9 } as const;
const MARKS: Readonly<Record<string, Mark>> = { point: ".", comma: "," };
/** A spreadsheet saves an empty row as its separators. */
const BLANK = /^[\s,;|"]*$/;
const AS_COMMENT = "start the line with # if it holds no samples";

/** Where the numbers stand. */
interface Layout {
  readonly separator: Separator;
  /** The index of the first line of numbers. */
  readonly first: number;
  /** The empty cells before each row. */
  readonly indent: number;
  readonly columns: number;
}

/**
 * Reads a table of numbers as people save it: in any encoding of {@link decodeText}, with any usual separator and
 * decimal mark, and with titles, comments and blank rows. `name` is the key of its errors.
 */
export async function readTable(source: ByteSource, name: string, options: TableOptions = {}): Promise<NumberTable> {
  if (source.size > MOST.bytes) throw new InputError(name, `is over ${MOST.bytes / 1e9} GB of text; use a .npy file.`);
  const mark = options.decimal && MARKS[options.decimal];
  let table: { layout: Layout; numbers: Numbers; heading: string[] } | undefined;
  let count = 0;
  for await (const lines of linesOf(source, name)) {
    if (!table) {
      const layout = layoutOf(lines, name, mark);
      const numbers = new Numbers(name, mark, layout.separator === ";");
      table = { layout, numbers, heading: lines.slice(0, layout.first) };
    }
    const { layout, numbers } = table;
    for (const line of lines) {
      if (count++ >= layout.first && holdsCells(line)) addRow(line, count, layout, numbers, name);
    }
  }
  if (!table) throw new InputError(name, "is empty; give a table with one sample a line.");
  const { layout, numbers, heading } = table;
  return { columns: layout.columns, ...headersOf(heading, layout, name), values: numbers.finish() };
}

function holdsCells(line: string): boolean {
  return !BLANK.test(line) && !COMMENT.test(line);
}

function withoutComment(line: string): string {
  const start = line.search(/\s[#!]\s/);
  return start < 0 ? line : line.slice(0, start);
}

function layoutOf(lines: readonly string[], name: string, mark?: Mark): Layout {
  const rows = lines.slice(0, MOST.heading).map((line) => (holdsCells(line) ? withoutComment(line) : ""));
  const isSingle = (row: string): boolean => numeralOf(cellsOf(row, "")[0] ?? "") !== undefined;
  const several = rows.findIndex((row) => separatorOf(row) && !(mark === "," && isSingle(row)));
  const first = several >= 0 ? several : rows.findIndex(isSingle);
  if (first < 0) {
    const shown = rows.findLast(Boolean);
    const example = shown ? `: one line is ${quote(shown)}` : "";
    throw new InputError(name, `has no row of numbers alone${example}; give one sample a line, and no column of text.`);
  }
  const separator = several >= 0 ? (separatorOf(rows[first]) as Separator) : "";
  const cells = cellsOf(rows[first], separator);
  const indent = cells.findIndex(Boolean);
  // Runs of tabs line columns up.
  if (separator === "\t" && cells.lastIndexOf("") > indent) {
    return { separator: " ", first, indent: 0, columns: cellsOf(rows[first], " ").length };
  }
  return { separator, first, indent, columns: cells.length - indent };
}

function addRow(line: string, row: number, { separator, indent, columns }: Layout, to: Numbers, name: string): void {
  const cells = cellsOf(withoutComment(line), separator);
  if (cells.length !== indent + columns || (indent > 0 && cells.slice(0, indent).some(Boolean))) {
    const mend = separator === "," && cells.length > columns ? "put ; between numbers with decimal commas" : AS_COMMENT;
    const found = `${cells.filter(Boolean).length} filled cells on line ${row}, ${quote(line)}`;
    throw new InputError(name, `has ${found}, but ${columns} in its first row; complete the row, or ${mend}.`);
  }
  for (let k = indent; k < cells.length; k++) to.add(cells[k], row);
}

function headersOf(lines: readonly string[], layout: Layout, name: string): Pick<NumberTable, "headers" | "comment"> {
  const { separator, indent, columns } = layout;
  const labelsOf = (line: string): string[] => {
    // Between spaces, a unit in brackets belongs to the name before it.
    const joined = separator === " " ? line.replace(/(?<=\S)\s+(?=[([])/g, "") : line;
    return cellsOf(joined, separator).slice(indent);
  };
  const filled = lines.flatMap((line, k) => (BLANK.test(line) ? [] : { line, row: k + 1 }));
  const above = filled.filter(({ line }) => holdsCells(line));
  // A first sample with a fault in it must not pass for a title.
  const last = above.at(-1);
  const suspect = last && labelsOf(last.line);
  if (last && suspect?.some(numeralOf) && suspect.length <= columns) {
    const isSample = suspect.length === columns || suspect.every(numeralOf);
    const found = `${quote(last.line)} on line ${last.row}, which is neither a header nor ${columns} numbers`;
    if (isSample) throw new InputError(name, `has ${found}; correct it, or ${AS_COMMENT}.`);
  }
  const headers = above.map(({ line }) => labelsOf(line)).filter(({ length }) => length === columns);
  const nearest = filled.at(-1)?.line ?? "";
  const text = COMMENT.test(nearest) ? nearest.replace(COMMENT, "") : "";
  const comment = [labelsOf(text), cellsOf(text, ","), cellsOf(text, " ")].find(({ length }) => length === columns);
  return { headers, comment };
}
