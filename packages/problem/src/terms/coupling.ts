import { type Expression, InputError, mul } from "@sem/core";
import { componentMatrix } from "@sem/gpe";
import { angularMomentum } from "@sem/schrodinger";
import { polarOf } from "../axes/radial.js";
import { optional, REAL, type ValuesOf } from "../file/schema.js";
import type { Setting } from "../tasks/task.js";
import { componentCount, NUMBER_OR_MATRIX, planMatrix, type Term } from "./term.js";

/** The keys of the linear terms that are not pointwise. */
export const COUPLING_KEYS = {
  rotation: optional(
    REAL,
    "The angular velocity Ω of the frame, which adds −Ω·L_z in the first two axes of space, or about the axis of a cylinder.",
  ),
  rabi: optional(
    NUMBER_OR_MATRIX,
    "The Rabi frequency of two components, which adds half of it times σₓ; or a symmetric matrix to add as it stands.",
  ),
} as const;

/** The linear terms that are not pointwise. */
export interface Couplings {
  /** Ω: a number, or a function of the time. */
  readonly rotation: Expression;
  readonly terms: readonly Term[];
}

/** Checks `rotation` and `rabi`. */
export function planCouplings(file: ValuesOf<typeof COUPLING_KEYS>, setting: Setting): Couplings {
  const rotation = setting.formulas.coefficient("rotation", file.rotation ?? 0);
  return { rotation, terms: [...planRotation(rotation, setting), ...planRabi(file.rabi ?? 0, setting)] };
}

function planRotation(rotation: Expression, { axes, particles }: Setting): Term[] {
  if (rotation === 0) return [];
  const polar = polarOf(axes);
  if (polar && polar.angle === undefined) {
    throw new InputError(
      "rotation",
      "only adds −Ω·m to a state of winding number m; put that in the potential, or give radial an angle.",
    );
  }
  const plane = [...axes].filter(([, { discrete }]) => !discrete).slice(0, 2);
  if (particles || plane.length < 2) {
    throw new InputError("rotation", "turns the first two axes of one particle; give two or more, and no particles.");
  }
  const [factor, folded] = typeof rotation === "number" ? [1, -rotation] : [mul(-1, rotation), 1];
  return [{ factor, arrays: 2, complex: true, build: (grid) => angularMomentum(grid, folded) }];
}

function planRabi(rabi: NonNullable<ValuesOf<typeof COUPLING_KEYS>["rabi"]>, setting: Setting): Term[] {
  if (Array.isArray(rabi)) return planMatrix("rabi", rabi, setting);
  const factor = setting.formulas.coefficient("rabi", rabi);
  if (factor === 0) return [];
  if (componentCount("rabi", setting) !== 2) {
    throw new InputError("rabi", "is a number, which couples two components; give a matrix with a row for each.");
  }
  const halfSigmaX = [0, 1].map((i) => [i / 2, (1 - i) / 2]);
  return [{ factor, arrays: 0, build: (grid) => componentMatrix(grid, halfSigmaX) }];
}
