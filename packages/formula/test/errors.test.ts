import { coordinate, evaluate, InputError } from "@sem/core";
import { FormulaError, parseFormula } from "@sem/formula";
import fc from "fast-check";
import { expect, test } from "vitest";

const options = { coordinates: ["x", "y"], constants: { omega: 2, D: 1, angle: 1 }, key: "potential" };

function errorOf(text, given = options) {
  try {
    parseFormula(text, given);
  } catch (error) {
    return error;
  }
  throw new Error(`${text} was accepted`);
}

// ‸ marks the place that the error must point at.
test.each([
  ["‸  ", /is empty/],
  ["2‸x", /write \* to multiply/],
  ["x ‸y", /write \* to multiply/],
  ["2‸(x)", /write \* to multiply/],
  ["(x)‸(y)", /write \* to multiply/],
  ["x‸(y + 1)", /write \* to multiply\./],
  ["sin(2‸π)", /write \* to multiply/],
  ["2‸e+x", /write \* to multiply/],
  ["angle‸(x)", /write \* to multiply, or rename it/],
  ["‸2D-1", /number or a product/],
  ["1 + ‸xy", /did you mean "x\*y"/],
  ["‸omgea*x", /unknown name "omgea"; did you mean "omega"\?.* x, y, omega, D, angle, pi, e, i\./],
  ["‸PI", /did you mean "pi"/],
  ["‸t", /unknown name "t"\. Define/],
  ["‸sinn(x)", /unknown function "sinn"; did you mean "sin"\?.* cos, /],
  ["‸Exp(x)", /did you mean "exp"/],
  ["‸constructor", /unknown name/],
  ["‸__proto__", /unknown name/],
  ["‸toString(x)", /unknown function/],
  ["‸process.exit(0)", /unknown name "process"/],
  ["‸sin^2(x)", /sin\(x\)\^2/],
  ["‸sin x", /without brackets/],
  ["‸log(x, 2)", /gives log 2 arguments; give it 1/],
  ["‸max()", /one or more/],
  ["max(x,‸)", /lacks a value/],
  ["x +‸ ", /ends too early/],
  ["x + ‸* y", /lacks a value before "\*"/],
  ["x/‸/y", /lacks a value/],
  ["exp‸(-(x + 1)", /never closes/],
  ["x‸)", /never opened/],
  ["x²‸^3", /use brackets/],
  ["1.2‸.3", /point/],
  ["1‸,5", /decimals/],
  ["2*‸[x]", /round brackets/],
  ["‸|x|", /abs/],
  ["x ‸% 2", /mod/],
  ["x ‸= 2", /==/],
  ["x > 0 ‸? 1 : 2", /where/],
  ["x > 0 ‸&& y > 0", /multiply the conditions/],
  ["‸\\sin(x)", /LaTeX/],
  ["x‸😀", /U\+1F600/],
  ["‸1e999", /cannot hold/],
  ["‸1e-999", /cannot hold/],
  ["1 + ‸floor(2*exp(i*x))", /"floor" a complex value/],
  ["complex(x, y) ‸<= 1", /complex value/],
])("%s is refused", (marked, message) => {
  const error = errorOf(marked.replace("‸", ""));
  expect(error).toBeInstanceOf(FormulaError);
  expect(error).toBeInstanceOf(InputError);
  expect([error.key, error.position]).toEqual(["potential", marked.indexOf("‸")]);
  expect(error.message).toMatch(message);
});

test("the message shows the formula and a caret", () => {
  expect(errorOf("x^2 + 4y^2").message).toBe(
    'potential: lacks an operator before "y"; write * to multiply.\n  x^2 + 4y^2\n         ^',
  );
});

test.each([
  [0, 500],
  [500, 500],
  [500, 0],
])("the caret stays in place with %i terms before it and %i after", (before, after) => {
  const [, line, caret] = errorOf(`${"𝑥 +\n".repeat(before)}#${"\t+ y".repeat(after)}`).message.split("\n");
  expect([...line].length).toBeLessThanOrEqual(80);
  expect([...line][caret.indexOf("^")]).toBe("#");
  expect([line.startsWith("  …"), line.endsWith("…")]).toEqual([before > 0, after > 0]);
});

test("control characters and long names are not echoed", () => {
  const { message } = errorOf("x + \u001b[2J\u202e\u0007\r\u009b");
  expect(message).toMatch(/U\+001B/);
  expect(message.replaceAll("\n", "")).not.toMatch(/\p{C}/u);
  expect(errorOf("a".repeat(100_000)).message.length).toBeLessThan(400);
});

test.each([
  ["brackets", "(".repeat(100_000), /nested/],
  ["signs", `${"-".repeat(100_000)}x`, /nested/],
  ["calls", "sin(".repeat(100_000), /nested/],
  ["powers", `x${"^x".repeat(100_000)}`, /nested/],
  ["quotients", `x${"/x".repeat(100_000)}`, /nested/],
  ["terms", `x${"+x".repeat(200_000)}`, /10000 terms/],
  ["arguments", `max(x${",x".repeat(200_000)})`, /10000 terms/],
  ["characters", "x".repeat(500_001), /longer than/],
])("too many %s are refused", (_, text, message) => {
  const error = errorOf(text);
  expect(error).toBeInstanceOf(FormulaError);
  expect(error.message).toMatch(message);
});

test("nesting through constants counts too", () => {
  let a = coordinate("x");
  expect(() => {
    for (let k = 0; k < 1000; k++) a = parseFormula("sin(a)", { constants: { a } });
  }).toThrow(/nested/);
});

test.each([
  [{ constants: { pi: 3 } }, "constants", /fixed meaning/],
  [{ constants: { π: 3 } }, "constants", /fixed meaning/],
  [{ coordinates: ["i"] }, "coordinates", /fixed meaning/],
  [{ variables: ["sin"] }, "variables", /fixed meaning/],
  [{ coordinates: ["x"], constants: { x: 1 } }, "constants", /already in use/],
  [{ constants: { "a-b": 1 } }, "constants", /cannot hold/],
  [{ constants: { a: "2" } }, "constants.a", /finite number or an expression/],
  [{ constants: { a: Number.NaN } }, "constants.a", /finite number or an expression/],
])("the names %j are refused", (given, key, message) => {
  expect(errorOf("1", given)).toMatchObject({ key, detail: expect.stringMatching(message) });
});

test("very long names are not compared", () => {
  const name = "a".repeat(200_000);
  expect(errorOf(`${name}b`, { constants: { [name]: 1 } }).message).not.toMatch(/did you mean/);
});

test("what is not text is refused", () => {
  expect(errorOf(null).message).toMatch(/^potential: is not text/);
});

test("any text gives an expression that can be evaluated, or a FormulaError within it", () => {
  const pieces = fc.constantFrom(..."x y i 1 2.5 e ( ) + - * / ^ , < == ² √ sin( max( floor( where( .".split(" "), " ");
  const texts = fc.oneof(fc.string({ unit: pieces, maxLength: 8 }), fc.string({ unit: "binary" }));
  fc.assert(
    fc.property(texts, (text) => {
      try {
        evaluate(parseFormula(text, options), { x: 1, y: 2 });
        return true;
      } catch (error) {
        return error instanceof FormulaError && error.position <= text.length && error.message.split("\n").length === 3;
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});
