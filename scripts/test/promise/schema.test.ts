import { expect, test } from "vitest";
import { readReleases } from "../../promise/releases.js";
import { schemaBreaks, withoutProse } from "../../promise/schema.js";

const [{ schema }] = readReleases();

/** The breaks of the first release's schema, after a change to its task `solve`. */
function breaksAfter(change) {
  const changed = structuredClone(schema);
  const solve = changed.allOf[0].then;
  const axes = solve.properties.axes.additionalProperties.oneOf;
  change({ root: changed, solve, keys: solve.properties, axes, qk: axes[0].properties });
  return schemaBreaks(schema, changed);
}

// biome-ignore format: a table
test.each([
  ["a new key", ({ keys }) => Object.assign(keys, { mesh: { type: "string" } })],
  ["a new task, in front", ({ root }) => root.allOf.unshift(structuredClone(root.allOf[1]))],
  ["a new choice", ({ keys }) => keys.method.enum.push("multigrid")],
  ["a new kind of axis", ({ axes }) => axes.unshift({ type: "object", properties: { basis: { const: "dg" } } })],
  ["a new form of a value", ({ keys }) => Object.assign(keys, { axes: { anyOf: [{ type: "string" }, keys.axes] } })],
  ["a key that is no longer required", ({ solve }) => solve.required.pop()],
])("%s is growth", (_, change) => expect(breaksAfter(change)).toEqual([]));

// biome-ignore format: a table
test.each([
  ["solve is gone", ({ root }) => root.allOf.shift()],
  ["solve.tolerance is gone", ({ keys }) => delete keys.tolerance],
  ["solve.axes.*.degree is gone", ({ qk }) => delete qk.degree],
  ["solve.axes.* no longer takes this object", ({ axes }) => axes.splice(1, 1)],
  ['solve.method no longer takes "pcg"', ({ keys }) => keys.method.enum.splice(keys.method.enum.indexOf("pcg"), 1)],
  ["solve.tolerance no longer takes this string", ({ keys }) => Object.assign(keys, { tolerance: { type: "number" } })],
  ["solve.axes.*.range[] no longer takes this string", ({ qk }) => qk.range.items.fill({ type: "number" }, 1)],
  ["solve.axes.*.range now has the minItems 3", ({ qk }) => Object.assign(qk.range, { minItems: 3 })],
  ["solve.tolerance is now required", ({ solve }) => solve.required.push("tolerance")],
])("it is a break that %s", (message, change) => expect(breaksAfter(change)).toEqual([message]));

test("a record leaves out descriptions, but not a key of that name", () => {
  const properties = { description: { type: "string" } };
  expect(withoutProse({ description: "A file", properties })).toEqual({ properties });
});
