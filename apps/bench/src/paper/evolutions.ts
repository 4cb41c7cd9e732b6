import { type Precision, scoped } from "@sem/core";
import type { Curve } from "@sem/io";
import { type Problem, runProblem } from "@sem/problem";
import { compare, type Exhibit, type Findings, type Row, report } from "./exhibit.js";
import { cube, hermiteCube, type Lab, type Mesh, type Size, sizeOf } from "./lab.js";
import { axesOf, coulomb, latticeTerm, STIRRER } from "./problems.js";
import * as PAPER from "./splitting-errors.js";

const NODES: readonly number[] = [1, 3, 5, 7];

/** One block of a table: a family of schemes at several steps. */
interface Study {
  /** Names its chart, and tells its rows from those of another block. */
  readonly name?: string;
  readonly family: "qhop" | "magnus2";
  readonly end: number;
  readonly errors: PAPER.Errors;
  readonly size: Size;
  readonly needsGrid?: boolean;
  /** The paper's errors below this are those of its reference state, or rounding. */
  readonly floor?: number;
  error(time: object): Promise<number>;
}

async function study({ name, family, end, errors, size, needsGrid, floor = 0, error }: Study): Promise<Findings> {
  const rows: Row[] = [];
  const curves: Curve[] = [];
  const steps = Object.keys(errors).map(Number);
  for (const [column, nodes] of NODES.entries()) {
    // The paper's M = 1 has the potential outside, unlike qHOP with one node.
    const scheme = nodes > 1 ? { scheme: family, nodes } : { scheme: family === "qhop" ? "strang" : "yoshida" };
    const printed = Object.values(errors).map((line) => line.split(" ")[column] ?? "");
    const found: number[] = [];
    for (const step of steps) found.push(await error({ end, step, ...scheme }));
    for (const [k, paper] of printed.entries()) {
      const label = `${name ? `${name}, ` : ""}M = ${nodes}, Δt = ${steps[k]}`;
      const rule = { within: 0.03, needsGrid, lessIsBetter: Number(paper) < floor };
      rows.push(
        paper ? compare(label, paper, found[k], size, rule) : report(label, "", found[k].toExponential(2), size),
      );
    }
    curves.push({ name: `M = ${nodes}`, x: steps, y: found });
    if (printed[0])
      curves.push({ name: nodes === 7 ? "rings: the paper" : "", x: steps, y: printed.map(Number), reference: true });
  }
  const title = `${family === "qhop" ? "qHOP" : "Magnus-2"}${name ? `, ${name}` : ""}, ${size.label}`;
  const chart = { title, x: { label: "Δt", log: true }, y: { label: "error", log: true }, curves };
  return { rows, charts: { [(name ?? "errors").replaceAll(" ", "-")]: chart } };
}

function joined(parts: readonly Findings[]): Findings {
  return { rows: parts.flatMap(({ rows }) => rows), charts: Object.assign({}, ...parts.map(({ charts }) => charts)) };
}

/** The error of the splitting beside the stationary state e^(−iλt)u. */
function stationaryError(
  lab: Lab,
  operator: object,
  norm: "l2" | "nodal",
  precision: Precision = "f64",
): Study["error"] {
  const reference = { initial: "ground-state", exact: "stationary", ...(precision === "f64" && { tolerance: 1e-11 }) };
  return async (time) =>
    (await lab.run({ task: "evolve", ...operator, ...reference, time }, { precision })).error?.[norm] ?? NaN;
}

/**
 * The error of the kinetic splitting in the 3D lattice, from one axis. The split state is a⊗a⊗a and the exact one
 * b⊗b⊗b; with d = a − b their difference is d⊗a⊗a + b⊗d⊗a + b⊗b⊗d, which suffers no cancellation.
 */
function latticeError(lab: Lab, mesh: Mesh, initial: string): Study["error"] {
  const line = { task: "evolve", ...axesOf(mesh, ["x"]), potential: latticeTerm("x"), initial };
  const state = (problem: Problem): Promise<number[]> =>
    scoped(async (scope) => [...(await scope.own(await runProblem(lab.backend, problem)).fields[0].read())]);
  return async (time) => {
    const [a, b] = [await state({ ...line, separable: 0, time }), await state({ ...line, time })];
    const d = a.map((value, k) => value - b[k]);
    const terms = [
      [d, a, a],
      [b, d, a],
      [b, b, d],
    ];
    const square = terms.flatMap((left) => terms.map((right) => productOverlap(left, right))).reduce((x, y) => x + y);
    return Math.sqrt(square / productOverlap([b, b, b], [b, b, b]));
  };
}

/** Re Πₖ ⟨leftₖ, rightₖ⟩ for complex vectors with the real part first. */
function productOverlap(left: readonly number[][], right: readonly number[][]): number {
  let [modulus, angle] = [1, 0];
  for (const [axis, u] of left.entries()) {
    const v = right[axis];
    const re = u.reduce((sum, value, k) => sum + value * v[k], 0);
    const im = u.reduce((sum, value, k) => sum + (k % 2 ? -value : value) * v[k ^ 1], 0);
    [modulus, angle] = [modulus * Math.hypot(re, im), angle + Math.atan2(im, re)];
  }
  return modulus * Math.cos(angle);
}

const FACTORED =
  "The state is a product of 1D states at every step, so one axis of the paper's grid gives its 3D error exactly.";

