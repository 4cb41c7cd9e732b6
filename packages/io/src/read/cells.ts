/** What separates the cells of a row. A space stands for any run of white space, and nothing for a single column. */
export type Separator = "\t" | ";" | "|" | " " | "," | "";

/** The mark before the decimals. */
export type Mark = "." | ",";

/** A cell that holds a number. */
export interface Numeral {
  readonly value: number;
  /** The decimal mark that it was read with, if it has a point or a comma. */
  readonly mark?: Mark;
  /** Whether that mark may instead separate thousands, as in 1,234. */
  readonly doubtful?: boolean;
  /** Whether it also has the other mark, between thousands. */
  readonly grouped?: boolean;
}

/** In this order, "0,5;1,5" and "0,5 1,5" have decimal commas, and "0,5" and "0, 5" are two cells. */
export const SEPARATORS: readonly Separator[] = ["\t", ";", "|", " ", ","];
/** No number is written with more characters. */
const LONGEST_NUMERAL = 400;
const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const COMMA = /^[-+]?\d+,\d+(?:e[-+]?\d+)?$/i;
const DOUBTFUL = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;

/** What programs and spreadsheets write where a number is missing or not finite. */
const LOST = String.raw`#(?:N/[AVD]|DIV/0!|NAME\?|\p{Lu}{3,8}!)`;
const MISSING = new RegExp(String.raw`^(?:[-+−]?(?:nan|inf(?:inity)?|∞)|n/?a|null|none|\*{3,}|${LOST})$`, "iu");
const STARTS_LOST = new RegExp(String.raw`^\s*"?${LOST}"?\s*(?:$|[,;|\t]|[-+.\d])`, "u");
/** A date or a time of day. */
const MOMENT = /^\d{1,4}([-./])\d\d?\1\d|^\d\d?:\d\d/;
/** A spreadsheet saves an empty row as its separators, and a copy from a page may keep its fence. */
const BLANK = /^(?:[\s,;|"]*|```\w*\s*)$/;

/** What starts a line that is a comment. */
export const COMMENT: RegExp = /^\s*"?(?:[#%!]+|\/\/)/;

/** Whether a line holds nothing. */
export function isBlank(line: string): boolean {
  return BLANK.test(line);
}

/** Whether a line is neither blank nor a comment. A row that starts with a spreadsheet's #N/A is no comment. */
export function holdsCells(line: string): boolean {
  return !isBlank(line) && (!COMMENT.test(line) || STARTS_LOST.test(line));
}

/** A line without the comment at its end. */
export function withoutComment(line: string): string {
  const start = line.search(/\s[#!]\s/);
  return start < 0 ? line : line.slice(0, start);
}

/** Whether a cell is a number, or a word such as NaN in the place of one. */
export function isNumeric(cell: string): boolean {
  return numeralOf(cell) !== undefined || MISSING.test(cell);
}

/** Whether a cell is plainly no number, unlike "1.5 eV" or "(2)". */
export function isText(cell: string): boolean {
  return !isNumeric(cell) && (MOMENT.test(cell) || !/^[^\p{L}\d]*\d/u.test(cell));
}

/** The separator that makes a line two or more numbers, if one does. */
export function separatorOf(line: string): Separator | undefined {
  return SEPARATORS.find((separator) => {
    const cells = cellsOf(line, separator).filter(Boolean);
    return cells.length > 1 && cells.every(isNumeric);
  });
}

/** The cells of a line, trimmed and unquoted, without the empty ones at its end. */
export function cellsOf(line: string, separator: Separator): string[] {
  const cells = separator === "" ? [line] : split(line, separator);
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k].trim();
    cells[k] = /^(?:=?".*"|'.*')$/.test(cell) ? cell.slice(cell[0] === "=" ? 2 : 1, -1).trim() : cell;
  }
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function split(line: string, separator: Separator): string[] {
  if (separator === " ") return line.match(/"[^"]*"|\S+/g) ?? [];
  if (!line.includes('"')) return line.split(separator);
  const cells = [""];
  let quoted = false;
  for (const character of line) {
    if (character === '"') quoted = !quoted;
    if (character === separator && !quoted) cells.push("");
    else cells[cells.length - 1] += character;
  }
  return cells;
}

/** Reads a number as programs, spreadsheets and typeset pages write it. */
export function numeralOf(cell: string): Numeral | undefined {
  if (cell.length > LONGEST_NUMERAL) return undefined;
  const text = PLAIN.test(cell) ? cell : respelt(cell);
  if (PLAIN.test(text)) {
    const value = Number(text);
    return text.includes(".") ? { value, mark: ".", doubtful: DOUBTFUL.test(text) } : { value };
  }
  if (COMMA.test(text)) return { value: Number(text.replace(",", ".")), mark: ",", doubtful: DOUBTFUL.test(text) };
  const [, group, decimal] = GROUPED.exec(text) ?? [];
  if (!group) return undefined;
  const value = Number(text.replaceAll(group, "").replace(",", "."));
  const other = group === "." ? "," : group === "," ? "." : undefined;
  return { value, mark: (decimal as Mark | undefined) ?? other, grouped: other !== undefined };
}

function respelt(cell: string): string {
  return (
    cell
      .replace(/^'/, "")
      .replace(/[＋-９]/g, (wide) => wide.normalize("NFKC"))
      .replace(/[−–‐‑]/g, "-")
      .replace(/\s/g, " ")
      // Fortran writes 1.0D-3, and drops the letter from an exponent of three digits. Mathematica writes 1.*^-3.
      .replace(/(?<=[\d.])(?:[dq]|\*\^)(?=[-+]?\d+$)/i, "e")
      .replace(/(?<=\.\d+)(?=[-+]\d{3}$)/, "e")
  );
}
