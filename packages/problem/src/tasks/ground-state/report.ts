import { formatter, table } from "../../result/format.js";
import { numberedCells, type Topic } from "../../result/topic.js";
import { COMPONENTS, NORMS } from "../../result/topics/components.js";
import { energyTopic } from "../../result/topics/energy.js";
import { MEAN_VALUES, observablesTopic } from "../../result/topics/observables.js";
import type { GroundStateValues } from "./result.js";

const CHEMICAL_POTENTIAL: Topic<GroundStateValues> = {
  cells: ({ chemicalPotential }) => [{ group: "energy", name: "chemicalPotential", value: chemicalPotential }],
};

const VORTICES: Topic<GroundStateValues> = {
  lines({ vortices }) {
    if (!vortices) return [];
    const charge = vortices.reduce((sum, vortex) => sum + vortex.charge, 0);
    return [`  vortices: ${vortices.length}${vortices.length > 0 ? `, of total charge ${charge}` : ""}`];
  },
  cells: ({ vortices }) => [{ group: "vortices", name: "vortices", value: vortices?.length, kind: "count" }],
};

const EXCITATIONS: Topic<GroundStateValues> = {
  lines({ excitations = [], precision }) {
    const format = formatter(excitations, precision);
    const rows = excitations.map((value, k) => [`${k}`, format(value, precision === "f32" ? 1e-3 : 1e-8)]);
    return rows.length === 0 ? [] : table([["excitation", "frequency"], ...rows]);
  },
  tables: ({ excitations = [] }) => ({ excitations: [["mode", "frequency"], ...excitations.entries()] }),
  cells: ({ excitations }) => numberedCells("frequency", "excitation", excitations),
  spectra: ({ excitations }) =>
    excitations ? [{ stem: "excitations", title: "Excitations", levels: excitations }] : [],
};

/** How a ground state is shown. */
export const GROUND_STATE_REPORT: readonly Topic<GroundStateValues>[] = [
  energyTopic<GroundStateValues>("chemical potential", ({ chemicalPotential }) => chemicalPotential),
  CHEMICAL_POTENTIAL,
  COMPONENTS,
  VORTICES,
  EXCITATIONS,
  observablesTopic(MEAN_VALUES),
  NORMS,
];
