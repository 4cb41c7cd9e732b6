import { isSparse, type Matrix } from "@sem/core";
import { type ProductSpec, sizeOf, type TransformSpec } from "@sem/core/driver";
import type { Limits } from "../device/limits.js";
import { blocksOf } from "./blocks.js";
import { multiplierAlong } from "./multiplier.js";
import type { LineKernel, PassSpec, View } from "./pass.js";
import { REGISTERS, SHORT_AXIS, type Stage, shortKernel } from "./short.js";
import { sparseKernel } from "./sparse.js";
import { tiledKernel } from "./tiled.js";
import type { Tiles } from "./tiles.js";

/** A pass before it is compiled. */
export type PlannedPass = readonly [PassSpec, LineKernel];

/** The axes from `first` up to `end`, which one pass takes together. */
interface Span {
  readonly first: number;
  readonly end: number;
  readonly short: boolean;
}

type Step = { readonly axis: number; readonly matrix: Matrix } | "multiplier";

export function planProduct(
  { shape, axis, matrix, accumulate }: ProductSpec,
  tiles: Tiles,
  limits: Limits,
): PlannedPass {
  const spec = { view: { ...viewOf(shape, axis, axis + 1), rows: matrix.rows }, planes: 1, accumulate };
  return [spec, kernelOf(spec, matrix, tiles, limits)];
}

/**
 * Forward along the axes from the first to the last, then back. The multiplier rides on the last forward pass. The
 * axes that cut a split field come first and last, so that all the others run on one chunk after another.
 */
export function planTransform(transform: TransformSpec, tiles: Tiles, limits: Limits): PlannedPass[] {
  const { shape, forward, backward, multiplier } = transform;
  const planes = transform.complex ? 2 : 1;
  const spans = spansOf(transform, planes);
  const along = (matrices: TransformSpec["forward"], span: Span): { span: Span; steps: Step[] }[] => {
    const steps = matrices.flatMap((matrix, axis) =>
      matrix && axis >= span.first && axis < span.end ? { axis, matrix } : [],
    );
    return steps.length > 0 ? [{ span, steps }] : [];
  };
  const trips = spans.flatMap((span) => along(forward, span));
  const back = spans.toReversed().flatMap((span) => along(backward, span));
  // With no pass to ride on, the multiplier gets one whose lines are single nodes.
  if (trips.length === 0 && (multiplier || back.length === 0)) {
    trips.push({ span: { first: shape.length, end: shape.length, short: true }, steps: [] });
  }
  const turn = trips.at(-1);
  if (multiplier) turn?.steps.push("multiplier");
  if (turn?.span.short && turn.span === back[0]?.span) turn.steps.push(...back.splice(0, 1)[0].steps);

  return [...trips, ...back].map(({ span: { first, end, short }, steps }) => {
    const scales = multiplier && steps.includes("multiplier") ? multiplierAlong(multiplier, first, end) : undefined;
    const spec = { view: viewOf(shape, first, end), planes, accumulate: false, multiplier: scales };
    const [step] = steps;
    if (!short && step !== "multiplier") return [spec, kernelOf(spec, step.matrix, tiles, limits)];
    const stageOf = (step: Step): Stage =>
      step === "multiplier" ? step : { axis: step.axis - first, matrix: blocksOf(step.matrix) };
    return [spec, shortKernel(spec, shape.slice(first, end), steps.map(stageOf))];
  });
}

/** Joins neighbouring short axes, from the last one on, as far as a thread's registers reach. */
function spansOf({ shape, forward, backward }: TransformSpec, planes: number): Span[] {
  const spans: Span[] = [];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    const matrices = [forward[axis], backward[axis]].filter((matrix) => matrix !== undefined);
    if (matrices.length === 0) continue;
    const short = matrices.every(isShort);
    const [next] = spans;
    const joins = short && next?.short && planes * sizeOf(shape.slice(axis, next.end)) <= REGISTERS;
    if (joins) spans[0] = { ...next, first: axis };
    else spans.unshift({ first: axis, end: axis + 1, short });
  }
  return spans;
}

function kernelOf(spec: PassSpec, matrix: Matrix, tiles: Tiles, limits: Limits): LineKernel {
  if (isSparse(matrix)) return sparseKernel(spec, matrix);
  if (!isShort(matrix)) return tiledKernel(spec, blocksOf(matrix), tiles, limits);
  const stages: Stage[] = [{ axis: 0, matrix: blocksOf(matrix) }];
  return shortKernel(spec, [matrix.columns], spec.multiplier ? [...stages, "multiplier"] : stages);
}

function isShort(matrix: Matrix): boolean {
  return !isSparse(matrix) && Math.max(matrix.rows, matrix.columns) <= SHORT_AXIS;
}

function viewOf(shape: readonly number[], first: number, end: number): View {
  const length = sizeOf(shape.slice(first, end));
  return { outer: sizeOf(shape.slice(0, first)), columns: length, rows: length, inner: sizeOf(shape.slice(end)) };
}
