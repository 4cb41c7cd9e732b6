/** The keys of the problem file, from its JSON Schema, and how they may change. */

/** The part of JSON Schema that says which files are accepted. */
export interface Schema {
  readonly $ref?: string;
  readonly definitions?: Readonly<Record<string, Schema>>;
  readonly type?: string | readonly string[];
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  /** One case for each task. */
  readonly allOf?: readonly { readonly then: Schema }[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly required?: readonly string[];
  readonly items?: Schema | readonly Schema[];
  readonly [keyword: string]: unknown;
}

const LOWER_BOUNDS: readonly string[] = ["minimum", "exclusiveMinimum", "minItems", "minLength", "minProperties"];
const UPPER_BOUNDS: readonly string[] = ["maximum", "exclusiveMaximum", "maxItems", "maxLength", "maxProperties"];

/** The schema without its prose. A key may itself be called `description`, but then holds a schema. */
export function withoutProse(schema: Schema): Schema {
  const isProse = (key: string, value: unknown): boolean =>
    ["description", "title", "$schema"].includes(key) && typeof value === "string";
  return JSON.parse(JSON.stringify(schema, (key, value) => (isProse(key, value) ? undefined : value)));
}

/** The forms that a value may take, each of one type and at most one constant. */
function formsOf(schema: Schema, root: Schema): Schema[] {
  const { $ref, anyOf, oneOf, allOf, enum: values, type } = schema;
  if ($ref) {
    const target = root.definitions?.[$ref.replace("#/definitions/", "")];
    if (!target) throw new Error(`The schema does not define ${$ref}.`);
    return formsOf(target, root);
  }
  const cases = anyOf ?? oneOf ?? allOf?.map((one) => one.then ?? one);
  if (cases) return cases.flatMap((one) => formsOf(one, root));
  if (values) return values.map((value) => ({ const: value }));
  return Array.isArray(type) ? type.map((one) => ({ ...schema, type: one })) : [schema];
}

/** Whether a form could stand for another: it has the same type, and agrees in keys such as `task` and `basis`. */
function resembles(was: Schema, is: Schema): boolean {
  if ("const" in is) return was.const === is.const;
  const type = "const" in was ? typeof was.const : was.type;
  const differs = ([key, value]: [string, Schema]): boolean =>
    "const" in value && "const" in (is.properties?.[key] ?? {}) && value.const !== is.properties?.[key].const;
  const sameType = [undefined, type].includes(is.type) || (type === "integer" && is.type === "number");
  return sameType && !Object.entries(was.properties ?? {}).some(differs);
}

/** What the released schema accepted and today's refuses. */
export function schemaBreaks(released: Schema, today: Schema): string[] {
  const open: [Schema, Schema][] = [];

  function compare(before: Schema, now: Schema, path: string): string[] {
    if (open.some(([a, b]) => a === before && b === now)) return [];
    open.push([before, now]);
    const breaks = formsOf(before, released).flatMap((was) => {
      const task = was.properties?.task?.const;
      const place = path || String(task);
      const found = formsOf(now, today)
        .filter((is) => resembles(was, is))
        .map((is) => [...within(was, is, place)]);
      const form = "const" in was ? JSON.stringify(was.const) : `this ${was.type ?? "value"}`;
      return (
        found.toSorted((a, b) => a.length - b.length)[0] ?? [
          path ? `${path} no longer takes ${form}` : `${place} is gone`,
        ]
      );
    });
    open.pop();
    return breaks;
  }

  function* within(was: Schema, is: Schema, path: string): Generator<string> {
    const others = ({ additionalProperties: rest = true }: Schema): Schema | false => (rest === true ? {} : rest);
    for (const [key, before] of Object.entries(was.properties ?? {})) {
      const now = is.properties?.[key];
      yield* now ? compare(before, now, `${path}.${key}`) : [`${path}.${key} is gone`];
    }
    for (const key of is.required ?? []) if (!was.required?.includes(key)) yield `${path}.${key} is now required`;
    const [oldRest, rest] = [others(was), others(is)];
    if (oldRest && (was.additionalProperties !== undefined || is.additionalProperties !== undefined)) {
      yield* rest ? compare(oldRest, rest, `${path}.*`) : [`${path}.* is gone`];
    }
    if (is.items) {
      const [before, now] = [[was.items ?? {}].flat(), [is.items].flat()];
      for (let k = 0; k < Math.max(before.length, now.length); k++) {
        yield* compare(before[k] ?? before[0], now[k] ?? now[0], `${path}[]`);
      }
    }
    for (const [bounds, sign] of [
      [LOWER_BOUNDS, 1],
      [UPPER_BOUNDS, -1],
    ] as const) {
      for (const bound of bounds) {
        if (bound in is && !(sign * Number(was[bound]) >= sign * Number(is[bound])))
          yield `${path} now has the ${bound} ${is[bound]}`;
      }
    }
    if (is.pattern && is.pattern !== was.pattern) yield `${path} now has the pattern ${is.pattern}`;
  }

  return [...new Set(compare(released, today, ""))];
}
