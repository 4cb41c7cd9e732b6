/** What a field can be drawn as. */
export type Drawn = "value" | "density" | "phase" | "potential";

/** What the code outside a task has to know of it. It is plain data, which a worker can post to its page. */
export interface Traits {
  /** What it computes, as the title of a report. */
  readonly title: string;
  /** What its field is called: in pictures, and in files. */
  readonly field: { readonly symbol: string; readonly name: string };
  readonly pictures: Pictures;
  /** Whether it steps in time, so that its samples are the frames of an animation. */
  readonly stepsInTime: boolean;
  /** Whether its field is a travelling wave, which a wall may reflect and a layer absorb. */
  readonly propagatesWaves: boolean;
  /** Whether the ends of its axes may have values other than 0. */
  readonly takesBoundaryValues: boolean;
  /** Whether it iterates from the fields of another run, as from the last point of a sweep. */
  readonly takesStart: boolean;
  /** Whether `accuracy` can choose its grid: by its eigenvalues or its energy, and without those by its first field. */
  readonly takesAccuracy: boolean;
  /** Whether it can refine a result of f32 to f64. */
  readonly takesMixedPrecision: boolean;
}

/** How the fields of a task are drawn. */
export interface Pictures {
  /** The heading above one field. Above several it gains an s. */
  readonly heading: string;
  /** What is worth drawing of a field, the best first. The phase is drawn of complex fields only. */
  readonly quantities: readonly Drawn[];
  /** Whether its fields are numbered states, even if there is one. */
  readonly numbered?: boolean;
  /** Whether the squared modulus is a probability, whose marginals are drawn beyond three dimensions. */
  readonly marginals?: boolean;
}

/** The traits of a task that iterates to one answer. */
export const STATIONARY = {
  stepsInTime: false,
  propagatesWaves: false,
  takesBoundaryValues: false,
  takesStart: true,
  takesAccuracy: true,
  takesMixedPrecision: true,
} as const;

/** The traits of a task that steps in time. */
export const TIME_DEPENDENT = {
  stepsInTime: true,
  propagatesWaves: false,
  takesBoundaryValues: false,
  takesStart: false,
  takesAccuracy: false,
  takesMixedPrecision: false,
} as const;

/** The field of the quantum tasks. */
export const WAVE_FUNCTION: Traits["field"] = { symbol: "ψ", name: "psi" };
