import { readdirSync, readFileSync } from "node:fs";
import { parseProblem, problemSchema } from "@sem/problem";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { fromJSONSchema } from "zod";
import { oscillator, refusal, resultOf } from "./support.js";

describe("the JSON Schema", () => {
  const schema = JSON.parse(JSON.stringify(problemSchema()));
  const { $schema, definitions, allOf } = schema;
  const accepts = (file) => {
    const branch = allOf.find((one) => one.if.properties.task.const === file.task).then;
    return fromJSONSchema({ $schema, definitions, ...branch }).safeParse(file).success;
  };
  const folder = new URL("../../../apps/cli/examples/", import.meta.url);

  test.each(readdirSync(folder).filter((name) => name.endsWith(".yaml")))("accepts %s", (name) => {
    expect(accepts(parse(readFileSync(new URL(name, folder), "utf8"), { merge: true }))).toBe(true);
  });

  test.each([
    [{ $schema: "schema.json" }, true],
    [{ potential: { file: "v.npy", axes: { x: [0, "pi"], y: { file: "y.npy" } } } }, true],
    [{ constants: { V: { file: "v.csv", column: [2, 3] } } }, true],
    [{ potential: { file: "v.csv", colum: 2 } }, false],
    [{ source: 1 }, false],
    [{ axes: { x: { basis: "hermite", degree: 3 } } }, false],
  ])("judges %j as the parser does", (keys, valid) => {
    const file = { ...oscillator, ...keys };
    expect(accepts(file)).toBe(valid);
    if (valid) parseProblem(JSON.stringify(file));
    else refusal(file);
  });

  test("describes every key", () => {
    const bare = (node) =>
      Object.entries<{ description?: string }>(node.properties ?? {})
        .flatMap(([key, { description }]) => (description ? [] : key))
        .concat(Object.values(node).flatMap((part) => (part && typeof part === "object" ? bare(part) : [])));
    expect(bare([definitions, allOf.map((one) => one.then)])).toEqual([]);
  });
});

describe("the text of a problem", () => {
  const start = "task: eigenstates\naxes: { x: { range: [-8, 8], degree: 16, cells: 6 } }\n";

  test("may be pasted from a page or a Fortran program", async () => {
    const text = `${start.replace("-8", "−8")}tolerance: "1e-8"\nkinetic: 1.0D0\npotential: x² − π\n`;
    expect((await resultOf(text)).eigenvalues[0]).toBeCloseTo(1 - Math.PI, 9);
  });

  const names = (count) => Array.from({ length: count }, (_, k) => `c${k}`);
  test("may have as many aliases and constants as the limits say", () => {
    const text = `${start}kinetic: &k 2\nconstants: { ${names(1000).map((name) => `${name}: *k `)} }`;
    expect(Object.values(parseProblem(text).constants)).toEqual(Array(1000).fill(2));
  });

  test("keeps what looks like a comment within a string of JSON", () => {
    const potential = { file: 'a \\" // b /* c */.csv' };
    expect(parseProblem(JSON.stringify({ ...oscillator, potential })).potential).toEqual(potential);
  });

  const bomb = Array.from({ length: 30 }, (_, k) => `a${k + 1}: &a${k + 1} [*a${k}, *a${k}]`).join("\n");
  const merges = Array.from({ length: 30 }, (_, k) => `a${k + 1}: &a${k + 1} { <<: [*a${k}, *a${k}] }`).join("\n");
  test.each([
    ["length", `# ${"x".repeat(4e6)}`, /longer than 4000000/],
    ["brackets", `a: ${"[".repeat(1e6)}`, /more than 64 levels/],
    ["nested lists", `a:\n ${"- ".repeat(100)}1`, /more than 64 levels/],
    ["aliases", `a: &a 1\nb: [${"*a,".repeat(1001)}]`, /over 1000 YAML aliases/],
    ["aliases of aliases", `a0: &a0 []\n${bomb}`, /4000000 characters by its YAML aliases/],
    ["merges of merges", `a0: &a0 { b: 1 }\n${merges}`, /4000000 characters by its YAML aliases/],
    ["words", `a: [${"1,".repeat(2e5)}]`, /over 500000 words and signs/],
    ["constants", `constants: { ${names(1001).map((name) => `${name}: 1`)} }`, /^constants: has 1001 names/],
  ])("is refused past the limit on %s", (_, text, message) => {
    expect(refusal(start + text).message).toMatch(message);
  });
});
