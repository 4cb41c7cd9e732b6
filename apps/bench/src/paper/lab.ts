import { type Backend, MemoryError, type Precision } from "@sem/core";
import { type Problem, type Result, runProblem } from "@sem/problem";

/** A cube of one axis in every dimension. */
export interface Mesh {
  readonly dimensions: number;
  /** The axis, as a problem file gives it. */
  readonly axis:
    | { readonly range: readonly [number, number]; readonly degree: number; readonly cells: number }
    | { readonly basis: "hermite"; readonly points: number };
}

/** The grid that a value was computed on. */
export interface Size {
  readonly label: string;
  /** Whether it is the paper's. */
  readonly own: boolean;
}

/** A result with its residual history. */
export type Run = Result & { readonly history: readonly number[] };

/** Where the paper's problems run, and on which grids. */
export class Lab {
  readonly backend: Backend;
  /** Whether the paper's own grids are tried. */
  readonly full: boolean;

  constructor(backend: Backend, full: boolean) {
    this.backend = backend;
    this.full = full;
  }

  /** Runs a problem, and frees its fields. Unless `mayFail` is set, a run that does not converge is an error. */
  async run(problem: Problem, { precision = "f64" as Precision, mayFail = false } = {}): Promise<Run> {
    const run = await runProblem(this.backend, problem, { precision });
    run.dispose();
    if (!run.result.converged && !mayFail) throw new Error(`A run did not converge: ${run.result.reason}`);
    return { ...run.result, history: run.history };
  }

  /** Does the work on the paper's grid if that is wanted and fits in memory, and otherwise on the small one. */
  async on<T>(own: Mesh, small: Mesh, work: (mesh: Mesh, size: Size) => Promise<T>): Promise<T> {
    const found = this.full ? await ifItFits(() => work(own, sizeOf(own, own))) : undefined;
    return found ?? work(small, sizeOf(small, own));
  }
}

/** The result of the work, or nothing if the memory is too small for it. */
export async function ifItFits<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof MemoryError) return undefined;
    throw error;
  }
}

/** Q^degree on [−half, half]^dimensions. */
export function cube(dimensions: number, half: number, degree: number, cells: number): Mesh {
  return { dimensions, axis: { range: [-half, half], degree, cells } };
}

export function hermiteCube(dimensions: number, points: number): Mesh {
  return { dimensions, axis: { basis: "hermite", points } };
}

export function sizeOf(mesh: Mesh, own: Mesh): Size {
  const { axis, dimensions } = mesh;
  const kind = "points" in axis ? `Hermite ${axis.points}` : `Q${axis.degree} ${axis.degree * axis.cells - 1}`;
  return { label: `${kind}${"⁰¹²³⁴⁵⁶⁷⁸⁹"[dimensions]}`, own: JSON.stringify(mesh) === JSON.stringify(own) };
}
