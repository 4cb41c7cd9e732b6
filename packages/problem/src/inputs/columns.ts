/** Which columns of a table hold the coordinates, and which the values. */
import { InputError } from "@sem/core";
import type { NumberTable } from "@sem/io";
import type { Request } from "./requests.js";

/** The columns of a table, counted from 0. */
export interface Columns {
  /** That of each axis that the samples vary along. */
  readonly axes: ReadonlyMap<string, number>;
  /** That of the values, or those of their real and imaginary parts. */
  readonly values: readonly number[];
  /** Whether the coordinates were told by their order alone. */
  readonly guessed: boolean;
}

const PARTS: readonly RegExp[] = [/^re(al)?(?![a-z])|[^a-z]re(al)?$/i, /^im(ag(inary)?)?(?![a-z])|[^a-z]im(ag)?$/i];

/** Reads the header. `names` are the axes of the problem. */
export function columnsOf(table: NumberTable, request: Request, names: readonly string[]): Columns {
  const { key, file, axes: given } = request;
  const labels = labelsOf(table, [...names, ...(given?.values() ?? []), ...[request.column ?? []].flat()]);
  const all = Array.from({ length: table.columns }, (_, k) => k);
  const named = (name: string): [string, number][] => {
    // T is no spelling of t where both are axes.
    const others = labels.map((label) => (bare(label) !== name && names.includes(bare(label)) ? "" : label));
    const found = matches(others, name);
    if (found.length > 1) throw new InputError(file, `has ${found.length} columns named ${name}; rename all but one.`);
    return found.map((column) => [name, column]);
  };
  let axes = given
    ? [...given].map(([name, column]): [string, number] => [name, find(table, labels, column, `${key}.axes.${name}`)])
    : names.flatMap(named);
  const guessed = axes.length === 0;
  if (guessed) axes = names.map((name, k) => [name, k]);
  const rest = all.filter((column) => labels[column] !== "" && axes.every(([, taken]) => taken !== column));
  const asked = valueColumns(table, request);
  const parts = PARTS.flatMap((part) => rest.filter((column) => part.test(labels[column] ?? "")));
  const values = asked ?? (rest.length === 1 ? rest : rest.length === 2 && parts.length === 2 ? parts : undefined);
  const list = `${table.columns} column${table.columns > 1 ? "s" : ""}${labels.length > 0 ? ` (${shown(labels)})` : ""}`;
  const used = [...axes.map(([, column]) => column), ...(values ?? [])];
  if (rest.length === 0 || new Set(used).size < used.length || (guessed && labels[0] === "")) {
    throw new InputError(
      file,
      `has ${list}, which do not give ${axes.map(([name]) => name).join(", ")} and a value. Name them in a header, or give ` +
        `axes: { ${names[0]}: 1 } for a column of positions, or axes: { ${names[0]}: [-8, 8] } for values at equal steps.`,
    );
  }
  if (!values) {
    throw new InputError(
      file,
      `has ${list}; say which holds the values, as in column: ${rest[0] + 1}, or column: [${rest[0] + 1}, ${rest[1] + 1}] ` +
        "for a real and an imaginary part. For a matrix of values, give the first and last position under axes.",
    );
  }
  return { axes: new Map(axes), values, guessed };
}

/** The columns that the key `column` names, if it is given. */
export function valueColumns(table: NumberTable, { key, column }: Request): number[] | undefined {
  if (column === undefined) return undefined;
  const wanted = [column].flat();
  return wanted.map((one) => find(table, labelsOf(table, wanted), one, `${key}.column`));
}

/** The last header that has one of the wanted names, or else the first. A comment must prove to be one. */
function labelsOf({ headers, comment }: NumberTable, wanted: readonly unknown[]): readonly string[] {
  const count = (labels: readonly string[]): number =>
    wanted.filter((name) => typeof name === "string" && matches(labels, name).length > 0).length;
  const header = headers.findLast(count);
  const proven =
    comment && (count(comment) > 1 || count(comment.slice(0, 1)) > 0 || comment.length > 2 * count(comment));
  return header ?? (proven && count(comment) > 0 ? comment : (headers[0] ?? []));
}

function find({ columns }: NumberTable, labels: readonly string[], column: unknown, key: string): number {
  if (typeof column === "number" && Number.isInteger(column) && column >= 1 && column <= columns) return column - 1;
  const found = typeof column === "string" ? matches(labels, column) : [];
  if (found.length === 1) return found[0];
  const byName = labels.length > 0 ? `one of ${shown(labels)}, or ` : "";
  throw new InputError(key, `does not name one column of the table; give ${byName}a number from 1 to ${columns}.`);
}

/** The columns with this name: as it is written, else without a unit, else in any case. */
function matches(labels: readonly string[], name: string): number[] {
  const tests: ((label: string) => boolean)[] = [
    (label) => label.normalize() === name.normalize(),
    (label) => bare(label) === bare(name),
    (label) => bare(label).toLowerCase() === bare(name).toLowerCase(),
  ];
  const found = tests.map((test) => labels.flatMap((label, k) => (label && test(label) ? k : [])));
  return found.find(({ length }) => length > 0) ?? [];
}

/** x for "x (nm)", "x [nm]" and "x/nm". */
function bare(label: string): string {
  return label.split(/[([/]/)[0].trim().normalize("NFKC");
}

function shown(labels: readonly string[]): string {
  const some = labels.slice(0, 12).map((label) => JSON.stringify(label.slice(0, 30)));
  return some.join(", ") + (labels.length > 12 ? ", …" : "");
}
