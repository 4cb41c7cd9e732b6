/** Finds places in the text of a problem file, which may be half written and need not parse. */
import type { Fault } from "./messages.js";

/** The start of a part of a text, and its end. */
export type Span = readonly [number, number];

/** `potential` with its value on one line, quoted or plain, and perhaps a comment. */
const POTENTIAL = /^(potential:) *("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?![|>&*"'#]).*?)((?: +#.*| *)$)(?!\n +[^\s#])/m;
/** A formula that YAML reads as it stands. */
const PLAIN = /^(?:[\w(.+]|-\S)(?:[\w^*/+\-(),.<>=! ]*[^\s:])?$/;

/** The formula of the potential: empty if there is none, and undefined if it does not stand on one line of its own. */
export function readPotential(text: string): string | undefined {
  const value = POTENTIAL.exec(text)?.[2];
  if (value === undefined) return /^\s*\{|^["']?potential["']? *:/m.test(text) ? undefined : "";
  if (value.startsWith("'")) return value.slice(1, -1);
  try {
    return value.startsWith('"') ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}

/** The text with another potential. An empty one stands for 0. */
export function writePotential(text: string, formula: string): string {
  const value = formula.trim() === "" ? "0" : PLAIN.test(formula) ? formula : JSON.stringify(formula);
  if (!POTENTIAL.test(text)) return `${text.trimEnd()}\npotential: ${value}\n`;
  return text.replace(POTENTIAL, (_, key, _old, comment) => `${key} ${value}${comment}`);
}

/** The name or the character at a position. Past the end it is the blank after the text. */
export function tokenAt(text: string, position: number): Span {
  return [position, position + (/^(?:[\p{L}\d_.]+|.)/u.exec(text.slice(position))?.[0].length ?? 1)];
}

/** Where a fault lies: the token of a formula, or else the deepest of its keys that is there. */
export function locate(text: string, { message, key = "", position }: Fault): Span | undefined {
  const line = /^problem: is not valid YAML or JSON at line (\d+)/.exec(message);
  if (line) {
    const rows = text.split("\n").slice(0, Number(line[1]));
    const end = rows.join("\n").length;
    return [end - rows[rows.length - 1].length, end];
  }
  const source = text.replace(/(?<=^|\s)#.*/gm, (comment) => " ".repeat(comment.length));
  let [span, end]: [Span | undefined, number] = [undefined, 0];
  for (const name of key.split(".")) {
    if (!/^\w+$/.test(name)) return span;
    const before: string = span || source.trimStart().startsWith("{") ? "[\\s{,]" : "^";
    const match: RegExpExecArray | null = new RegExp(`(?<=${before})["']?${name}["']? *: *["']?`, "m").exec(
      source.slice(end),
    );
    if (!match) return span;
    span = [end + match.index, end + match.index + match[0].indexOf(":")];
    end += match.index + match[0].length;
  }
  // In a formula of several lines, a position does not count the indentation.
  const straight = position !== undefined && !/^[>|]-?\n|^\n/.test(text.slice(end));
  return straight && !/[\n\\]/.test(text.slice(end, end + position)) ? tokenAt(text, end + position) : span;
}
