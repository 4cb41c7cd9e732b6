import { InputError } from "@sem/core";
import { type Document, isMap, isSeq, LineCounter, parseDocument, type Scalar, type YAMLError } from "yaml";
import { requireModest, requireModestAliases } from "./limits.js";
import { tidied } from "./pasted.js";

/** The key of errors that concern the file as a whole. */
export const WHOLE_FILE: string = "problem";

const QUOTE = "Put a formula in quotes if it holds a colon or starts with one of [{|*&!, and use abs(x) for |x|";

/** Causes and mends for the YAML errors whose own message is written for programmers. */
const SYNTAX: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "a tab indents this line, and spaces indent others. Indent with spaces",
  MULTIPLE_DOCS: "a second document starts here. Keep one problem in a file",
  BLOCK_AS_IMPLICIT_KEY: "a key follows a value. Give each key its own line, and align the keys of one level",
  MULTILINE_IMPLICIT_KEY: 'this is not "key: value". Put a colon and a space after a key, and # before a title',
  NON_STRING_KEY: "a key is not a plain name. Check the brackets and the commas",
};

/**
 * The data in a YAML or JSON text. Keys are always text and values follow YAML 1.2, so that `y` and `n` are names.
 * `key` is where the text stands in a problem, if it is only a part of one.
 */
export function readData(text: string, key?: string): unknown {
  const source = tidied(text);
  requireModest(source, key ?? WHOLE_FILE);
  const lines = new LineCounter();
  const document = parseDocument(source, {
    schema: "core",
    merge: true,
    stringKeys: true,
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter: lines,
  });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) {
    const { line, col } = lines.linePos(fault.pos[0]);
    const row = source.split("\n")[line - 1] ?? "";
    const [cause, place] = [causeOf(fault, row), excerpt(row, col - 1)];
    throw new InputError(key ?? WHOLE_FILE, `is not valid YAML or JSON at line ${line}: ${cause}.${place}`);
  }
  checkKeys(document.contents, key ? [key] : [], lines);
  requireModestAliases(document.contents, key ?? WHOLE_FILE);
  return toData(document, key ?? WHOLE_FILE);
}

function causeOf({ code, message }: YAMLError, line: string): string {
  if (/^\s*\/[/*]/.test(line)) return "this is no comment here. Start a comment with #";
  return SYNTAX[code] ?? `${message}. Check the indentation, brackets and commas. ${QUOTE}`;
}

/** The part of a line around a column, with a caret under it. */
function excerpt(line: string, column: number): string {
  if (line.trim() === "") return "";
  const start = Math.max(column - 60, 0);
  return `\n  ${line.slice(start, column + 40).replace(/\p{Cc}/gu, " ")}\n  ${" ".repeat(column - start)}^`;
}

function checkKeys(node: unknown, path: readonly string[], lines: LineCounter): void {
  if (isSeq(node)) for (const [k, item] of node.items.entries()) checkKeys(item, [...path, `${k}`], lines);
  if (!isMap(node)) return;
  const seen = new Map<string, number>();
  for (const [k, pair] of node.items.entries()) {
    const { source, range } = (pair.key ?? {}) as Partial<Scalar>;
    const name = source ?? "";
    const { line } = lines.linePos(range?.[0] ?? 0);
    if (node.flow && k > 0 && /^\d+(?:e[-+]?\d+)?$/i.test(name) && pair.value === null) {
      const cut = [...path, (node.items[k - 1].key as Partial<Scalar> | null)?.source].join(".");
      throw new InputError(cut, `ends at the comma before ${name}, on line ${line}; write decimals with a point.`);
    }
    const first = seen.get(name);
    const here = [...path, name];
    if (first !== undefined) {
      const where = first === line ? `on line ${line}` : `on lines ${first} and ${line}`;
      throw new InputError(here.join("."), `is given twice, ${where}; keep one of them.`);
    }
    refusePrototype(here);
    seen.set(name, line);
    checkKeys(pair.value, here, lines);
  }
}

/** Throws if a path holds the one name that JavaScript's objects cannot keep, and that the schema would drop. */
export function refusePrototype(path: readonly string[]): void {
  if (path.includes("__proto__")) throw new InputError(path.join("."), "cannot be a key; choose another name.");
}

function toData(document: Document, key: string): unknown {
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    // Only aliases fail here: one without an anchor, or a merge of what is no map.
    throw new InputError(
      key,
      `has a bad YAML alias: ${(error as Error).message}. Define &name before *name. ${QUOTE}.`,
    );
  }
}

/** Whether a value is a map of keys, rather than a list or a single value. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
