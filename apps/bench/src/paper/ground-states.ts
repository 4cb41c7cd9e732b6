import type { Problem } from "@sem/problem";
import { COUNT, compare, type Exhibit, notRun, type Row } from "./exhibit.js";
import { cube, type Mesh, sizeOf } from "./lab.js";
import { axesOf, LATTICE, STIRRER } from "./problems.js";

/** The first iteration that changes the eigenvalue by less than this share, which is the paper's rule. */
function settledAt(values: readonly number[], change: number): number {
  const index = values.findIndex((value, k) => Math.abs(value - values[k - 1]) < change * Math.abs(value));
  return index < 0 ? values.length - 1 : index;
}

export const TABLE_2: Exhibit = {
  name: "table-2",
  title: "inverse iteration for a separable potential",
  note: "The paper does not state its start, on which the count depends. Our default takes no iteration.",
  reproduce: (lab) =>
    lab.on(cube(3, 8, 10, 60), cube(3, 8, 20, 10), async (mesh, size) => {
      const problem = { task: "eigenstates", ...axesOf(mesh), potential: LATTICE };
      const exact = await lab.run(problem);
      const inverse = { shift: 0.9 * (exact.eigenvalues?.[0] ?? NaN) };
      const { trace = [] } = await lab.run({ ...problem, method: "inverse-iteration", inverse, tolerance: 1e-7 });
      const values = trace.map(({ eigenvalues }) => eigenvalues[0]);
      const rows = [
        compare("λ₁", "23.2878438176", values[values.length - 1], size, { within: 5e-12 }),
        compare("iterations", "9", settledAt(values, 1e-12), size, COUNT),
        compare("solves of the default method", "9", exact.solves, size, COUNT),
      ];
      return { rows };
    }),
};

export const TABLE_6: Exhibit = {
  name: "table-6",
  title: "multilevel inverse iteration for the stirrer",
  note:
    "The shift and the tolerance of PCG are the paper's. Our grids hand over by the elements' own polynomials, and " +
    "the paper's by linear interpolation.",
  async reproduce(lab) {
    const paper = [
      { cells: 5, iterations: "30", solves: "2242" },
      { cells: 10, iterations: "21", solves: "504" },
      { cells: 25, iterations: "11", solves: "231" },
    ];
    const stirrer = (mesh: Mesh): Problem => ({ task: "eigenstates", ...axesOf(mesh), ...STIRRER, tolerance: 1e-7 });
    const rows = await lab.on(cube(3, 8, 20, 25), cube(3, 8, 20, 10), async (mesh, size) => {
      const { levels = [], eigenvalues = [] } = await lab.run({
        ...stirrer(mesh),
        method: "inverse-iteration",
        inverse: { shift: 3.6, tolerance: 1e-12 },
        coarse: paper.slice(0, size.own ? 2 : 1).map(({ cells }) => ({ cells })),
      });
      const counts = paper.flatMap((level, k): Row[] => {
        const grid = sizeOf(cube(3, 8, 20, level.cells), cube(3, 8, 20, level.cells));
        return (["iterations", "solves"] as const).map((key) =>
          levels[k]
            ? compare(`level ${k + 1}, ${key}`, level[key], levels[k][key], grid, COUNT)
            : notRun(`level ${k + 1}, ${key}`, level[key], "only with --full"),
        );
      });
      return [compare("λ₁", "5.286155366963", eigenvalues[0], size, { within: 1e-12 }), ...counts];
    });
    const first = cube(3, 8, 20, 5);
    const { solves } = await lab.run(stirrer(first));
    return { rows: [...rows, compare("solves of the default method", "2242", solves, sizeOf(first, first), COUNT)] };
  },
};
