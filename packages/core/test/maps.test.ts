import { debugBackend } from "@sem/backend-kit";
import {
  add,
  checkOperator,
  grid,
  hostMap,
  hostOperator,
  matrixMap,
  matrixOperator,
  mul,
  nodalSpace,
  variable,
} from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { expectClose, someMatrix } from "./support.js";

const axis = qk({ range: [0, Math.PI], degree: 16, cells: 2 });
const plane = grid(await cpuReference(), { x: axis, y: axis });
const wave = (x, y) => Math.sin(x) * Math.sin(3 * y);

describe("a 1D matrix", () => {
  test("in the weak form gives the second derivative, with a bound", async () => {
    using A = matrixOperator(plane, axis.stiffness(), { axis: "y", weak: true });
    const [u, image] = [await plane.sample(wave), plane.field()];
    A.apply(u, image);
    expect(await plane.norm(add(image, mul(-9, u)))).toBeLessThan(1e-9);
    await checkOperator(A);
    await u.write(Float64Array.from({ length: u.size }, (_, i) => (-1) ** i));
    A.apply(u, image);
    const gain = (await plane.norm(image)) / (await plane.norm(u));
    expect([gain < A.normBound, gain > A.normBound / 30]).toEqual([true, true]);
  });

  test("must be self-adjoint for an operator, and the mend is named", () => {
    expect(() => matrixOperator(plane, axis.stiffness(), { axis: 0 })).toThrow(/not self-adjoint.*weak: true/);
    expect(() => matrixOperator(plane, axis.derivative(), { axis: 0 })).toThrow(/not self-adjoint.*matrixMap/);
    expect(() => matrixOperator(plane, axis.stiffness())).toThrow("axis: is missing; use x, y, an index below 2.");
    expect(() => matrixOperator(plane, someMatrix(3, 3), { axis: "x" })).toThrow(/has 3 columns/);
  });

  test("may be Hermitian, as the momentum is", async () => {
    const { values, ...pattern } = axis.derivative();
    const matrix = { ...pattern, values: values.map(() => 0), imaginary: values.map((value) => -value) };
    using momentum = matrixOperator(plane, matrix, { axis: "x" });
    expect(momentum.complex).toBe(true);
    await checkOperator(momentum);
  });

  test("maps one space to another", async () => {
    const other = qk({ range: [0, Math.PI], degree: 5, cells: 3 });
    const coarse = grid(plane.backend, { x: other, y: axis });
    using transfer = matrixMap(plane, coarse, axis.interpolation(other.nodes), { axis: "x" });
    const image = coarse.field();
    transfer.apply(await plane.sample(wave), image);
    expectClose(await image.read(), await (await coarse.sample(wave)).read());
    expect(() => matrixMap(plane, plane, axis.interpolation(other.nodes), { axis: "x" })).toThrow(/shape 14×31/);
  });
});

describe.each([
  ["cpu-reference", cpuReference, "f64"],
  ["native", native, "f64"],
  ["native", native, "f32"],
])("a host function on %s (%#)", (_, create, precision) => {
  const setUp = async () => {
    const backend = debugBackend(await create());
    return { backend, space: nodalSpace(backend, [{ weights: [1, 1, 1] }], { precision }) };
  };
  const reverse = (input) => input.reverse();

  test("keeps its place among kernels, writes and disposals", async () => {
    const { backend, space } = await setUp();
    const A = hostOperator(space, reverse);
    const [u, v] = [await space.sample([1, 2, 3]), space.field()];
    const scale = space.kernel({ assign: [[u, mul(variable("factor"), v)]] });
    A.apply(u, v);
    scale.run({ factor: 2 });
    const between = u.read();
    const values = Float64Array.of(7);
    u.write(values, { offset: 0 });
    values[0] = 0;
    A.apply(u, v);
    scale.run({ factor: 10 });
    for (const done of [scale, v]) done.dispose();
    expect([...(await u.read()), ...(await between)]).toEqual([20, 40, 70, 6, 4, 2]);
    u.dispose();
    expect(backend.leaks()).toEqual([]);
  });

  test("takes the parts of a complex field in turn, or as pairs", async () => {
    const { space } = await setUp();
    const [u, v] = [0, 1].map(() => space.field({ complex: true }));
    await u.write([1, 2, 3, 4, 5, 6]);
    hostOperator(space, reverse).apply(u, v);
    expect([...(await v.read())]).toEqual([5, 6, 3, 4, 1, 2]);
    hostOperator(space, reverse, { complex: true }).apply(u, v);
    expect([...(await v.read())]).toEqual([6, 5, 4, 3, 2, 1]);
  });

  test("maps to another space, into zeros", async () => {
    const { backend, space } = await setUp();
    const point = nodalSpace(backend, [{ weights: [1] }], { precision });
    const sum = hostMap(space, point, (input, output) => {
      for (const value of input) output[0] += value;
    });
    const total = point.field();
    sum.apply(await space.sample([1, 2, 3]), total);
    expect([...(await total.read())]).toEqual([6]);
  });

  test.each([
    [() => JSON.parse("{"), SyntaxError],
    [async () => {}, /f: is asynchronous/],
    [(input) => void input.fill(2), /changed its input and gave nothing/],
    [() => [1], /returned 1 numbers; return 3/],
  ])("that fails rejects the next promise, and no later one", async (f, error) => {
    const { space } = await setUp();
    const [u, v] = [await space.sample(1), space.field()];
    hostOperator(space, f).apply(u, v);
    await expect(v.read()).rejects.toThrow(error);
    expect(await space.integrate(u)).toBe(3);
  });
});

