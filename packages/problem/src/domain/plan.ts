import { AXIS_KEYS, planAxes } from "../axes/index.js";
import { polarOf } from "../axes/radial.js";
import type { ValuesOf } from "../file/schema.js";
import { CONSTANT_KEYS } from "../formulas/formulas.js";
import { expandParticles, PARTICLE_KEYS } from "./particles.js";
import type { Setting } from "./setting.js";

/** The keys that shape the domain, and name what its formulas may use. */
export const DOMAIN_KEYS = { ...AXIS_KEYS, ...CONSTANT_KEYS, ...PARTICLE_KEYS } as const;

type File = ValuesOf<typeof DOMAIN_KEYS>;

/** Checks those keys. `axes` is that key as the file would give it without `particles`. */
export function planDomain(file: File): { setting: Setting; axes: File["axes"] } {
  const { formulas, particles, axes: written } = expandParticles(file);
  const axes = planAxes({ axes: written }, formulas);
  polarOf(axes);
  const shape = [...axes.values()].map(({ size }) => size);
  const unknowns = shape.reduce((count, size) => count * size);
  return { setting: { formulas, particles, axes, shape, unknowns }, axes: written };
}
