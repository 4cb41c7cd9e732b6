/**
 * The parts that the schema is made of. Each carries, as its error, a phrase for what it wants, from which
 * {@link validate} writes the one message.
 */

import { InputError } from "@sem/core";
import { nearestName } from "@sem/formula/internal";
import * as z from "zod/mini";
import { isRecord, WHOLE_FILE } from "./text.js";

/** A number, or a formula as text. */
export type Written = number | string;

/** The keys of a map, each with its schema. */
export type Keys = Readonly<Record<string, z.ZodMiniType>>;

/** The values of a map with these keys. */
export type ValuesOf<K extends Keys> = z.output<z.ZodMiniObject<K, z.core.$strict>>;

/** A number or a formula; `wanted` completes "give …". */
export function written(wanted: string): z.ZodMiniType<Written> {
  return z.union([z.number(), z.string()], wanted);
}

/** A real number. */
export const REAL: z.ZodMiniType<Written> = written("a number, or a formula of the constants");
/** A whole number. */
export const WHOLE: z.ZodMiniType<Written> = written("a whole number");
/** A function of the coordinates. */
export const FORMULA: z.ZodMiniType<Written> = written("a formula, such as x^2, or a number");

/** A key that must be given, with its description for editors. */
export function required<T extends z.ZodMiniType>(schema: T, description: string): T {
  return schema.check(z.describe(description));
}

/** A key that may be left out, with its description for editors. */
export function optional<T extends z.ZodMiniType>(schema: T, description: string): z.ZodMiniOptional<T> {
  return required(z.optional(schema), description);
}

/** A map with these keys and no others. `explain` may know better why a key is refused. */
export function section<K extends Keys>(
  keys: K,
  wanted: string,
  explain?: (key: string) => string | undefined,
): z.ZodMiniObject<z.core.util.Writeable<K>, z.core.$strict> {
  const names = Object.keys(keys);
  const unknown = (key: string): string => {
    const mend = /[:=]/.test(key) ? 'write "key: value", with a colon and a space.' : didYouMean(key, names);
    return explain?.(key) ?? `is not a known key; ${mend ?? `use one of ${names.join(", ")}.`}`;
  };
  return z.strictObject(keys, {
    error: (issue) => (issue.code === "unrecognized_keys" ? unknown(issue.keys[0]) : wanted),
  });
}

/** One of some words. */
export function word<const W extends string>(words: readonly W[]): z.ZodMiniType<W> {
  return z.enum(words, `one of ${words.join(", ")}`);
}

/** The question that ends a message, if `name` is close to one of the candidates. */
export function didYouMean(name: string, candidates: readonly string[]): string | undefined {
  const nearest = nearestName(name, candidates);
  return nearest && `did you mean "${nearest}"?`;
}

/** The data, if it fits the schema. Otherwise an {@link InputError} for one of its faults. `key` is where the data stands. */
export function validate<T>(schema: z.ZodMiniType<T>, data: unknown, key?: string): T {
  const result = z.safeParse(schema, data);
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap((issue) => innermost(issue));
  // A misspelt key also makes the right one missing; the misspelling is the cause.
  const fault = faults.find(({ code }) => code === "unrecognized_keys") ?? faults[0];
  const path = fault.path.map(String);
  const place = key ? [key, ...path] : path;
  if (fault.code === "unrecognized_keys") throw new InputError([...place, fault.keys[0]].join("."), fault.message);
  const value = path.reduce((parent, step) => (parent as Record<string, unknown> | undefined)?.[step], data);
  const hint = typeof value === "string" ? didYouMean(value, wordsOf(fault)) : undefined;
  const mend = hint ?? `give ${fault.message}.${commaHint(value, fault)}`;
  throw new InputError(place.join(".") || WHOLE_FILE, `is ${describe(value)}; ${mend}`);
}

/** For a value that fits no form of a union, the faults within the form that has its outline, if one has. */
function innermost(issue: z.core.$ZodIssue, base: readonly PropertyKey[] = []): z.core.$ZodIssue[] {
  const path = [...base, ...issue.path];
  const forms = issue.code === "invalid_union" ? issue.errors : [];
  const near = forms.find((faults) => faults.every((fault) => fault.path.length || fault.code === "unrecognized_keys"));
  return near ? near.flatMap((fault) => innermost(fault, path)) : [{ ...issue, path }];
}

function wordsOf(issue: z.core.$ZodIssue): string[] {
  if (issue.code === "invalid_union") return issue.errors.flat().flatMap(wordsOf);
  return issue.code === "invalid_value" ? issue.values.map(String) : [];
}

/** In a list, YAML cuts `[0, max(a, b)]` and `[0, 2,5]` at both commas. */
function commaHint(value: unknown, { code }: z.core.$ZodIssue): string {
  if (!Array.isArray(value)) return "";
  const isCut = (item: unknown): boolean => typeof item === "string" && item.split("(").length > item.split(")").length;
  if (value.some(isCut)) return " In a list, put a formula that holds a comma in quotes.";
  const isDigits = (item: unknown): boolean => typeof item !== "object" && /^[-−\d; ]+$/.test(`${item}`);
  return code === "too_big" && value.filter(isDigits).length > 1 ? " Write decimals with a point." : "";
}

function describe(value: unknown): string {
  if (value === undefined) return "missing";
  if (value === null) return "empty";
  if (Array.isArray(value)) return `a list of ${value.length} item${value.length === 1 ? "" : "s"}`;
  if (isRecord(value)) return "a map of keys";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}