describe.each(["f64", "f32"])("checkOperator in %s", (precision) => {
  const space = grid(plane.backend, { x: axis, y: axis }, { precision });
  const product = (matrix, options) => space.backend.product(space, { axis: 0, matrix, ...options });
  const sound = matrixOperator(space, axis.stiffness(), { axis: 0, weak: true });
  const then = (more) => (input, output) => {
    sound.apply(input, output);
    return more(input, output);
  };

  test.each([
    ["reads its input", async (input, output) => output.write(await input.read()), /async apply.*hostOperator/],
    ["returns a promise", (input, output) => input.read().then((values) => output.write(values)), /async apply/],
    [
      "adds a term late",
      then(async (input, output) => space.assign(output, add(output, await space.integrate(input)))),
      /async apply/,
    ],
    [
      "is a bare stiffness",
      (input, output) => product(axis.stiffness()).apply(input, output),
      /not self-adjoint.*divide its output by the weights/,
    ],
    ["is a derivative", (input, output) => product(axis.derivative()).apply(input, output), /not self-adjoint.*gmres/],
    ["adds a constant", then((_, output) => space.assign(output, add(output, 1))), /not linear/],
    ["drops its promise", (input, output) => void input.read().then((values) => output.write(values)), /async apply/],
    ["cubes its input", (input, output) => space.assign(output, mul(input, input, input)), /not linear: twice/],
    ["accumulates", (input, output) => space.assign(output, add(output, input)), /adds to its output/],
    ["does nothing", () => {}, /leaves some of it unwritten/],
    ["scales its input", then((input) => space.assign(input, mul(2, input))), /changes its input/],
  ])("names an operator that %s", async (_, apply, message) => {
    await expect(checkOperator({ grid: space, apply })).rejects.toThrow(message);
  });

  test("names a dropped promise whichever answer of the backend waits for the event loop", async () => {
    const apply = (input, output) => void input.read().then((values) => output.write(values));
    let [time, readings] = [performance.now(), 0];
    const clock = vi.spyOn(performance, "now").mockImplementation(() => {
      if (--readings === 0) time += 100;
      return time;
    });
    onTestFinished(() => clock.mockRestore());
    for (const jump of [1, 2, 3, 4]) {
      const own = grid(await cpuReference(), { x: axis }, { precision });
      readings = jump;
      await expect(checkOperator({ grid: own, apply })).rejects.toThrow(/async apply/);
    }
  });

  test("passes a sound one, also if it is async but enqueues all its work at once", async () => {
    await expect(checkOperator(sound)).resolves.toBeUndefined();
    await expect(checkOperator({ grid: space, apply: then(() => space.backend.idle()) })).resolves.toBeUndefined();
  });

  test("names what is no operator", async () => {
    await expect(checkOperator(Promise.resolve(sound))).rejects.toThrow(/a promise; await it/);
    await expect(checkOperator(sound.apply)).rejects.toThrow(/not an operator/);
    await expect(checkOperator({ grid: axis, apply: sound.apply })).rejects.toThrow(/operator.grid: is not a space/);
  });
});

test.each([
  ["a matrix", () => matrixOperator(plane, axis.stiffness(), { axis: "y", weak: true })],
  ["a host function", () => hostOperator(plane, (u) => u)],
])("the operator of %s refuses to accumulate, and to work once it is disposed of", (_, build) => {
  const [A, u, v] = [build(), plane.field(), plane.field()];
  expect(() => A.apply(u, v, { accumulate: true })).toThrow(/takes no options, and overwrites/);
  A.dispose();
  expect(() => A.apply(u, v)).toThrow(/after it was disposed of/);
});

test("an operator that reads past the last node is refused, and a huge one is not", async () => {
  const difference = hostOperator(plane, (u) => u.map((value, i) => value - u[i + 1]));
  await expect(checkOperator(difference)).rejects.toThrow(/not finite in f64.*indices/);
  await checkOperator(hostOperator(plane, (u) => u.map((value) => 1e200 * value)));
});
