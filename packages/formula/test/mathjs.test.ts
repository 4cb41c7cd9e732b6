import { evaluate } from "@sem/core";
import { parseFormula } from "@sem/formula";
import fc from "fast-check";
import * as math from "mathjs";
import { expect, test } from "vitest";

const point = { x: 0.7310585786, y: 1.6180339887 };
const ours = (text) => evaluate(parseFormula(text, { coordinates: ["x", "y"] }), point);

/** Text that is joined without regard to precedence, so that each parser has to group it by itself. */
function formulas(leaves, operators, functions) {
  return fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      fc.constantFrom(...leaves),
      {
        weight: 4,
        arbitrary: fc.tuple(tie("formula"), fc.constantFrom(...operators), tie("formula")).map((p) => p.join("")),
      },
      tie("formula").map((text) => `-${text}`),
      fc.tuple(fc.constantFrom("", ...functions), tie("formula")).map(([name, text]) => `${name}(${text})`),
    ),
  })).formula;
}

/** The value by mathjs, unless a part of the formula is too large or too small for rounding to be negligible. */
function theirs(text, accept) {
  const tree = math.parse(text);
  let tame = true;
  tree.traverse((node, path) => {
    if (!tame || path === "fn") return;
    const value = node.evaluate({ ...point });
    const size = math.abs(math.add(value, 0));
    tame = accept(value) && size < 1e3 && size > 1e-3;
  });
  fc.pre(tame);
  return math.complex(tree.evaluate({ ...point }));
}

function agree(texts, accept, seed) {
  fc.assert(
    fc.property(texts, (text) => {
      const expected = theirs(text, accept);
      const { real, imaginary = [0] } = ours(text);
      expect(Math.hypot(real[0] - expected.re, imaginary[0] - expected.im)).toBeLessThan(1e-9 * expected.abs());
    }),
    { seed, numRuns: 1000 },
  );
}

test("real formulas have the value that mathjs gives them", () => {
  const functions = ["sin", "cos", "tanh", "exp", "log", "sqrt", "abs", "atan", "sech", "cot", "erf"];
  const texts = formulas(["x", "y", "2", "3", ".5", "1.5e-1", "pi", "e"], ["+", " - ", "*", " / ", "^"], functions);
  agree(texts, (value) => typeof value === "number", 1);
});

test("complex formulas have the value that mathjs gives them", () => {
  const texts = formulas(
    ["x", "i", "2", "(y + i)"],
    ["+", "-", "*", "/", "^2*", "^-3+"],
    ["exp", "sin", "conj", "abs"],
  );
  agree(texts, () => true, 2);
});

test("comparisons and their chains hold where mathjs says they do", () => {
  const sides = fc.constantFrom("1", "2", "1 + 1", "-1", "2*x", "y - 1", "-x^2");
  const links = fc.array(fc.tuple(fc.constantFrom("<", ">", "<=", ">=", "==", "!="), sides), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(sides, links, (first, rest) => {
      const text = [first, ...rest.flat()].join(" ");
      expect(ours(text).real[0]).toBe(Number(math.evaluate(text, { ...point })));
    }),
    { seed: 3, numRuns: 300 },
  );
});
