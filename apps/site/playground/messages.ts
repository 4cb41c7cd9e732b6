/** What the page and its worker tell each other. */
import type { Result } from "@sem/problem";
import type { Chart, Fact, Traits } from "@sem/problem/internal";

/** `auto` is WebGPU on real hardware, and otherwise Wasm. */
export type BackendChoice = "auto" | "wasm" | "webgpu";

/** A problem to run. `linked` says that a link brought it, so that its size is limited. */
export interface Job {
  readonly text: string;
  readonly backend: BackendChoice;
  readonly linked: boolean;
}

/** The coordinates of a problem, each with the part of it that is drawn. */
export interface Layout {
  readonly traits: Traits;
  readonly ranges: Readonly<Record<string, readonly [number, number]>>;
  readonly complex: boolean;
}

/** Which state or frame to draw, along which one or two coordinates, and where to hold the others. */
export interface Cut {
  readonly index: number;
  readonly axes: readonly string[];
  readonly at: Readonly<Record<string, number>>;
}

/** A field and the potential on a cut, with the last axis running fastest. */
export interface Section extends Cut {
  readonly coordinates: readonly Float64Array[];
  readonly real: Float64Array;
  readonly imaginary?: Float64Array;
  readonly potential: Float64Array;
  /** The largest modulus at the nodes of the whole field, so that a cut through a node does not show noise. */
  readonly peak: number;
  /** The same over all frames of an evolution. */
  readonly highest: number;
  readonly time?: number;
}

/** What the task says of its result. The worker makes it, so that the page need not load the tasks. */
export interface Summary {
  readonly facts: readonly Fact[];
  readonly charts: readonly Chart[];
}

/** An error, with the dotted key and the place in its formula where it has them. */
export interface Fault {
  readonly message: string;
  readonly key?: string;
  readonly position?: number;
}

/** A row of the benchmark. */
export type Timing = { readonly name: string } & (
  | { readonly shape: readonly number[]; readonly seconds: number; readonly error: number }
  | { readonly missing: string }
);

/** From the page. The worker takes one after another. */
export type Request =
  | { readonly kind: "run"; readonly job: Job }
  | { readonly kind: "cut"; readonly cut: Cut }
  | { readonly kind: "benchmark" };

/** From the worker. Each request ends with `done` or `failed`. */
export type Reply =
  | { readonly kind: "engine"; readonly name: string }
  | { readonly kind: "progress"; readonly stage: string; readonly fraction: number; readonly residuals: number[] }
  | { readonly kind: "layout"; readonly layout: Layout }
  | { readonly kind: "section"; readonly section: Section }
  | { readonly kind: "result"; readonly result: Result; readonly summary: Summary; readonly fields: number }
  | { readonly kind: "timing"; readonly timing: Timing }
  | { readonly kind: "failed"; readonly fault: Fault }
  | { readonly kind: "done" };

/** Passes a reply on. */
export type Send = (reply: Reply) => void;

/** The first field, along the first two coordinates and through the middle of the others. */
export function firstCut(
  { ranges }: Pick<Layout, "ranges">,
  axes: readonly string[] = Object.keys(ranges).slice(0, 2),
): Cut {
  const held = Object.entries(ranges).filter(([name]) => !axes.includes(name));
  return { index: 0, axes, at: Object.fromEntries(held.map(([name, [low, high]]) => [name, (low + high) / 2])) };
}
