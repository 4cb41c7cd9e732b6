import type { Axis, Matrix } from "@sem/core";
import { verifiedAxis } from "@sem/core/internal";
import { derivative, finestModes, interpolation, stiffness } from "./matrices.js";
import { checked, type HermiteOptions } from "./options.js";
import { gaussRule } from "./rule.js";

/**
 * The whole line, spanned by the first `points` Hermite functions of x/scale. Its nodes are `scale` times those of the
 * Gauss–Hermite rule. The matrices are dense, and are built when they are first asked for.
 */
export function hermite(options: HermiteOptions): Axis {
  const { points: size, scale } = checked(options);
  const rule = gaussRule(size);
  const nodes = rule.nodes.map((x) => scale * x);
  const built: { stiffness?: Matrix; derivative?: Matrix } = {};
  return verifiedAxis({
    size,
    range: [-Infinity, Infinity],
    nodes,
    weights: rule.roots.map((root) => scale * root * root),
    stiffness: () => (built.stiffness ??= stiffness(rule, scale)),
    derivative: () => (built.derivative ??= derivative(rule, scale)),
    interpolation: (points) => interpolation(rule, nodes, scale, points),
    finestModes: () => finestModes(rule, scale),
  });
}

/** Checks the options as {@link hermite} does, and gives the number of unknowns without building the axis. */
export function hermiteSize(options: HermiteOptions): number {
  return checked(options).points;
}
