import { quote } from "./error.js";
import { NAME } from "./names.js";

/** A piece of a formula. A character that has no meaning is a symbol too: the parser says what is wrong with it. */
export interface Token {
  readonly kind: "number" | "name" | "superscript" | "symbol" | "end";
  /** As it was written. */
  readonly text: string;
  /** The plain spelling of a symbol; otherwise empty. */
  readonly symbol: string;
  readonly position: number;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<space>[\s\u200b\u2060]+)`,
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+−–]?\d+)?)`,
    `(?<name>${NAME})`,
    "(?<superscript>[⁺⁻]?[⁰¹²³⁴-⁹]+)",
    String.raw`\*\*|[<>=!]=|.`,
  ].join("|"),
  "gsu",
);

/** Each operator, and what a word processor or a typeset page has in its place. */
const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ["**", "^"],
  ...Object.entries({ "-": "−–‐‑", "*": "×·⋅∙∗", "/": "÷∕⁄", "^": "ˆ", "<=": "≤⩽", ">=": "≥⩾", "!=": "≠" }).flatMap(
    ([symbol, others]) => [...others].map((other) => [other, symbol] as const),
  ),
]);

export function tokenize(formula: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: text, index: position, groups = {} } of formula.matchAll(TOKEN)) {
    if (groups.space) continue;
    const kind = (["number", "name", "superscript"] as const).find((group) => groups[group]) ?? "symbol";
    tokens.push({ kind, text, position, symbol: kind === "symbol" ? (SPELLINGS.get(text) ?? text) : "" });
  }
  const last = tokens.at(-1);
  tokens.push({ kind: "end", text: "", symbol: "", position: last ? last.position + last.text.length : 0 });
  return tokens;
}

/** The value of a number or a superscript. */
export function numberOf({ text }: Token): number {
  return Number(text.normalize("NFKC").replace(/[dD]/, "e").replace(/[−–]/, "-"));
}

/** What to write in place of the symbols of other notations. */
const MENDS: readonly (readonly [symbols: string, mend: string])[] = [
  ["[]{}", "use round brackets"],
  ["|", "write abs(x) for |x|, and max(a, b) for one condition or another"],
  ["&", "multiply the conditions, as in (x > 0)*(y > 0)"],
  ["?:", "write where(condition, a, b)"],
  ["%", "write mod(a, b)"],
  ["=", "give the right-hand side alone, or compare with =="],
  [",", "write decimals with a point; a comma only separates the arguments of a function"],
  [".", "a point belongs inside a number, once"],
  ["\\$", "write plain text, not LaTeX, as in sin(pi*x)/2"],
];

/** What to say of a symbol that no formula has at such a place. */
export function stray({ text }: Token): string {
  const mend = MENDS.find(([symbols]) => symbols.includes(text))?.[1] ?? "use numbers, names, + - * / ^ and brackets";
  const code = (text.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
  return `cannot have ${/^[!-~]+$/.test(text) ? quote(text) : `the character U+${code}`} here; ${mend}.`;
}
