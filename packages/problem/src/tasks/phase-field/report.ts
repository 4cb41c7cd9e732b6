import type { Topic } from "../../result/topic.js";
import { NORMS } from "../../result/topics/components.js";
import { energyTopic } from "../../result/topics/energy.js";
import { ERROR } from "../../result/topics/error.js";
import { INTEGRALS, observablesTopic } from "../../result/topics/observables.js";
import { GRADIENTS, PROBES } from "../../result/topics/probes.js";
import { seriesTopic, type Trace } from "../../result/topics/series.js";
import type { PhaseValues } from "./result.js";

const ENERGY: Trace = { stem: "energy", title: "Energy", label: "E(t)", value: ({ energy }) => energy };

const MASS_CHANGE: Trace = {
  stem: "mass",
  title: "Change of the mass",
  label: "∫ φ(t) − ∫ φ(0)",
  value: ({ mass = NaN }, { mass: start = NaN }) => mass - start,
};

const MASS: Topic<PhaseValues> = { cells: ({ mass }) => [{ group: "mass", name: "mass", value: mass }] };

/** How a phase field is shown. */
export const PHASE_REPORT: readonly Topic<PhaseValues>[] = [
  energyTopic<PhaseValues>("mass", ({ mass }) => mass),
  observablesTopic(INTEGRALS),
  seriesTopic("mass", INTEGRALS, [ENERGY, MASS_CHANGE]),
  PROBES,
  GRADIENTS,
  ERROR,
  MASS,
  NORMS,
];
