import { call, evaluate, grid, isComplex, variable } from "@sem/core";
import { ARITY } from "@sem/core/internal";
import { cpuReference } from "@sem/cpu-reference";
import { qk } from "@sem/qk";
import { all, create } from "mathjs";
import { describe, expect, test } from "vitest";
import { noise } from "./support.js";

const math = create(all);
const backend = await cpuReference();
const { EPSILON, NaN: NOT_A_NUMBER } = Number;

/** The function of fields that hold the tuples' entries, which are numbers or mathjs complex numbers. */
async function onFields(name, tuples) {
  const line = grid(backend, { x: qk({ range: [0, 1], degree: 1, cells: tuples.length, boundary: "periodic" }) });
  const fields = tuples[0].map((value) => line.field({ complex: typeof value !== "number" }));
  for (const [k, field] of fields.entries()) {
    await field.write(tuples.flatMap((args) => (field.complex ? [args[k].re, args[k].im] : args[k])));
  }
  const result = line.field({ complex: true });
  line.assign(result, call(name, ...fields));
  const values = await result.read();
  return tuples.map((_, k) => math.complex(values[2 * k], values[2 * k + 1]));
}

const pairs = (first, second) => first.flatMap((a) => second.map((b) => [a, b]));
const signed = (magnitudes) => [0, ...magnitudes, ...magnitudes.map((x) => -x)];
const REALS = [
  ...signed([1e-300, 1e-30, 1e-8, 0.01, 0.249, 0.251, 0.499, 0.5, 0.999999, 1, 1.000001, 1.5, 1.999, 2, 2.5, 8, 27]),
  ...signed([100, 700, 1e9, 1e200, Infinity]).slice(1),
  ...noise(300).map((x) => 6.1 * x),
  NOT_A_NUMBER,
];
const FEW = signed([0.25, 0.5, 1, 1.3, 2, 3, 7.5]);

// biome-ignore format: a table
const REAL = {
  ...Object.fromEntries([
    "sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh",
    "cosh", "tanh", "asinh", "acosh", "atanh", "abs", "sign", "floor", "ceil", "pow", "atan2", "min", "max", "hypot",
  ].map((name) => [name, Math[name]])),
  neg: (x) => -x, sinc: (x) => (x === 0 ? 1 : Math.sin(x) / x), sech: (x) => 1 / Math.cosh(x),
  erf: (x) => (Number.isNaN(x) ? x : math.erf(x)), abs2: (x) => x * x, round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
  heaviside: (x) => (Math.sign(x) + 1) / 2, finite: (x) => Number(Number.isFinite(x)),
  real: (x) => x, imag: () => 0, conj: (x) => x, arg: (x) => Math.atan2(0, x),
  add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b, div: (a, b) => a / b,
  mod: (a, b) => ((a % b) + b) % b, less: (a, b) => Number(a < b), select: (c, a, b) => (c === 0 ? b : a),
  complex: (a) => a,
};

function disagreements(tuples, actual, expected, tolerance) {
  return tuples.flatMap((args, k) => {
    const [a, b] = [actual[k], expected(...args)];
    const agree = a === b || Object.is(a, b) || (Number.isFinite(b) && Math.abs(a - b) <= tolerance * Math.abs(b));
    return agree ? [] : `(${args}) gives ${a}, not ${b}`;
  });
}

describe("on real arguments", () => {
  test.each([...ARITY])("%s is right to a few units in the last place", async (name, arity) => {
    const tuples = arity === 1 ? REALS.map((x) => [x]) : pairs(FEW, FEW).map((ab) => (arity === 3 ? [...ab, 9] : ab));
    const tolerance = (name === "pow" || name === "mod" ? 32 : 6) * EPSILON;
    const fromFields = (await onFields(name, tuples)).map(({ re }) => re);
    expect(disagreements(tuples, fromFields, REAL[name], tolerance)).toEqual([]);
    const fromConstants = tuples.map((args) => evaluate(call(name, ...args)).real[0]);
    expect(disagreements(tuples, fromConstants, REAL[name], tolerance)).toEqual([]);
  });

  test.each([0, 1, 2, 3, -1, -2, 17, 0.5, -0.5, 2.5, 1 / 3, -0.1, 1025])("a power with the fixed exponent %d", (b) => {
    const bases = signed([0.7, 1, 1.001, 1.5]);
    const { real } = evaluate(call("pow", variable("a"), b), { a: Float64Array.from(bases) });
    const tuples = bases.map((a) => [a]);
    expect(disagreements(tuples, real, (a) => a ** b, (4 + Math.abs(b)) * EPSILON)).toEqual([]);
  });

  test("cube roots of cubes are exact", async () => {
    const roots = await onFields("cbrt", [[8], [-27], [1000], [0.125], [343]]);
    expect(roots.map(({ re }) => re)).toEqual([2, -3, 10, 0.5, 7]);
  });

  test("hypot neither overflows nor underflows, and min and max pass a NaN on", () => {
    const value = (name, ...args) => evaluate(call(name, ...args)).real[0];
    for (const scale of [1e-200, 1e200])
      expect(value("hypot", 2 * scale, -3 * scale, 6 * scale) / scale).toBeCloseTo(7, 14);
    expect(value("hypot", 1, Infinity)).toBe(Infinity);
    for (const name of ["min", "max", "hypot"]) expect(value(name, 1, NOT_A_NUMBER, 2)).toBeNaN();
  });
});

