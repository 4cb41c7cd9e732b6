import { SemError } from "@sem/core";
import { parseProblem } from "@sem/problem";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as z from "zod/mini";
import { schemaOf } from "../src/plan/problem.js";
import { TASKS } from "../src/tasks/table.js";
import { axis, oscillator, parabola, refusal } from "./support.js";

const YAML = `task: eigenstates
axes:
  x: &axis { range: [-8, 8], degree: 4, cells: 2 }
  y: *axis
constants: { w: 2 }
potential: w*x^2 + y^2
`;
const AXIS = { range: [-8, 8], degree: 4, cells: 2 };
const DATA = { task: "eigenstates", axes: { x: AXIS, y: AXIS }, constants: { w: 2 }, potential: "w*x^2 + y^2" };

describe("text", () => {
  test.each([
    ["YAML", YAML],
    ["JSON", JSON.stringify(DATA)],
    ["JSON indented with tabs", JSON.stringify(DATA, null, "\t")],
    ["a byte-order mark and CRLF", `\uFEFF${YAML.replaceAll("\n", "\r\n")}`],
    ["no-break spaces", YAML.replaceAll(" ", "\u00A0")],
    ["YAML indented with tabs", YAML.replace(/^ {2}/gm, "\t")],
    ["a Markdown fence", `\`\`\`yaml\n${YAML}\`\`\`\n`],
    ["curly quotes", YAML.replace("w*x^2 + y^2", "“$&”")],
    ["JSON with curly quotes", JSON.stringify(DATA).replace(/"(.*?)"/g, "“$1”")],
    ["JSON with comments", `// a "trap\n${JSON.stringify(DATA, null, 1).replace(",\n", ", // b\n/* c\n d */")}`],
    ["CR alone", YAML.replaceAll("\n", "\r")],
    ["document markers", `---\n${YAML}...\n`],
    ["a merge", YAML.replace("y: *axis", "y: { <<: *axis, cells: 2 }")],
    ["a folded formula", YAML.replace("w*x^2 + y^2", ">-\n  w*x^2\n  + y^2")],
  ])("reads %s", (_, text) => {
    expect(parseProblem(text)).toEqual(DATA);
  });

  test("y and n are names, also where YAML 1.1 is declared", () => {
    const text = `%YAML 1.1\n---\n${YAML.replace("  x:", "  n:").replace("w*x^2 + y^2", "y")}`;
    const problem = parseProblem(text);
    expect(Object.keys(problem.axes)).toEqual(["n", "y"]);
    expect(problem.potential).toBe("y");
  });

  test.each([
    ["", "problem", /is empty/],
    ["# only a comment\n", "problem", /is empty/],
    ["- 1\n- 2\n", "problem", /is a list of 2 items; give lines of "key: value"/],
    [YAML.replace("  y:", "\ty:"), "problem", /line 4: a tab indents/],
    [`A trap\n${YAML}`, "problem", /line 1: .*# before a title/],
    [YAML.replace("axes:", "// a trap\naxes:"), "problem", /Start a comment with #/],
    [YAML.replace("w: 2", "w: 2,5"), "constants.w", /comma before 5, on line 5; write decimals with a point/],
    [YAML.replace("[-8, 8]", "[-7,5; 7,5]"), "axes.x.range", /decimals with a point/],
    [`${YAML}kinetic: 0,5\n`, "kinetic", /decimals with a point/],
    [YAML.replace("8],", "8,"), "problem", /line 3/],
    [`${YAML}states: 2 tolerance: 1e-3\n`, "problem", /line 7: a key follows a value.*\n {10}\^$/s],
    [YAML.replace("w*x^2", "|x|"), "problem", /line 6.*in quotes/s],
    [YAML.replace("w*x^2", "!x"), "problem", /line 6/],
    [YAML.replace("*axis", "*axes"), "problem", /alias.*axes/],
    [`${YAML}---\n${YAML}`, "problem", /line 7: a second document/],
    [`${YAML}potential: 0\n`, "potential", /twice, on lines 6 and 7/],
    [YAML.replace("cells: 2", "cells: 2, cells: 3"), "axes.x.cells", /twice, on line 3/],
    ['{"task": "solve", "task": "solve"}', "task", /twice/],
    [YAML.replace("  y:", "  __proto__:"), "axes.__proto__", /another name/],
    [YAML.replace("degree: 4", "degree:4"), "axes.x.degree:4", /a colon and a space/],
    [YAML.replace("[-8, 8]", "[-8, max(1, 2)]"), "axes.x.range", /comma in quotes/],
    [`${YAML}kinetic: .inf\n`, "kinetic", /is Infinity; give a number/],
    [`${YAML}states:\n`, "states", /is empty; give a whole number/],
    [`${YAML}kinetic: &k [*k]\n`, "problem", /alias within what it stands for/],
  ])("refuses %j", (text, key, message) => {
    expect(refusal(text)).toMatchObject({ key, message: expect.stringMatching(message) });
  });
});

describe("keys and values", () => {
  const withAxis = (change) => ({ ...oscillator, axes: { x: { ...axis(1, 4, 2), ...change }, y: axis(1, 4, 2) } });

  test.each([
    [{ ...oscillator, potental: 1 }, "potental", /did you mean "potential"/],
    [{ ...oscillator, colour: 1 }, "colour", /use one of task, axes/],
    [{ ...oscillator, source: 1 }, "source", /belongs to the task solve or .*, not to eigenstates/],
    [{ ...parabola, states: 1 }, "states", /belongs to the task eigenstates/],
    [{ ...oscillator, task: undefined }, "task", /is missing; give one of solve, eigenstates/],
    [{ ...oscillator, task: undefined, Task: "solve" }, "Task", /did you mean "task"/],
    [{ ...oscillator, task: "eigenstate" }, "task", /did you mean "eigenstates"/],
    [{ ...oscillator, task: "constructor" }, "task", /give one of/],
    [{ ...oscillator, axes: undefined, axis: oscillator.axes }, "axis", /did you mean "axes"/],
    [{ ...oscillator, axes: {} }, "axes", /is empty/],
    [{ ...oscillator, axes: [axis(1, 2, 2)] }, "axes", /each axis under its name/],
    [{ ...oscillator, axes: { x: 5 } }, "axes.x", /is 5; give an axis/],
    [withAxis({ degree: undefined, degre: 4 }), "axes.x.degre", /did you mean "degree"/],
    [withAxis({ degree: undefined }), "axes.x.degree", /is missing/],
    [withAxis({ degree: 2.5 }), "axes.x.degree", /2.5; use a whole number/],
    [withAxis({ cells: undefined }), "axes.x.cells", /whole number/],
    [withAxis({ cells: true }), "axes.x.cells", /is true/],
    [withAxis({ range: [1, -1] }), "axes.x.range", /smaller end first/],
    [withAxis({ range: [0, "y"] }), "axes.x.range.1", /depends on the coordinate y/],
    [withAxis({ range: [0, "1/0"] }), "axes.x.range.1", /not finite/],
    [withAxis({ edges: [0, 1] }), "axes.x.edges", /in place of range and cells/],
    [withAxis({ boundary: "Neumann" }), "axes.x.boundary", /did you mean "neumann"/],
    [withAxis({ boundary: ["neumann", "dirichelt"] }), "axes.x.boundary.1", /did you mean "dirichlet"/],
    [withAxis({ boundary: ["neumann", "periodic"] }), "axes.x.boundary", /give it alone/],
    [{ ...oscillator, axes: { pi: axis(1, 2, 2) } }, "axes.pi", /already has a meaning/],
    [{ ...oscillator, axes: { "x-1": axis(1, 2, 2) } }, "axes.x-1", /not a name/],
    [{ ...oscillator, constants: { x: 1 } }, "constants.x", /also an axis/],
    [{ ...oscillator, constants: { sin: 1 } }, "constants.sin", /already has a meaning/],
    [{ ...oscillator, constants: { a: "b + 1", b: "2*c", c: "b" } }, "constants.b", /b → c → b/],
    [{ ...oscillator, constants: { a: "sqrt(-1)" } }, "constants.a", /not finite/],
    [{ ...oscillator, constants: { a: [1] } }, "constants.a", /is a list/],
    [{ ...oscillator, potential: "x^2 + omega*y" }, "potential", /"omega".*\n {8}\^$/s],
    [{ ...oscillator, potential: "i*x" }, "potential", /is complex/],
    [{ ...oscillator, kinetic: 0 }, "kinetic", /above 0/],
    [{ ...oscillator, kinetic: [1, "-1"] }, "kinetic.1", /above 0/],
    [{ ...oscillator, kinetic: [1, 1, 1] }, "kinetic", /one per axis: \[x, y\]/],
    [{ ...oscillator, tolerance: 1e8 }, "tolerance", /below 1/],
    [{ ...oscillator, maxIterations: 0 }, "maxIterations", /at least 1/],
    [{ ...oscillator, states: 0 }, "states", /at least 1/],
    [{ ...oscillator, states: 47 * 47 + 1 }, "states", /2209 unknowns/],
    [{ ...parabola, source: undefined }, "source", /is missing/],
    [{ ...parabola, probes: { a: [0, 0] } }, "probes.a", /one number per axis/],
    [{ ...parabola, probes: { a: [1.5] } }, "probes.a.0", /outside the box; give x from -1 to 1/],
  ])("refuses case %#", (file, key, message) => {
    expect(refusal(file)).toMatchObject({ key, message: expect.stringMatching(message) });
  });

  test("a long chain of constants is refused before the stack overflows", () => {
    const constants = Object.fromEntries(Array.from({ length: 300 }, (_, k) => [`c${k}`, k < 299 ? `c${k + 1}` : 1]));
    expect(refusal({ ...oscillator, constants }).message).toMatch(/chain of 100/);
  });

  test("any value at any key is accepted or gets a clear error", () => {
    const keys = ["task", "axes", "axes.x", "axes.x.range", "axes.x.degree", "axes.x.edges", "axes.x.boundary"];
    keys.push("constants", "constants.w", "kinetic", "potential", "separable", "source", "exact", "probes", "probes.p");
    const property = fc.property(fc.constantFrom(...keys), fc.json({ maxDepth: 2 }), (key, value) => {
      try {
        expect(parseProblem(JSON.stringify(parabola), { overrides: [`${key}=${value}`] }).task).toBe("solve");
      } catch (error) {
        expect(error).toBeInstanceOf(SemError);
        expect(error.message).not.toMatch(/Invalid input|\[object/);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test("damaged text is accepted or gets a clear error", () => {
    const insertion = fc.string({ unit: fc.constantFrom(..."[]{}:,-?&*!|>'\"#%@<\n\t x1"), maxLength: 3 });
    const property = fc.property(fc.nat(YAML.length), fc.nat(4), insertion, (start, cut, text) => {
      try {
        expect(parseProblem(YAML.slice(0, start) + text + YAML.slice(start + cut)).task).toBe("eigenstates");
      } catch (error) {
        expect(error).toBeInstanceOf(SemError);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 400 });
  });

  test.each(Object.keys(TASKS))("the schema of %s becomes a JSON Schema that describes each key", (task) => {
    const { properties, additionalProperties } = z.toJSONSchema(schemaOf(task));
    expect(additionalProperties).toBe(false);
    const bases = properties.axes.additionalProperties.oneOf;
    const all = [properties, ...bases.map((basis) => basis.properties)].flatMap(Object.entries);
    expect(all.map(([key]) => key)).toEqual(expect.arrayContaining(["task", "degree", "points"]));
    expect(all.filter(([, { description }]) => !description)).toEqual([]);
  });
});

describe("overrides", () => {
  const changed = (...overrides) => parseProblem(YAML, { overrides });

  test("change one of two axes that share an anchor", () => {
    expect(changed("axes.x.cells=5").axes).toEqual({ x: { ...AXIS, cells: 5 }, y: AXIS });
  });

  test("take YAML values, positions in lists and a star, in order", () => {
    const { axes, potential } = changed(
      "axes.*.range=[0, 2]",
      "axes.y.range.1=pi",
      "axes.x.range[0]=-1",
      "potential=x==y",
    );
    expect([axes.x.range, axes.y.range, potential]).toEqual([[-1, 2], [0, "pi"], "x==y"]);
  });

  test("add and remove keys", () => {
    const problem = changed("constants=null", "constants.k=3", "potential=k*x", "states = 2");
    expect(problem).toEqual({ ...DATA, constants: { k: 3 }, potential: "k*x", states: 2 });
  });

  test.each([
    ["states", "states", /KEY=VALUE/],
    ["axes..cells=1", "axes..cells=1", /KEY=VALUE/],
    ["potential=", "potential", /set to nothing/],
    ["potental=null", "potental", /did you mean "potential"/],
    ["axes.z.cells=1", "axes.z", /is not in the problem/],
    ["axes.x.cels=1", "axes.x.cels", /did you mean "cells"/],
    ["axes.x.range.2=1", "axes.x.range.2", /from 0 to 1/],
    ["potential.x=1", "potential.x", /has no parts/],
    ["axes.x.range=[0, 1", "axes.x.range", /not valid YAML/],
    ["__proto__.states=1", "__proto__.states", /another name/],
  ])("refuse %s", (override, key, message) => {
    expect(refusal(YAML, override)).toMatchObject({ key, message: expect.stringMatching(message) });
  });
});
