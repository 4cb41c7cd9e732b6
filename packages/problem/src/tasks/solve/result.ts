import type { PrecisionStage } from "@sem/pcg";
import type { ErrorValues } from "../../result/topics/error.js";
import type { ProbeValues } from "../../result/topics/probes.js";

/** What `solve` adds to its result. */
export interface SolveValues extends ErrorValues, ProbeValues {
  /** For `solve`: the share of the nodes at which `residual` was computed; below 1 for a large direct solve. */
  readonly checked?: number;
  /** For `solve` by conjugate gradients: estimates of the least and greatest preconditioned eigenvalue. */
  readonly spectrum?: readonly [number, number];
  /** For `solve` by `amp-pcg`: the formats that it went through. */
  readonly stages?: readonly PrecisionStage[];
}
