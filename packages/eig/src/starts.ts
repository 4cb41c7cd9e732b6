/** The caller's fields as starting vectors. */
import { abs2, add, call, div, type Expression, type Field, InputError, mul } from "@sem/core";
import type { Workspace } from "./workspace.js";

/** The noise on a separable mode. The remainder leaves a residual of this order anyway. */
const NOISE = 0.2;
/** Fields of the caller's are absent where their density is below this share of its mean over the box. */
const ABSENT = 1e-3;

/** A start of the caller's. */
export interface Given {
  readonly field: Field;
  /** The relative noise where any of the caller's fields is present. */
  readonly noise: number;
  /** The sum of the densities of those fields, from `cover`. */
  readonly cover: Field;
}

/** The relative noise at each node of a start: the full noise where the caller's fields are absent, and little elsewhere. */
export function noiseLevel(given?: Given): Expression {
  if (!given) return NOISE;
  const absence = div(ABSENT, add(ABSENT, call("real", given.cover)));
  return add(Math.min(given.noise, NOISE), mul(NOISE, absence, absence));
}

/** Sets `target` to the sum of the densities of the caller's fields, each of mean 1. */
export async function setCover(space: Workspace, initial: readonly Field[], target: Field): Promise<void> {
  for (const [j, field] of initial.entries()) {
    space.grid.assign(target, add(j > 0 ? target : 0, abs2(await meanSquareOne(space, field, j))));
  }
}

/** The caller's field number `index`, scaled to the mean square 1. */
export async function meanSquareOne({ grid, volume }: Workspace, given: Field, index: number): Promise<Expression> {
  const key = `initial.${index}`;
  await grid.requireFinite(given, key);
  const norm = await grid.norm(given);
  if (norm === 0) throw new InputError(key, "is 0 everywhere; give a field that resembles a state, or leave it out.");
  return mul(given, Math.sqrt(volume) / norm);
}
