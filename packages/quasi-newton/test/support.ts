import { call, grid, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { solveNonlinear } from "@sem/quasi-newton";
import { hamiltonian } from "@sem/schrodinger";

const shared = await native({ threads: 1 });

export const formula = (text, variables = ["u"]) =>
  parseFormula(`${text}`, { coordinates: ["x", "y", "c"], variables });
export const unit = (boundary?, degree = 2, cells = 30) => qk({ range: [0, 1], degree, cells, boundary });

/** H on some axes, with a solve from a start that is a formula or an expression. */
export async function system(axes, { backend = shared, precision, device, ...terms } = {}) {
  const space = grid(backend, axes, { precision, device });
  const H = await hamiltonian(space, terms);
  const expression = (value) => (typeof value === "string" ? formula(value) : value);
  const distance = async (u, exact) =>
    (await space.compute({ maxima: { most: call("abs", sub(u, expression(exact))) } })).most;
  const run = async (f, start, { source = 0, ...options } = {}) => {
    const u = await space.sample(expression(start));
    return {
      ...(await solveNonlinear(H, u, { nonlinearity: expression(f), source: expression(source), ...options })),
      u,
    };
  };
  const at = async (u, x) => (await space.interpolate(u, { x: [x] }).read())[0];
  return { backend, space, H, run, distance, at };
}

/** The problem of Table 4 of Hao, Lee and Zhang, with its linear term counted in f. */
export const TABLE_4 = {
  axes: (cells = 10) => {
    const axis = qk({ range: [-1, 1], degree: 5, cells, boundary: "neumann" });
    return { x: axis, y: axis };
  },
  f: "u + u^3",
  exact: "cos(pi*x)*cos(2*pi*y)",
  source: "(5*pi^2 + 1)*cos(pi*x)*cos(2*pi*y) + (cos(pi*x)*cos(2*pi*y))^3",
};
