import { add, along, call, coordinate, evaluate, inner, leavesOf, mul, substitute, variable } from "@sem/core";
import { expect, test } from "vitest";

const [x, t] = [coordinate("x"), variable("t")];

test("call checks the name and the number of arguments", () => {
  expect(() => call("constructor", 1)).toThrow(/not a function/);
  expect(() => call("sin", 1, 2)).toThrow(/give it 1/);
  expect(() => call("max")).toThrow(/one or more/);
});

test("sums and products are taken from the left, and may be empty", () => {
  expect([add(), mul(), add(x), mul(x)]).toEqual([0, 1, x, x]);
  expect(evaluate(add(1, x, -1), { x: Float64Array.of(1e-20) }).real[0]).toBe(0);
});

test("inner is Re(ā·b)", () => {
  expect(evaluate(inner(call("complex", 1, 2), call("complex", 3, 4)))).toEqual({ real: Float64Array.of(11) });
});

test("leavesOf lists each leaf once, and refuses what is no expression", () => {
  expect(leavesOf(add(t, mul(x, t), 1), x)).toEqual([t, x]);
  expect(() => leavesOf(add(x, "y"))).toThrow(/type string/);
});

test("substitute replaces leaves and keeps shared parts shared", () => {
  const shared = mul(x, t);
  const result = substitute(add(shared, shared), (leaf) => (leaf === t ? 2 : leaf));
  expect(result).toEqual(add(mul(x, 2), mul(x, 2)));
  expect(result.args[0]).toBe(result.args[1]);
});

test("evaluate gives one new number for each point", () => {
  const points = Float64Array.of(1, 2);
  expect(evaluate(call("complex", t, mul(x, t)), { x: points, t: 3 })).toEqual({
    real: Float64Array.of(3, 3),
    imaginary: Float64Array.of(3, 6),
  });
  expect(evaluate(x, { x: points }).real).not.toBe(points);
});

test("evaluate refuses what it has no values for", () => {
  expect(() => evaluate(variable("constructor"))).toThrow(/lacks "constructor"/);
  expect(() => evaluate(x, { x: new Float64Array(2), t: new Float64Array(3) })).toThrow(/different lengths/);
  expect(() => evaluate(along(0, new Float64Array(1)))).toThrow(/on a grid only/);
});