export const TABLE_5: Exhibit = {
  name: "table-5",
  title: "qHOP in the lattice",
  note: FACTORED,
  reproduce(lab) {
    const mesh = cube(3, 8, 10, 50);
    const error = latticeError(lab, mesh, "cos(pi*x/16)");
    return study({ family: "qhop", end: 0.1, errors: PAPER.TABLE_5, size: sizeOf(mesh, mesh), error });
  },
};

export const TABLE_18: Exhibit = {
  name: "table-18",
  title: "Magnus-2 in the lattice, on Hermite axes",
  note: `${FACTORED} The paper does not state its initial state; the ground state gives its errors.`,
  reproduce(lab) {
    const mesh = hermiteCube(3, 499);
    const error = latticeError(lab, mesh, "ground-state");
    return study({ family: "magnus2", end: 1, errors: PAPER.TABLE_18, size: sizeOf(mesh, mesh), error });
  },
};

function stirrerTable(
  lab: Lab,
  cells: number,
  common: Pick<Study, "family" | "end" | "floor">,
  tables: PAPER.Errors[],
): Promise<Findings> {
  return lab.on(cube(3, 8, 20, 25), cube(3, 8, 20, cells), async (mesh, size) => {
    const parts: Findings[] = [];
    for (const [k, [name, separable]] of Object.entries({ kinetic: 0, trap: STIRRER.separable }).entries()) {
      const error = stationaryError(lab, { ...axesOf(mesh), ...STIRRER, separable }, "l2");
      parts.push(await study({ ...common, name, errors: tables[k], size, error }));
    }
    return joined(parts);
  });
}

const SPLITTINGS = "`kinetic` is A = −Δ, and `trap` is A = −Δ + V₁. Errors are in the quadrature norm.";

export const TABLE_7: Exhibit = {
  name: "table-7",
  title: "qHOP with the stirrer",
  note: `${SPLITTINGS} The paper's smallest errors level off at that of its reference state, about 7e-9; ours keep their order.`,
  reproduce: (lab) =>
    stirrerTable(lab, 3, { family: "qhop", end: 0.1, floor: 5e-8 }, [PAPER.TABLE_7_KINETIC, PAPER.TABLE_7_TRAP]),
};

export const TABLE_8: Exhibit = {
  name: "table-8",
  title: "Magnus-2 with the stirrer",
  note: SPLITTINGS,
  reproduce: (lab) => stirrerTable(lab, 5, { family: "magnus2", end: 1 }, [PAPER.TABLE_8_KINETIC, PAPER.TABLE_8_TRAP]),
};

/** Splitting errors of interacting particles, which depend on how well the grid resolves the pair potential. */
function coulombStudy(
  lab: Lab,
  dimensions: 4 | 6,
  softening: number,
  family: Study["family"],
  errors: PAPER.Errors,
): Promise<Findings> {
  const [own, small] =
    dimensions === 4 ? [cube(4, 8, 10, 10), cube(4, 8, 10, 2)] : [cube(6, 5, 10, 3), cube(6, 5, 5, 2)];
  return lab.on(own, small, (mesh, size) => {
    const operator = { ...coulomb(mesh, softening), separable: 0 };
    const error = stationaryError(lab, operator, "nodal", dimensions === 4 ? "f64" : "f32");
    return study({ family, end: 0.1, errors, size, needsGrid: true, error });
  });
}

const UNRESOLVED =
  "A = −Δ. No grid resolves the pair potential, so the errors belong to the grid; a small one shows the orders.";
const NO_BOX = `${UNRESOLVED} The paper does not state its box; ours has L = 5, as in Table 13.`;

export const TABLE_11: Exhibit = {
  name: "table-11",
  title: "qHOP for two particles in 2D",
  note: UNRESOLVED,
  reproduce: (lab) => coulombStudy(lab, 4, 0.001, "qhop", PAPER.TABLE_11),
};

export const TABLE_12: Exhibit = {
  name: "table-12",
  title: "Magnus-2 for two particles in 2D",
  note: UNRESOLVED,
  reproduce: (lab) => coulombStudy(lab, 4, 0.1, "magnus2", PAPER.TABLE_12),
};

export const TABLE_14: Exhibit = {
  name: "table-14",
  title: "qHOP for two particles in 3D, in f32",
  note: NO_BOX,
  reproduce: (lab) => coulombStudy(lab, 6, 0.01, "qhop", PAPER.TABLE_14),
};

export const TABLE_15: Exhibit = {
  name: "table-15",
  title: "Magnus-2 for two particles in 3D, in f32",
  note: NO_BOX,
  reproduce: (lab) => coulombStudy(lab, 6, 0.01, "magnus2", PAPER.TABLE_15),
};

export const FIGURE_8: Exhibit = {
  name: "figure-8",
  title: "splitting errors for three particles in 3D, in f32",
  note: "A is the traps' operator, and δ = 0.1. The paper plots orders 2 and 4 down to a floor of about 5e-6.",
  reproduce: (lab) =>
    lab.on(cube(9, 3, 5, 2), cube(9, 3, 3, 2), async (mesh, size) => {
      const error = stationaryError(lab, coulomb(mesh, 0.1), "nodal", "f32");
      const common = { end: 0.1, errors: { "0.1": "", "0.05": "", "0.025": "" }, size, error };
      const second = await study({ ...common, name: "order 2", family: "qhop" });
      return joined([second, await study({ ...common, name: "order 4", family: "magnus2" })]);
    }),
};
