import type { Topic } from "../../result/topic.js";
import { ERROR } from "../../result/topics/error.js";
import { GRADIENTS, PROBES } from "../../result/topics/probes.js";
import type { SolveValues } from "./result.js";

const SOLVER: Topic<SolveValues> = {
  notes({ spectrum, stages = [] }) {
    const formats = stages.map(({ iteration, direction, residual }) => `${direction}/${residual} from ${iteration}`);
    return [
      ...(spectrum
        ? [`Preconditioned spectrum: about ${spectrum.map((end) => end.toPrecision(3)).join(" to ")}.`]
        : []),
      ...(formats.length > 0 ? [`Formats of direction/residual, by iteration: ${formats.join(", ")}.`] : []),
    ];
  },
};

/** How a solution is shown. */
export const SOLVE_REPORT: readonly Topic<SolveValues>[] = [PROBES, GRADIENTS, ERROR, SOLVER];
