import type { Topic } from "../../result/topic.js";
import { COMPONENTS, NORMS } from "../../result/topics/components.js";
import { energyTopic } from "../../result/topics/energy.js";
import { ERROR } from "../../result/topics/error.js";
import { MEAN_VALUES, observablesTopic } from "../../result/topics/observables.js";
import { ENERGY_CHANGE, seriesTopic, type Trace } from "../../result/topics/series.js";
import type { EvolveValues } from "./result.js";

const NORM_CHANGE: Trace = {
  stem: "norm",
  title: "Change of the norm",
  label: "‖ψ(t)‖ − ‖ψ(0)‖",
  value: ({ norm }, first) => norm - first.norm,
};

/** How an evolution is shown. */
export const EVOLVE_REPORT: readonly Topic<EvolveValues>[] = [
  energyTopic<EvolveValues>("norm", ({ norm }) => norm),
  COMPONENTS,
  observablesTopic(MEAN_VALUES),
  seriesTopic("norm", MEAN_VALUES, [ENERGY_CHANGE, NORM_CHANGE]),
  ERROR,
  NORMS,
];
