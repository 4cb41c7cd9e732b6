/** The state of an evolution at one time. */
export interface Sample {
  /** The time. */
  readonly time: number;
  /** For a phase field: ∫ φ. */
  readonly mass?: number;
  /** ‖ψ‖, or ‖φ‖. */
  readonly norm: number;
  /** The energy. */
  readonly energy: number;
  /** With `observables`: their values, by name. */
  readonly observables?: Readonly<Record<string, number>>;
}

/** What a task that steps in time adds to its result. */
export interface SteppingValues {
  /** For steps in time: the time that was reached. */
  readonly time: number;
  /** For steps in time: the steps taken. */
  readonly steps: number;
  /** With `time.tolerance`: the steps that were taken again, shorter. */
  readonly rejectedSteps?: number;
  /** For steps in time: ‖ψ‖ or ‖φ‖ at the end. */
  readonly norm?: number;
  /** For steps in time: the relative change of what the equation conserves. A key is absent if it does not conserve that. */
  readonly drift?: {
    /** Of the mass of a phase field. */
    readonly mass?: number;
    /** Of the norm. */
    readonly norm?: number;
    /** Of the energy. */
    readonly energy?: number;
  };
  /** With `time.samples`: the state at the start and at each sample. */
  readonly series?: readonly Sample[];
}
