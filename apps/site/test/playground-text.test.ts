import { parseProblem } from "@sem/problem";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fromFragment, toFragment } from "../playground/link.js";
import { locate, readPotential, writePotential } from "../playground/text.js";

const AXES =
  "task: eigenstates\naxes:\n  x: { range: [-1, 1], degree: 4, cells: 2 }\n  y: { range: [-1, 1], degree: 4, cells: 2 }\n";

function faultOf(text) {
  try {
    parseProblem(text);
  } catch (error) {
    return error;
  }
}

test("a link gives back any text", () => {
  const texts = fc.string({ unit: "grapheme" });
  fc.assert(
    fc.property(texts, (text) => fromFragment(toFragment(text)) === text),
    { seed: 1 },
  );
});

test("a link that is long or damaged is refused, and a heading's is no problem", () => {
  expect(() => toFragment("x".repeat(12_001))).toThrow("share it as a file");
  expect(() => fromFragment(`#problem=${"A".repeat(16_004)}`)).toThrow("share it as a file");
  expect(() => fromFragment("#problem=%%")).toThrow("is damaged");
  expect(fromFragment("#links")).toBeUndefined();
});

test("whatever is typed as the potential reads back, and stays the value of that key", () => {
  const typed = fc
    .string({ unit: fc.constantFrom(..."x1-*|#:'\"\\ ,[{&$>\n"), maxLength: 8 })
    .filter((text) => text.trim());
  const property = fc.property(typed, (formula) => {
    const text = writePotential(`${AXES}potential: x # trap\nstates: 2\n`, formula);
    expect(readPotential(text)).toBe(formula);
    expect(text).toMatch(/ # trap\nstates: 2\n$/);
    expect(faultOf(text)?.key ?? "potential").toBe("potential");
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([`${AXES}potential: >\n  x`, `${AXES}potential: x +\n  y`, '{"potential": "x"}'])(
  "the potential of %j is left to the file",
  (text) => expect(readPotential(text)).toBeUndefined(),
);

test.each([
  `${AXES}# potential: no\npotential: x + «zz»*2`,
  `${AXES}potential: "max(x, «q»)"`,
  `${AXES}constants: { a: 1, b: a + «c» }`,
  `${AXES}«potential»: >\n  x +\n  zz`,
  `${AXES}  z: { range: [0, 1], «degre»: 4, cells: 2 }`,
  `${AXES}«\tstates: 2»`,
  '{"task": "eigenstates", "axes": {"x": {"basis": "hermite", "points": 4}}, "potential": "x + «y»"}',
])("the fault is marked in %j", (marked) => {
  const text = marked.replace(/[«»]/g, "");
  expect(locate(text, faultOf(text))).toEqual([marked.indexOf("«"), marked.indexOf("»") - 1]);
});
