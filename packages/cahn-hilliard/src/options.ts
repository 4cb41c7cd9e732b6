import {
  abs2,
  derivative,
  type Expression,
  type Field,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  mul,
  type RunOptions,
  requireInteger,
  requirePositive,
  sub,
  substitute,
  variable,
} from "@sem/core";
import { parseFormula } from "@sem/formula";
import { stepCount } from "@sem/splitting/internal";
import { keepsConstants } from "./eigenbasis.js";
import type { PhaseMeasures } from "./meter.js";

/** Backward differences of order 1 and 2, and exponential time differencing of order 1 and 2. */
export type PhaseScheme = "bdf1" | "bdf2" | "etd1" | "etdrk2";

/** The equation ∂φ/∂t = mΔμ + g or ∂φ/∂t = −mμ + g, with μ = −εΔφ + F′(φ)/ε, and its steps. */
export interface PhaseOptions extends RunOptions {
  /** `cahn-hilliard`, the default, is the first and conserves ∫ φ. `allen-cahn` is the second. */
  readonly equation?: "cahn-hilliard" | "allen-cahn";
  /** ε. With the default F, a flat interface is tanh(x/(√2 ε)). */
  readonly epsilon: number;
  /** m (1). */
  readonly mobility?: number;
  /** F: a formula of `phi` and the coordinates, or an expression with `variable("phi")`. The default is (φ² − 1)²/4. */
  readonly freeEnergy?: string | Expression;
  /** S, which moves Sφ/ε from the explicit part of μ to the implicit one. It is 2 unless `freeEnergy` is given. */
  readonly stabilization?: number;
  /** g: a formula of the coordinates and `t`, or an expression with `variable("t")` (0). */
  readonly source?: string | Expression;
  /** The time to reach from 0. */
  readonly end: number;
  /** The longest step. The steps are equal. */
  readonly step: number;
  /** The default is `bdf2`. */
  readonly scheme?: PhaseScheme;
  /** How many times after the start to call `observe`, at evenly spread steps. The last is `end` (1). */
  readonly samples?: number;
  /** Is called and awaited at the start and at each sample, when φ holds the state. It must not change φ. */
  readonly observe?: (measures: PhaseMeasures) => void | Promise<void>;
}

/** The options once they are checked. */
export interface Model {
  readonly conserves: boolean;
  readonly epsilon: number;
  readonly mobility: number;
  readonly stabilization: number;
  readonly scheme: PhaseScheme;
  readonly steps: number;
  /** The length of a step. */
  readonly step: number;
  readonly source?: Expression;
  /** F of a value. */
  freeEnergy(phi: Expression): Expression;
  /** F′ of a value. */
  force(phi: Expression): Expression;
}

/** The fields that each scheme holds. */
const ARRAYS: Readonly<Record<PhaseScheme, number>> = { bdf1: 3, bdf2: 3, etd1: 4, etdrk2: 5 };
/** F″ in the wells of the default F. */
const WELL_CURVATURE = 2;

/** The real full-size arrays that `evolvePhase` needs beside φ. */
export function phaseArrays({ scheme = "bdf2", source }: Pick<PhaseOptions, "scheme" | "source">): number {
  if (!Object.hasOwn(ARRAYS, scheme)) {
    throw new InputError("scheme", `is ${scheme}; use one of ${Object.keys(ARRAYS).join(", ")}.`);
  }
  return ARRAYS[scheme] + (source === undefined ? 0 : 1);
}

/** Checks the arguments of `evolvePhase`. */
export function readModel(grid: Grid, phi: Field, options: PhaseOptions): Model {
  const { equation = "cahn-hilliard", epsilon, mobility = 1, end, scheme = "bdf2", samples = 1 } = options;
  if (equation !== "cahn-hilliard" && equation !== "allen-cahn") {
    throw new InputError("equation", `is ${equation}; use cahn-hilliard or allen-cahn.`);
  }
  const conserves = equation === "cahn-hilliard";
  checkGrid(grid, conserves);
  if (phi?.kind !== "field" || phi.complex || phi.precision !== grid.precision) {
    throw new InputError("phi", "is not a real field of this grid; make one with grid.sample.");
  }
  for (const [key, value] of Object.entries({ epsilon, mobility, end })) requirePositive(key, value);
  requireInteger("samples", samples, 1);
  const { stabilization = options.freeEnergy === undefined ? WELL_CURVATURE : undefined } = options;
  if (stabilization === undefined || !(stabilization >= 0 && stabilization < Infinity)) {
    throw new InputError(
      "stabilization",
      `is ${stabilization ?? "missing"}; give the largest F″ between the phases of freeEnergy, or 0 for none.`,
    );
  }
  const steps = stepCount(end, options.step);
  const { freeEnergy: written = mul(0.25, abs2(sub(abs2(variable("phi")), 1))) } = options;
  const energy = readFormula(grid, "freeEnergy", written, "phi");
  const of =
    (formula: Expression) =>
    (value: Expression): Expression =>
      substitute(formula, (leaf) => (leaf.kind === "variable" ? value : leaf));
  return {
    ...{ conserves, epsilon, mobility, stabilization, scheme, steps, step: end / steps },
    source: options.source === undefined ? undefined : readFormula(grid, "source", options.source, "t"),
    freeEnergy: of(energy),
    force: of(derivative(energy, "phi")),
  };
}

function checkGrid({ names, axes, single }: Grid, conserves: boolean): void {
  if (single) throw new InputError("precision", "is mixed, but time steps cannot be refined; use f32 or f64.");
  for (const [k, axis] of axes.entries()) {
    if (axis.discrete || !axis.range.every(Number.isFinite)) {
      throw new InputError(`axes.${names[k]}`, "is not a finite interval, as a phase field needs; give it a range.");
    }
    if (axis.radial?.angle !== undefined) {
      throw new InputError(
        `axes.${axis.radial.angle}`,
        "is an angle, which a phase field cannot have; use a radius alone, or Cartesian axes.",
      );
    }
    if (conserves && !keepsConstants(axis)) {
      throw new InputError(
        `axes.${names[k]}.boundary`,
        "lets mass through, which the Cahn–Hilliard equation conserves; use neumann or periodic.",
      );
    }
  }
}

function readFormula({ names }: Grid, key: string, given: string | Expression, name: string): Expression {
  const formula =
    typeof given === "string" ? parseFormula(given, { coordinates: names, variables: [name], key }) : given;
  if (isComplex(formula)) throw new InputError(key, "is complex; give a real formula.");
  for (const leaf of leavesOf(formula)) {
    if (leaf.kind !== "variable" || leaf.name === name) continue;
    throw new InputError(key, `uses ${leaf.name}, which has no value; use ${name} and the coordinates.`);
  }
  return formula;
}
