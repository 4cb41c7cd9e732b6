import type { DenseMatrix, Grid } from "@sem/core";
import type { AxisBasis } from "../axis/basis.js";
import { multiply } from "../eigen/multiply.js";
import type { Spectrum } from "./spectrum.js";

/** How many of a backend's multiply-adds take as long as one on the host. */
const HOST_SLOWNESS = 16;
/** Checking and packing one entry of a matrix, in multiply-adds on the host. */
const ENTRY_COST = 100;
/** A sine, a cosine and the further trips through memory at one node, in a backend's multiply-adds. */
const MULTIPLIER_COST = 100;
/** With fewer lines than this along an axis, reading the matrices takes the time, and complex ones are the larger. */
const FEW_LINES = 8;

/**
 * Whether `uses` propagations repay the building of {@link propagatorMatrices}. A complex matrix takes three real
 * products, where the way through the eigenbasis takes four and a multiplier. It goes by sizes alone, so that a run
 * can be repeated bit for bit.
 */
export function matricesPay({ backend, shape, size }: Grid, spectrum: Spectrum, uses: number): boolean {
  // Without a fused transform, a complex product in place takes four real ones and a copy of the field.
  if (!backend.hasFastPath("transform") || size < FEW_LINES * Math.max(...shape)) return false;
  const bases = shape.map((_, k) => spectrum.basis(k));
  const share = ({ mirror }: AxisBasis): number => (mirror ? 0.5 : 1);
  let building = 0;
  for (const basis of new Set(bases)) {
    const n = basis.values.length;
    building += n * n * (2 * n * share(basis) ** 2 + ENTRY_COST);
  }
  const saving = bases.reduce((sum, basis) => sum + basis.values.length * share(basis), MULTIPLIER_COST);
  return uses * size * saving > HOST_SLOWNESS * building;
}

/** One complex matrix for each axis, whose tensor product is exp(−i·time·A). Axes that are alike have the same one. */
export function propagatorMatrices(spectrum: Spectrum, time: number): DenseMatrix[] {
  const { unit, lowest, operators } = spectrum;
  const bases = operators.map((_, k) => spectrum.basis(k));
  const matrices = new Map<AxisBasis, DenseMatrix>();
  return bases.map((basis, k) => {
    // An equal share of the lowest level keeps axes alike whose potentials differ by a constant.
    const angles = spectrum.gaps(k).map((gap) => -time * (gap * unit + lowest / bases.length));
    const matrix = matrices.get(basis) ?? rotation(basis, angles);
    matrices.set(basis, matrix);
    return matrix;
  });
}

/** backward · diag exp(i·angles) · forward. On a mirror-symmetric axis one quarter is computed, and reflected. */
function rotation(basis: AxisBasis, angles: Float64Array): DenseMatrix {
  const { mirror } = basis;
  const n = angles.length;
  const [values, imaginary] = [angles.map(Math.cos), angles.map(Math.sin)].map((factors) => {
    if (!mirror) return corner(basis, factors, n, 0, n);
    const { evens, image } = mirror;
    const [even, odd] = [corner(basis, factors, evens, 0, evens), corner(basis, factors, evens, evens, n)];
    const whole = new Float64Array(n * n);
    for (let i = 0; i < evens; i++) {
      const [row, imageRow] = [i * n, image(i) * n];
      for (let j = 0, k = i * evens; j < evens; j++, k++) {
        whole[row + j] = whole[imageRow + image(j)] = even[k] + odd[k];
        whole[row + image(j)] = whole[imageRow + j] = even[k] - odd[k];
      }
    }
    return whole;
  });
  return { rows: n, columns: n, values, imaginary };
}

/** The first `size` rows and columns of backward · diag factors · forward, over the modes from `first` up to `end`. */
function corner(basis: AxisBasis, factors: Float64Array, size: number, first: number, end: number): Float64Array {
  const { forward, backward } = basis;
  const n = factors.length;
  const count = end - first;
  const left = new Float64Array(size * count);
  const right = new Float64Array(count * size);
  for (let m = 0; m < count; m++) {
    const mode = first + m;
    for (let i = 0; i < size; i++) left[i * count + m] = backward.values[i * n + mode] * factors[mode];
    right.set(forward.values.subarray(mode * n, mode * n + size), m * size);
  }
  const values = new Float64Array(size * size);
  const modes = Array.from({ length: count }, (_, m) => m);
  multiply({ values, start: 0, stride: size }, { values: left, start: 0, stride: count }, size, right, modes, size);
  return values;
}
