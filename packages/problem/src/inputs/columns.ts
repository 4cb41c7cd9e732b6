/** Which columns of a table hold the coordinates, and which the values. */

import { InputError } from "@sem/core";
import type { NumberTable } from "@sem/io";
import type { Request } from "../plan/requests.js";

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

/** The usual names of a column of values. */
const VALUE = /^(?:[VUf]|psi|ψ)$/i;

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
  const isMisplaced = ([, column]: [string, number]): boolean =>
    labels[column] === "" || VALUE.test(bare(labels[column] ?? ""));
  if (rest.length === 0 || new Set(used).size < used.length || (guessed && axes.some(isMisplaced))) {
    throw new InputError(
      file,
      `has ${list}, which do not give ${axes.map(([name]) => name).join(", ")} and a value. Name them in a header, or give ` +
        `axes: { ${names[0]}: 1 } for a column of positions, or axes: { ${names[0]}: [-8, 8] } for values at equal steps.`,
    );
  }
  if (!values) {
    const [one, other] = rest.map((column) => table.places[column] + 1);
    throw new InputError(
      file,
      `has ${list}; say which holds the values, as in column: ${one}, or column: [${one}, ${other}] ` +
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

/** The header or comment that names one of the axes, if there is one. */
export function headerOf(table: NumberTable, names: readonly string[]): string | undefined {
  const labels = labelsOf(table, names);
  return names.some((name) => matches(labels, name).length > 0) ? shown(labels) : undefined;
}

/** The last header that has one of the wanted names, or else the first. A remark must prove to be one. */
function labelsOf({ headers, remarks }: NumberTable, wanted: readonly unknown[]): readonly string[] {
  const count = (labels: readonly string[]): number =>
    wanted.filter((name) => typeof name === "string" && matches(labels, name).length > 0).length;
  const isProven = (labels: readonly string[]): boolean =>
    count(labels) > 1 ||
    (count(labels) > 0 && (count(labels.slice(0, 1)) > 0 || labels.length > 2 || VALUE.test(bare(labels[0]))));
  const proven = remarks.filter(isProven).sort((a, b) => count(a) - count(b));
  return headers.findLast(count) ?? proven.at(-1) ?? headers[0] ?? [];
}

function find({ places }: NumberTable, labels: readonly string[], column: unknown, key: string): number {
  if (typeof column === "number" && places.includes(column - 1)) return places.indexOf(column - 1);
  const found = typeof column === "string" ? matches(labels, column) : [];
  if (found.length === 1) return found[0];
  const byName = labels.length > 0 ? `one of ${shown(labels)}, or ` : "";
  const numbers = `a number from ${places[0] + 1} to ${places[places.length - 1] + 1}`;
  throw new InputError(key, `does not name one column of numbers in the table; give ${byName}${numbers}.`);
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