// biome-ignore format: a table
const COMPLEX = {
  ...Object.fromEntries([
    "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech", "abs", "conj", "arg", "add", "pow",
  ].map((name) => [name, math[name]])),
  neg: math.unaryMinus, sub: math.subtract, mul: math.multiply, div: math.divide, real: math.re, imag: math.im,
  abs2: (z) => math.abs(z) ** 2, finite: () => 1, complex: (a, b) => math.add(a, math.multiply(math.i, b)),
  select: (c, a, b) => (math.abs(c) === 0 ? b : a),
};

describe("on complex arguments", () => {
  const points = pairs([-2.2, -0.6, 0, 0.3, 1.9], [-3, -0.4, 0, 1.1])
    .filter(([re, im]) => re !== 0 || im !== 0)
    .map(([re, im]) => math.complex(re, im));
  const constant = (z) => (typeof z === "number" ? z : call("complex", z.re, z.im));
  const onHost = (name, args) => {
    const { real, imaginary = [0] } = evaluate(call(name, ...args.map(constant)));
    return math.complex(real[0], imaginary[0]);
  };
  const error = (actual, expected) => math.abs(math.subtract(actual, expected)) / (math.abs(expected) || 1);

  test.each(Object.keys(COMPLEX))("%s agrees with mathjs", async (name) => {
    const reals = [-2, 0.5, 1.7, 3];
    const binary = [pairs(points, points), pairs(points, reals), pairs(reals, points)];
    const ternary = binary.map((tuples) => tuples.map((ab, k) => [math.complex(0, k % 2), ...ab]));
    for (const tuples of { 1: [points.map((z) => [z])], 3: ternary }[ARITY.get(name)] ?? binary) {
      const values = await onFields(name, tuples);
      const wrong = tuples.filter((args, k) =>
        [values[k], onHost(name, args)].some((value) => !(error(value, COMPLEX[name](...args)) < 1e-14)),
      );
      expect(wrong.map(String)).toEqual([]);
    }
  });

  test.each([...ARITY].filter(([name]) => !(name in COMPLEX)))("%s is refused", (name, arity) => {
    const args = Array(Math.min(arity, 2)).fill(call("complex", 1, 1));
    expect(() => evaluate(call(name, ...args))).toThrow(`${name}: takes real arguments only`);
  });

  test.each([1e-200, 1e200])("quotients, moduli, roots and logarithms are right at the scale %d", async (scale) => {
    const z = math.complex(-3 * scale, 4 * scale);
    const at = async (name, ...args) => (await onFields(name, [args]))[0];
    expect(error(await at("div", math.complex(0, 25 * scale), z), math.complex(4, -3))).toBeLessThan(1e-15);
    expect((await at("abs", z)).re / scale).toBeCloseTo(5, 14);
    expect(error(math.divide(await at("sqrt", z), Math.sqrt(scale)), math.complex(1, 2))).toBeLessThan(1e-15);
    expect(error(await at("log", z), math.complex(Math.log(5 * scale), Math.atan2(4, -3)))).toBeLessThan(1e-15);
    expect((await at("select", z, 1, 2)).re).toBe(1);
  });

  test("zero, the negative axis and large real parts give the exact limits", () => {
    const at = (name, re, im, ...more) => onHost(name, [math.complex(re, im), ...more]).toVector();
    expect([at("sqrt", -4, 0), at("sqrt", 0, 0), at("pow", -4, 0, 0.5)]).toEqual([
      [0, 2],
      [0, 0],
      [0, 2],
    ]);
    expect([at("pow", 0, 0, 1.5), at("pow", 0, 0, 0)]).toEqual([
      [0, 0],
      [1, 0],
    ]);
    expect(error(math.complex(...at("tanh", 1000, 1)), 1)).toBeLessThan(1e-15);
    expect(Math.hypot(...at("sech", 1000, 1))).toBe(0);
    expect(at("finite", 1, Infinity)[0]).toBe(0);
  });

  test("the parts, the modulus and a choice between real values are real", () => {
    const z = call("complex", variable("a"), 1);
    for (const name of ["real", "imag", "abs", "abs2", "arg", "finite"]) expect(isComplex(call(name, z))).toBe(false);
    expect([isComplex(call("select", z, 1, 2)), isComplex(call("select", 1, 2, z))]).toEqual([false, true]);
  });
});
