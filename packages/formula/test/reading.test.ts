import { call, coordinate, evaluate, isComplex, leavesOf, substitute, variable } from "@sem/core";
import { ARITY } from "@sem/core/internal";
import { parseFormula, RESERVED } from "@sem/formula";
import { isName, nearestName } from "@sem/formula/internal";
import { describe, expect, test } from "vitest";

const { PI, E } = Math;
const valueAt = (text, options = {}, values = { x: 3, y: -2 }) =>
  evaluate(parseFormula(text, { coordinates: Object.keys(values), ...options }), values).real[0];

// biome-ignore format: a table
test.each([
  ["-x^2", -9], ["2^3^2", 512], ["2**3**2", 512], ["2^-x", 0.125], ["2^-y^2", 1 / 16], ["2^-1*x", 1.5], ["y^3", -8],
  ["x - y - 1", 4], ["12/x/2", 2], ["1/2*x", 1.5], ["x*-y", 6], ["x--y", 1], ["+-+x", -3], ["-(x + y)^2", -1],
  [".5 + 1. + 2e1 + 1E+2", 121.5], ["1.0D-3", 0.001], ["2d2", 200], ["007", 7], [" x\n+\ty ", 1], ["pi", PI], ["e", E],
  ["x > y", 1], ["x < 3", 0], ["x <= 3", 1], ["y >= -2", 1], ["x == 3", 1], ["x != 3", 0], ["x + 1 > 2*2", 0],
  ["0 < x < 2", 0], ["y < 0 < x <= 3", 1], ["where(y > 0, log(y), 7)", 7], ["max(x, y, 10)", 10], ["i*i == -1", 1],
  ["sqrt(y) <= 1", 0], ["sqrt(y) >= 1", 0], ["1/0 >= x", 1], ["real((1 + 2*i)^2)", -3], ["Im(conj(complex(x, y)))", 2],
  ["−x²", -9], ["2×x·y⋅1÷4", -3], ["π", PI], ["y⁻¹", -0.5], ["2¹⁰", 1024], ["2^x²", 512], ["(x + y)³", 1], ["1e−3", 0.001],
  ["x\u00a0+\u202fy\u200b", 1], ["x ≥ 3 ≠ y", 1], ["2*√(x + 1)*x", 12], ["𝑥 – 1", 2], ["e^x", Math.exp(3)],
])("%j is %d", (text, expected) => {
  expect(valueAt(text)).toBe(expected);
});

// biome-ignore format: a table
test.each([
  ["ln(x)", Math.log(3)], ["arctan(x)", Math.atan(3)], ["arctan2(y, x)", Math.atan2(-2, 3)], ["arcsin(1/x)", Math.asin(1 / 3)],
  ["arccos(1/x)", Math.acos(1 / 3)], ["arsinh(x)", Math.asinh(3)], ["arccosh(x)", Math.acosh(3)], ["sgn(y)", -1],
  ["artanh(1/x)", Math.atanh(1 / 3)], ["angle(i)", PI / 2], ["power(x, y)", 1 / 9], ["cot(x)", 1 / Math.tan(3)],
  ["sec(x)", 1 / Math.cos(3)], ["csc(x)", 1 / Math.sin(3)], ["coth(x)", 1 / Math.tanh(3)], ["csch(x)", 1 / Math.sinh(3)],
])("%s is %d", (text, expected) => {
  expect(valueAt(text)).toBeCloseTo(expected, 14);
});

test("every function of core has its name, unless it is an operator or of no use in a formula", () => {
  const missing = [...ARITY.keys()].filter((name) => !RESERVED.has(name));
  expect(missing.sort()).toEqual(["add", "div", "finite", "less", "mul", "neg", "select", "sub"]);
  for (const [name, arity] of ARITY) {
    if (missing.includes(name)) continue;
    const args = [1, 2, 3].slice(0, arity);
    expect(parseFormula(`${name}(${args})`)).toEqual(call(name, ...args));
  }
});

describe("names", () => {
  test("stand for coordinates, variables, numbers and expressions", () => {
    const r2 = parseFormula("x^2", { coordinates: ["x"] });
    const formula = parseFormula("w*t + r2", { variables: ["t"], constants: { w: 0, r2 } });
    expect(leavesOf(formula)).toEqual([variable("t"), coordinate("x")]);
    expect(evaluate(formula, { t: 5, x: 3 }).real[0]).toBe(9);
  });

  test("match across Greek letters and their spellings, the exact name first", () => {
    expect(valueAt("ω₁ + Ω + mu + ϕ", { constants: { omega1: 1, Omega: 2, µ: 4, φ: 8 } })).toBe(15);
    expect(valueAt("ω - omega", { constants: { omega: 1, ω: 5 } })).toBe(4);
  });

  test("may shadow e and the aliases of functions", () => {
    expect(valueAt("e^2 + 1e1 + angle + ln(1)", { constants: { e: 2, angle: 5 } })).toBe(19);
    expect(valueAt("e^2", {}, { e: 4 })).toBe(16);
  });

  test("may be those of JavaScript's own properties", () => {
    const constants = JSON.parse('{ "__proto__": 1, "constructor": 2 }');
    expect(valueAt("__proto__ + constructor", { constants })).toBe(3);
  });

  test("isName accepts what reads as one name", () => {
    expect(["x", "x1", "_a", "ω", "V_0", "x₁"].filter((text) => !isName(text))).toEqual([]);
    expect(["", "1x", "a-b", "a b", "x²", "xⁿ", "x\n", undefined].filter(isName)).toEqual([]);
  });

  // biome-ignore format: a table
  test.each([
    ["potental", "potential"], ["dergee", "degree"], ["Cells", "cells"], ["X", "x"], ["x1", "x"], ["cell", "cells"],
    ["z", undefined], ["", undefined], ["boundary", undefined],
  ])("the nearest to %j is %s", (name, expected) => {
    expect(nearestName(name, ["x", "potential", "degree", "cells"])).toBe(expected);
  });
});

describe("large formulas", () => {
  test("a sum of 10,000 terms is one call", () => {
    const text = Array.from({ length: 10_000 }, (_, k) => `${k % 2 ? "-" : "+"} ${k}*x`).join(" ");
    const formula = parseFormula(text, { coordinates: ["x"] });
    expect([formula.name, formula.args.length]).toEqual(["add", 10_000]);
    expect(evaluate(formula, { x: 2 }).real[0]).toBe(-10_000);
  });

  test("whatever is within the limits can be walked", () => {
    const widest = `hypot(${Array(10_000).fill("x")})`;
    const formula = parseFormula(`${"abs(".repeat(398)}${widest}${")".repeat(398)}`, { coordinates: ["x"] });
    expect(isComplex(formula)).toBe(false);
    expect(leavesOf(formula)).toHaveLength(1);
    expect(evaluate(substitute(formula, () => 2)).real[0]).toBe(200);
  });

  test("a Horner polynomial of degree 100 is within them", () => {
    expect(valueAt(`${"1 + x*(".repeat(100)}1${")".repeat(100)}`, {}, { x: 1 })).toBe(101);
  });

  test("constants that double up stay shared", () => {
    let a = coordinate("x");
    for (let k = 0; k < 100; k++) a = parseFormula("a + a", { constants: { a } });
    expect(evaluate(a, { x: 1 }).real[0]).toBe(2 ** 100);
  });
});
