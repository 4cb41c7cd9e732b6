/** Takes the sections that name a file out of a problem. Each becomes a constant, whose value is given grid by grid. */

import { along, InputError } from "@sem/core";
import { nearestName } from "@sem/formula/internal";
import type { Setting } from "../domain/setting.js";
import { didYouMean, validate, type Written } from "../file/schema.js";
import { isRecord } from "../file/text.js";
import type { Datum } from "../formulas/formulas.js";
import { DATA_KEYS, DATA_SECTION, type DataSection } from "./data-keys.js";

/** A section that names a file. */
export interface Declaration {
  /** Where it stands in the problem. */
  readonly key: string;
  /** The constant that stands for it. */
  readonly name: string;
  readonly section: DataSection;
}

/** Where the samples lie on one axis: at equal steps, at the positions in a file, or as a column or another axis says. */
export type Positions = readonly [number, number] | { readonly file: string } | string | number;

/** A section whose numbers have been checked. No file has been opened. */
export interface Request extends Omit<DataSection, "axes" | "state" | "degree"> {
  readonly key: string;
  readonly axes?: ReadonlyMap<string, Positions>;
  readonly state?: number;
  readonly degree?: number;
}

const DEGREES: readonly number[] = [0, 1, 3, 5, 7, 9];
const PATH = /^[^*^()]*\.(?:csv|tsv|txt|dat|npy|json)$/i;

/** The problem with a constant in place of each such section. */
export function takeFiles<P extends Readonly<Record<string, unknown>>>(problem: P): [P, Declaration[]] {
  const given = problem.constants ?? {};
  if (!isRecord(given)) return [problem, []];
  const [rest, constants]: Record<string, unknown>[] = [{ ...problem }, { ...given }];
  const declarations: Declaration[] = [];
  const declare = (key: string, name: string, value: unknown): boolean => {
    if (typeof value === "string" && PATH.test(value)) {
      throw new InputError(key, `is a path, where a formula is expected; write { file: ${value} }.`);
    }
    if (!isRecord(value) || !Object.keys(value).some((own) => nearestName(own, ["file", "path", "filename"])))
      return false;
    declarations.push({ key, name, section: validate(DATA_SECTION, value, key) });
    constants[name] = 0;
    return true;
  };
  for (const [name, value] of Object.entries(given)) declare(`constants.${name}`, name, value);
  for (const key of DATA_KEYS) {
    let name = `_${key}`;
    while (Object.hasOwn(constants, name)) name += "_";
    if (declare(key, name, problem[key])) rest[key] = name;
  }
  return declarations.length === 0 ? [problem, []] : [{ ...rest, constants } as unknown as P, declarations];
}

/** The file with its data among the constants. What is not yet read counts as a real function of one coordinate. */
export function withData<F extends { readonly constants?: object }>(
  file: F,
  declarations: readonly Declaration[],
  data?: ReadonlyMap<string, Datum>,
): F {
  if (declarations.length === 0) return file;
  const values = declarations.map(({ key, name }) => [
    name,
    data?.get(key) ?? { value: along(0, new Float64Array(0)) },
  ]);
  return { ...file, constants: { ...file.constants, ...Object.fromEntries(values) } };
}

/** Checks a section. */
export function planRequest({ key, section }: Declaration, { formulas, axes: known }: Setting): Request {
  const whole = (name: string, value?: Written): number | undefined =>
    value === undefined ? undefined : formulas.whole(`${key}.${name}`, value);
  const [state, degree] = [whole("state", section.state), whole("degree", section.degree)];
  if (degree !== undefined && !DEGREES.includes(degree)) {
    throw new InputError(`${key}.degree`, `is ${degree}; give one of ${DEGREES.join(", ")}.`);
  }
  const entries = Object.entries(section.axes ?? {}).map(([name, positions]): [string, Positions] => {
    const path = `${key}.axes.${name}`;
    if (!known.has(name)) {
      const names = [...known.keys()];
      throw new InputError(path, `is not an axis; ${didYouMean(name, names) ?? `use one of ${names.join(", ")}.`}`);
    }
    if (!Array.isArray(positions)) return [name, positions];
    const [first, last] = positions.map((end, k) => formulas.real(`${path}.${k}`, end));
    if (first === last) throw new InputError(path, "has equal ends; give the first and the last position.");
    return [name, [first, last]];
  });
  return { ...section, key, state, degree, axes: entries.length > 0 ? new Map(entries) : undefined };
}

/** Throws if a request has one of these keys, which this kind of file has no use for. */
export function refuseKeys(request: Request, keys: readonly (keyof Request)[], kind: string): void {
  const stray = keys.find((key) => request[key] !== undefined && request[key] !== false);
  if (stray) throw new InputError(`${request.key}.${stray}`, `has no use with ${kind}; remove it.`);
}
