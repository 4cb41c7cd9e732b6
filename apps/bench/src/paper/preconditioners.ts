import type { Curve, LineChart } from "@sem/io";
import { COUNT, compare, type Exhibit, type Row, report } from "./exhibit.js";
import { cube, hermiteCube, type Lab, type Mesh, type Size, sizeOf } from "./lab.js";
import { axesOf, coulomb, QUARTIC, STIRRER } from "./problems.js";

const NAMES: Readonly<Record<string, string>> = {
  separable: "(−Δ + V₁)⁻¹",
  laplacian: "(−Δ)⁻¹",
  "potential-sandwich": "V^(−½) (−Δ)⁻¹ V^(−½)",
  "remainder-sandwich": "V₂^(−½) (−Δ + V₁)⁻¹ V₂^(−½)",
};
const MOST_ITERATIONS = 500;

/** Runs of PCG from a random source, as rows and as the curves of one chart. */
class Trials {
  readonly rows: Row[] = [];
  readonly #curves: Curve[] = [];
  readonly #lab: Lab;
  readonly #tolerance: number;

  constructor(lab: Lab, tolerance: number) {
    this.#lab = lab;
    this.#tolerance = tolerance;
  }

  /** `paper` is a count, or words. The count is taken from the residual that CG carries along, as the paper's is. */
  async add(label: string, paper: string, operator: object, preconditioner: string, size: Size): Promise<void> {
    const tolerance = this.#tolerance;
    const solver = { source: "random", method: "pcg", preconditioner, tolerance, maxIterations: MOST_ITERATIONS };
    const precision = tolerance < 1e-7 ? "f64" : "f32";
    const { history } = await this.#lab.run({ task: "solve", ...operator, ...solver }, { precision, mayFail: true });
    const count = history.findIndex((residual) => residual <= tolerance);
    const stalled = `${Math.min(...history).toExponential(0)} after ${history.length - 1}`;
    if (/^\d/.test(paper)) {
      const row = compare(label, paper, count < 0 ? Infinity : count, size, COUNT);
      this.rows.push(count < 0 ? { ...row, ours: stalled } : row);
    } else this.rows.push(report(label, paper, count < 0 ? stalled : `${count}`, size));
    this.#curves.push({ name: label, y: count < 0 ? history : history.slice(0, count + 1) });
  }

  /** The curves since the last chart. */
  chart(title: string): LineChart {
    const curves = this.#curves.splice(0);
    return { title, x: { label: "iteration" }, y: { label: "relative residual", log: true }, curves };
  }
}

export const FIGURE_1: Exhibit = {
  name: "figure-1",
  title: "PCG iterations (Example 3.1)",
  note: "In f32, from a random source to a residual of 1e-6. The paper does not state its tolerance.",
  async reproduce(lab) {
    const trials = new Trials(lab, 1e-6);
    const add = (label: string, paper: string, operator: object, name: string, half: number = 8): Promise<unknown> =>
      lab.on(cube(3, half, 6, 117), cube(3, half, 6, 16), (mesh: Mesh, size: Size) =>
        trials.add(label, paper, { ...axesOf(mesh), ...operator }, name, size).then(() => true),
      );
    await add(`quartic, ${NAMES.separable}`, "33–38", QUARTIC, "separable");
    await add(`quartic, ${NAMES.laplacian}`, "214–255", QUARTIC, "laplacian");
    await add(`stirrer, ${NAMES.separable}`, "5–6", STIRRER, "separable");
    await add(`stirrer, ${NAMES["potential-sandwich"]}`, "375", STIRRER, "potential-sandwich");
    const preconditioners = trials.chart("Preconditioners on [−8, 8]³");
    for (const half of [10, 30, 50]) await add(`quartic, L = ${half}`, "grows with L", QUARTIC, "separable", half);
    for (const half of [10, 100]) await add(`stirrer, L = ${half}`, "as for L = 8", STIRRER, "separable", half);
    await add("quartic, L = 50, our choice of V₁", "", { potential: QUARTIC.potential }, "separable", 50);
    return { rows: trials.rows, charts: { preconditioners, boxes: trials.chart("(−Δ + V₁)⁻¹ on [−L, L]³") } };
  },
};

export const TABLE_9: Exhibit = {
  name: "table-9",
  title: "PCG iterations for two particles in 2D",
  note: "In f64, from a random source to a residual of 1e-12, with δ = 0.01.",
  async reproduce(lab) {
    const trials = new Trials(lab, 1e-12);
    const mesh = cube(4, 8, 10, 5);
    const counts = { separable: "24", "potential-sandwich": "443", "remainder-sandwich": "stalls at 5e-10" };
    for (const [name, paper] of Object.entries(counts)) {
      await trials.add(NAMES[name], paper, coulomb(mesh, 0.01), name, sizeOf(mesh, mesh));
    }
    return { rows: trials.rows, charts: { residuals: trials.chart("Two particles in 2D") } };
  },
};

export const FIGURE_9: Exhibit = {
  name: "figure-9",
  title: "PCG iterations on Hermite axes",
  note: "The stirrer in f32, to a residual of 1e-6. The paper does not state its grid; `--full` takes 499³.",
  async reproduce(lab) {
    const trials = new Trials(lab, 1e-6);
    const mesh = hermiteCube(3, lab.full ? 499 : 99);
    const size = { ...sizeOf(mesh, mesh), own: false };
    for (const [name, paper] of Object.entries({ separable: "5", "potential-sandwich": "over 500" })) {
      await trials.add(NAMES[name], paper, { ...axesOf(mesh), ...STIRRER }, name, size);
    }
    return { rows: trials.rows, charts: { residuals: trials.chart("The stirrer on all of space") } };
  },
};
