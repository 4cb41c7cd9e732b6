import type { SteppingValues } from "../../result/stepping.js";
import type { EnergyValues } from "../../result/topics/energy.js";
import type { ErrorValues } from "../../result/topics/error.js";
import type { ObservableValues } from "../../result/topics/observables.js";
import type { ProbeValues } from "../../result/topics/probes.js";

/** What `cahn-hilliard` and `allen-cahn` add to their result. */
export interface PhaseValues extends SteppingValues, EnergyValues, ObservableValues, ProbeValues, ErrorValues {
  /** For `cahn-hilliard` and `allen-cahn`: ∫ φ at the end. */
  readonly mass?: number;
}
