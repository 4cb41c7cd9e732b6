import { type Backend, MemoryError, PRECISIONS, type Precision } from "@sem/core";
import type { Plan } from "../plan/problem.js";

/** The n × n matrices, in f64, that are alive while an axis of n points is diagonalized, garbage included. */
const SETUP_MATRICES = 8;
/** Those that stay: the eigenvectors and their inverse, on the host and as the backend packs them. */
const KEPT_MATRICES = 4;
/** Diagonalizing takes time n³: beyond this it runs from many minutes to days, with no sign of life. */
const LONGEST_AXIS = 10_000;

/** The banded matrices of an axis, for each of its points. */
const BANDED_BYTES = 3000;

/** Throws a {@link MemoryError} unless the job fits. It goes by sizes alone, so a refusal is immediate. */
export function requireRoom(backend: Backend, precision: Precision, plan: Plan): void {
  const { axes, shape, unknowns, arrays, purpose = "the job" } = plan;
  // The longest axis is solved banded if it can be. A task that has to diagonalize it says so when it starts.
  const index = shape.lastIndexOf(Math.max(...shape));
  const dense = [...axes.values()][index].banded ? shape.with(index, 0) : shape;
  const longest = Math.max(...dense);
  const squares = dense.reduce((sum, size) => sum + size * size, 0);
  // Every process of a team holds all matrices.
  const copies = backend.team?.size ?? 1;
  const banded = copies * BANDED_BYTES * shape[index];
  const matrices =
    copies * 8 * (KEPT_MATRICES * squares + (SETUP_MATRICES - KEPT_MATRICES) * longest * longest) + banded;
  const array = unknowns * PRECISIONS[precision].bytes;
  const free = backend.freeMemory;
  // The larger of the two is blamed.
  if (arrays * array + banded >= matrices / 2) {
    backend.requireMemory({ shape, precision }, arrays + matrices / array, `axes: ${purpose}`);
  }
  if (arrays * array + matrices <= free && longest <= LONGEST_AXIS) return;

  const name = [...axes.keys()][dense.indexOf(longest)];
  const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`;
  const limit = longest > LONGEST_AXIS ? `only one axis may have over ${LONGEST_AXIS}` : `${gigabytes(free)} is free`;
  throw new MemoryError(
    `axes.${name}: has ${longest} unknowns, whose dense matrices bring the job to about ` +
      `${gigabytes(arrays * array + matrices)} of memory, and ${limit}. Use fewer cells of a higher degree, or edges ` +
      `with small cells only where they are needed${copies > 1 ? "; or fewer ranks on each machine" : ""}.`,
  );
}
