import type { Measurement, Status } from "../state/condensate.js";

/** A way down the energy, on the states of unit norm. */
export interface Method {
  /** The solves with operators of its own, which H's separable part does not count. */
  readonly solves: number;
  /** Whether every step ends with a measurement. If not, the residual comes from a recurrence. */
  readonly measures: boolean;
  /** Goes on from a state that was just measured, and forgets the earlier steps. */
  restart(status: Measurement): void;
  /** Takes one step, which updates the state and its residual. */
  step(): Promise<Status>;
}

/** The parameters of the two gradient flows. */
export interface FlowOptions {
  /** The step τ. The default is 1 for the a_u flow, and for the H¹ flow a little below its limit of stability. */
  readonly step?: number;
  /** The α of the H¹ flow's metric −κΔ + α. The default is the zero-point energy. */
  readonly shift?: number;
}
