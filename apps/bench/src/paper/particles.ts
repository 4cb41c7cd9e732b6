import type { Precision } from "@sem/core";
import { COUNT, compare, type Exhibit, type Findings, type Row } from "./exhibit.js";
import { cube, type Lab, type Mesh } from "./lab.js";
import { coulomb } from "./problems.js";
import { viewFindings } from "./views.js";

const VIEWS = { line: { slice: ["x1"] }, density: { density: ["x1", "y1"] }, correlation: { density: ["x1", "x2"] } };

/** A table of ground states, with the figure that shows two of them. */
interface Table {
  readonly own: Mesh;
  readonly small: Mesh;
  readonly precision: Precision;
  /** The relative accuracy of the paper's eigenvalues. */
  readonly within: number;
  /** A residual that gives the eigenvalue to that accuracy. */
  readonly tolerance: number;
  /** δ, λ₁ and the solves that the paper took. */
  readonly cases: readonly (readonly [number, string, string])[];
}

async function groundStates(lab: Lab, { own, small, precision, within, tolerance, cases }: Table): Promise<Findings> {
  const rows: Row[] = [];
  const pictures = new Map();
  for (const [softening, level, count] of cases) {
    const name = `δ = ${softening}`;
    const views = [0.01, 0.0001].includes(softening) ? { views: VIEWS } : {};
    const found = await lab.on(own, small, async (mesh, size) => {
      const { separable: _, ...operator } = coulomb(mesh, softening);
      return { size, ...(await lab.run({ task: "eigenstates", ...operator, ...views, tolerance }, { precision })) };
    });
    rows.push(compare(`${name}, λ₁`, level, found.eigenvalues?.[0] ?? NaN, found.size, { within, needsGrid: true }));
    rows.push(compare(`${name}, solves`, count, found.solves, found.size, { ...COUNT, needsGrid: true }));
    if (found.views) pictures.set(name, found.views);
  }
  return { rows, ...viewFindings("The ground state, with the other coordinates at 0", pictures) };
}

const NOTE =
  "The eigenvalues belong to the grid. Our solves are those of LOBPCG, the paper's those of inverse iteration.";

export const TABLE_10: Exhibit = {
  name: "table-10",
  title: "two particles in 2D, with Figure 5",
  note: NOTE,
  reproduce: (lab) =>
    groundStates(lab, {
      ...{ own: cube(4, 8, 10, 10), small: cube(4, 8, 10, 3), precision: "f64", within: 1e-11, tolerance: 1e-8 },
      cases: [
        [0.1, "5.060514417326", "121"],
        [0.01, "5.221829172892", "204"],
        [0.001, "5.400105827385", "4286"],
        [0.0001, "5.444872472429", "5816"],
      ],
    }),
};

export const TABLE_13: Exhibit = {
  name: "table-13",
  title: "two particles in 3D, with Figure 6",
  note: `${NOTE} It computes in TF32, which has three digits, and we in f32.`,
  reproduce: (lab) =>
    groundStates(lab, {
      ...{ own: cube(6, 5, 16, 2), small: cube(6, 5, 6, 2), precision: "f32", within: 1e-3, tolerance: 1e-3 },
      cases: [
        [0.01, "6.792689", "31"],
        [0.001, "6.844492", "99"],
        [0.0001, "6.861799", "331"],
      ],
    }),
};

export const TABLE_16: Exhibit = {
  name: "table-16",
  title: "three particles in 3D in f32, with Figure 7",
  note: `${NOTE} On its grid ours are lower by 3e-3. They are Rayleigh quotients, which bound λ₁ from above, so the paper's are too high.`,
  reproduce: (lab) =>
    groundStates(lab, {
      ...{ own: cube(9, 3, 5, 2), small: cube(9, 3, 3, 2), precision: "f32", within: 1e-5, tolerance: 1e-3 },
      cases: [
        [0.01, "11.7561", "110"],
        [0.001, "11.9268", "349"],
        [0.0001, "11.9502", "708"],
      ],
    }),
};
