import { InputError, mul } from "@sem/core";
import { angularMomentum } from "@sem/schrodinger";
import { polarOf } from "../axes/radial.js";
import type { Setting } from "../domain/setting.js";
import { optional, REAL } from "../file/schema.js";
import type { ScaledOperator, Term } from "./term.js";

const KEYS = {
  rotation: optional(
    REAL,
    "The angular velocity Ω of the frame, which adds −Ω·L_z in the first two axes of space, or about the axis of a cylinder.",
  ),
} as const;

/** −Ω·L_z, in a frame that turns. */
export const rotationTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["rotation"],
  part: "coupling",
  noun: "a rotation",
  plan(file, setting) {
    const rotation = setting.formulas.coefficient("rotation", file.rotation ?? 0);
    if (rotation === 0) return undefined;
    requirePlane(setting);
    const [factor, folded] = typeof rotation === "number" ? [1, -rotation] : [mul(-1, rotation), 1];
    const coupling: ScaledOperator[] = [
      { factor, arrays: 2, complex: true, build: (grid) => angularMomentum(grid, folded) },
    ];
    return { action: { coupling, rotation }, energy: (state) => state.expectation(coupling) };
  },
};

function requirePlane({ axes, particles }: Setting): void {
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
}
