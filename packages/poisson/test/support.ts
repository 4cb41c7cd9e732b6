import { add, call, derivative, grid, mul, scoped, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { poisson } from "@sem/poisson";
import { qk } from "@sem/qk";
import { expect } from "vitest";

export const cube = (backend, options, precision?) => {
  const axis = qk({ range: [-1, 1], ...options });
  return grid(backend, { x: axis, y: axis, z: axis }, { precision });
};

export const formulaOn = (space, text) => parseFormula(`${text}`, { coordinates: space.names });

/** The largest error at a node of the solution's own grid. */
export async function errorOf({ grid: space, solution }, exact) {
  const expression = typeof exact === "string" ? formulaOn(space, exact) : exact;
  return (await space.compute({ maxima: { error: call("abs", sub(solution, expression)) } })).error;
}

/** A box from the options of its axes, and the source and the data that make `exact` the solution, by differentiation. */
export function manufactured(backend, axes, exact, { alpha = 0, coefficient = 1, kinetic, precision } = {}) {
  const names = Object.keys(axes);
  const space = grid(backend, Object.fromEntries(names.map((name) => [name, qk(axes[name])])), { precision });
  const [u, a] = [exact, coefficient].map((text) => formulaOn(space, text));
  const terms = names.map((name, k) => mul(kinetic?.[k] ?? 1, derivative(mul(a, derivative(u, name)), name)));
  const data = (name, end, sign) =>
    end === "dirichlet" ? u : add(mul(sign, derivative(u, name)), mul(end.robin ?? 0, u));
  const boundary = {};
  for (const name of names) {
    const { boundary: ends = "dirichlet" } = axes[name];
    if (ends !== "periodic") boundary[name] = [-1, 1].map((sign, side) => data(name, [ends].flat().at(-side), sign));
  }
  return { space, u, source: sub(mul(formulaOn(space, alpha), u), add(...terms)), boundary };
}

/** Solves once, and gives the record with the error. It must leave nothing allocated. */
export async function solved(space, options, source, solveOptions, exact) {
  const { freeMemory } = space.backend;
  try {
    return await scoped(async (scope) => {
      const found = scope.own(await scope.own(await poisson(space, options)).solve(source, solveOptions));
      return { ...found, error: exact === undefined ? undefined : await errorOf(found, exact) };
    });
  } finally {
    expect(space.backend.freeMemory).toBe(freeMemory);
  }
}
