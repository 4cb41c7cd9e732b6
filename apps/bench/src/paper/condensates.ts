import { grid, scoped } from "@sem/core";
import { type GroundState, type GroundStateOptions, groundState } from "@sem/gpe";
import type { LineChart } from "@sem/io";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import { COUNT, compare, type Exhibit, type Findings, type Row, report } from "./exhibit.js";
import { cube, type Lab, type Mesh } from "./lab.js";
import { axesOf, LATTICE } from "./problems.js";
import { viewFindings } from "./views.js";

const OWN: Mesh = cube(3, 8, 20, 30);
/** The energies need the first grid. The counts do not depend on the grid, and are taken on the second. */
const [FINE, COARSE] = [cube(3, 8, 20, 10), cube(3, 8, 20, 5)];

const H1: GroundStateOptions = { method: "h1-flow", flow: { step: 0.1, shift: 20 } };
const AU: GroundStateOptions = { method: "au-flow" };

function search({ backend }: Lab, mesh: Mesh, options: GroundStateOptions): Promise<GroundState> {
  return scoped(async (scope) => {
    if (!("range" in mesh.axis)) throw new Error("The lattice needs a box.");
    const axis = qk(mesh.axis);
    const H = scope.own(await hamiltonian(grid(backend, { x: axis, y: axis, z: axis }), { potential: LATTICE }));
    return scope.own(await groundState(H, options));
  });
}

/** A run of a flow: its name, its options, and the iterations and solves of the paper, if it has them. */
type Flow = readonly [string, GroundStateOptions, string?, string?];

/** Runs the default method and the flows, and counts their work until the energy is within `accuracy`. */
function race(lab: Lab, interaction: number, accuracy: number, flows: readonly Flow[]): Promise<Findings> {
  return lab.on(OWN, COARSE, async (mesh, size) => {
    const best = await search(lab, mesh, { interaction });
    const errors = ({ trace }: GroundState): number[] => trace.map(({ energy }) => Math.abs(energy / best.energy - 1));
    const reached = (run: GroundState): number => errors(run).findIndex((error) => error < accuracy);
    const rows: Row[] = [];
    const runs = new Map([["Riemannian CG", best]]);
    for (const [name, options, iterations, solves] of flows) {
      const tolerance = Math.sqrt(accuracy) / 10;
      const run = await search(lab, mesh, { interaction, tolerance, maxIterations: 1500, ...options });
      runs.set(name, run);
      const [label, count] = [`β = ${interaction}, ${name}`, reached(run)];
      if (iterations === "not converging") {
        const row = report(label, iterations, count < 0 ? iterations : `${count} iterations`, size);
        rows.push({ ...row, verdict: count < 0 ? "agrees" : "better" });
      } else if (iterations)
        rows.push(compare(`${label}, iterations`, iterations, count < 0 ? NaN : count, size, COUNT));
      if (solves) rows.push(compare(`${label}, solves`, solves, run.trace[count]?.solves ?? NaN, size, COUNT));
    }
    rows.push(report(`β = ${interaction}, Riemannian CG, solves`, "", `${best.trace[reached(best)].solves}`, size));
    const chart = (label: string): LineChart => ({
      title: `The error of the energy at β = ${interaction}`,
      x: { label },
      y: { label: "|E − E*|/E*", log: true },
      curves: [...runs].map(([name, run]) => {
        const y = errors(run).slice(0, reached(run) + 1 || undefined);
        return { name, y, x: y.map((_, k) => (label === "solves" ? run.trace[k].solves : k)) };
      }),
    });
    return { rows, charts: { iterations: chart("iterations"), solves: chart("solves") } };
  });
}

function energyRows(lab: Lab, interaction: number, energy: string, level?: string): Promise<Row[]> {
  return lab.on(OWN, FINE, async (mesh, size) => {
    const found = await search(lab, mesh, { interaction });
    const rows = [compare(`β = ${interaction}, E`, energy, found.energy / 2, size, { within: 1e-11 })];
    if (level) rows.push(compare(`β = ${interaction}, λ`, level, found.chemicalPotential, size, { within: 1e-9 }));
    return rows;
  });
}

const NOTE = "The paper's E is half of `energy`. Its figure plots against GPU time, and ours against solves.";

export const TABLE_3: Exhibit = {
  name: "table-3",
  title: "the H¹ flow, with Figure 3",
  note: `Work until the energy is within 1e-14. ${NOTE} Our linear start has a trace in every well, which the flow must remove.`,
  async reproduce(lab) {
    const weak = await race(lab, 10, 1e-14, [
      ["H¹ from a constant", { ...H1, initial: "constant" }, "745"],
      ["H¹ from the linear state", { ...H1, initial: "linear" }, "175"],
    ]);
    const strong = await race(lab, 100, 1e-14, [
      ["H¹ from a constant", { ...H1, initial: "constant" }, "660"],
      ["H¹ from the linear state", { ...H1, initial: "linear" }, "405"],
      ["a_u from a constant", { ...AU, initial: "constant" }],
      ["a_u from the linear state", { ...AU, initial: "linear" }],
    ]);
    const rows = [
      ...(await energyRows(lab, 10, "14.1965761916", "32.4916917439")),
      ...weak.rows,
      ...(await energyRows(lab, 100, "20.6824463703", "47.7831207152")),
      ...strong.rows,
    ];
    return { rows, charts: strong.charts };
  },
};

export const TABLE_4: Exhibit = {
  name: "table-4",
  title: "the two flows at β = 1600, with Figure 4",
  note: `Work until the energy is within 1e-12. ${NOTE}`,
  async reproduce(lab) {
    const { rows, charts } = await race(lab, 1600, 1e-12, [
      ["a_u from a constant", { ...AU, initial: "constant" }, "66", "790"],
      ["a_u from the linear state", { ...AU, initial: "linear" }, "147", "1846"],
      ["H¹ from a constant", { ...H1, initial: "constant" }, "272", "544"],
      ["H¹ from the linear state", { ...H1, initial: "linear" }, "not converging"],
    ]);
    return { rows: [...(await energyRows(lab, 1600, "33.8022790055")), ...rows], charts };
  },
};

export const FIGURE_2: Exhibit = {
  name: "figure-2",
  title: "sections of the condensate",
  note: "The three planes through the origin are alike, so the data hold one.",
  reproduce: (lab) =>
    lab.on(FINE, COARSE, async (mesh, size) => {
      const range = { x: [-6, 6], y: [-6, 6] };
      const views = { line: { slice: "x", range: { x: range.x } }, plane: { slice: ["x", "y"], range } };
      const rows: Row[] = [];
      const pictures = new Map();
      for (const interaction of [0, 100, 1600]) {
        const found = await lab.run({ task: "ground-state", ...axesOf(mesh), potential: LATTICE, interaction, views });
        pictures.set(`β = ${interaction}`, found.views);
        const peak = Math.max(...(found.views?.line.values ?? []));
        rows.push(report(`β = ${interaction}, peak of ψ`, "a picture", peak.toFixed(4), size));
      }
      return { rows, ...viewFindings("The ground state along x", pictures) };
    }),
};
