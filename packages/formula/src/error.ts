import { InputError } from "@sem/core";

/** Characters shown on each side of the caret. */
const CONTEXT = 36;

/** A formula cannot be read. The message ends with the formula, and a caret under the place. */
export class FormulaError extends InputError {
  /** The name of the class. */
  override name: string = "FormulaError";
  /** The index in the formula's text of the first character at fault. */
  readonly position: number;

  /** `detail` gives the cause and the mend. */
  constructor(key: string, detail: string, text: string, position: number) {
    super(key, `${detail}\n${excerpt(text, position)}`);
    this.position = position;
  }
}

function excerpt(text: string, position: number): string {
  const before = [...printable(text.slice(0, position))];
  const after = [...printable(text.slice(position))];
  const shownBefore = Math.min(before.length, Math.max(CONTEXT, 2 * CONTEXT - after.length));
  const shownAfter = 2 * CONTEXT - shownBefore;
  const left = (before.length > shownBefore ? "…" : "") + before.slice(before.length - shownBefore).join("");
  const right = after.slice(0, shownAfter).join("") + (after.length > shownAfter ? "…" : "");
  // Combining marks take no column.
  const column = [...left.replace(/\p{M}/gu, "")].length;
  return `  ${left}${right}\n  ${" ".repeat(column)}^`;
}

/** One line that cannot steer a terminal. */
function printable(text: string): string {
  return text.replace(/\s/gu, " ").replace(/\p{C}/gu, "\ufffd");
}

/** A piece of the user's text, fit to stand in a message. */
export function quote(text: string): string {
  const characters = [...printable(text)];
  return `"${characters.slice(0, CONTEXT).join("")}${characters.length > CONTEXT ? "…" : ""}"`;
}
