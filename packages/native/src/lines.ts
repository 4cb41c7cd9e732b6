import { type CondensedMatrix, forEachEntry, type SparseMatrix } from "@sem/core";
import { type LineSolveSpec, ringCoefficients, sizeOf } from "@sem/core/driver";
import { Pass } from "./pass.js";
import { type Machine, Plan } from "./plan.js";
import { wideTile } from "./tiling.js";

/** `JOINT_VALUES` and `MODE_VALUES` of csrc/plan.h. */
const [JOINT_VALUES, MODE_VALUES] = [5, 6];
/** The multiply-adds that the rest of the work at a node is worth. */
const POINTWISE_WORK = 40;

/** Plans a line solve, unless its axis is too long for a panel. Its arrays are the input and the output. */
export function planLineSolve(machine: Machine, spec: LineSolveSpec): Plan | undefined {
  const { shape, precision, axis, matrix, spectrum } = spec;
  const extent = { precision, length: sizeOf(shape) };
  const plan = new Plan(machine, precision, [extent, extent], 3);
  const work = shape.map((n, k) => (k === axis ? 2 * matrix.forward.values.length + POINTWISE_WORK * n : 0));
  const tiling = wideTile(plan, { shape, work, planes: 1 }, axis);
  if (tiling.duration === Infinity) return undefined;
  const pass = new Pass(plan, tiling, shape, [0]);
  pass.solveLines(packCells(plan, matrix), spectrum);
  pass.finish([1], tiling.cycles);
  return plan;
}

/** For each cell, the number of its modes and the offset of its values, laid out as csrc/kernels/lines.h reads them. */
function packCells(plan: Plan, matrix: CondensedMatrix): [number, number][] {
  const { joints, poles, left, right, mass, excess, conductance } = matrix;
  const { blockRows } = plan.machine;
  const columns = [poles, left, right, ...ringCoefficients(matrix)];
  const cellOf = new Int32Array(poles.length);
  /** For each mode, the place of its row's first entry within the packed matrix of its cell. */
  const places = new Int32Array(poles.length);
  const cells = Array.from(joints, (joint, j) => {
    const modes = (joints[j + 1] ?? poles.length) - joint - 1;
    const pieces = Math.ceil(modes / blockRows);
    const [start, size] = [JOINT_VALUES + MODE_VALUES * modes, pieces * modes * blockRows];
    const values = new Float64Array(start + 2 * size);
    values.set([mass[j], excess[j], conductance[j]], 2);
    cellOf.fill(j, joint, joint + modes + 1);
    for (let piece = 0, row = 0; piece < pieces; piece++) {
      for (let r = 0, rows = Math.ceil((modes - row) / (pieces - piece)); r < rows; r++, row++) {
        places[joint + 1 + row] = piece * modes * blockRows + r;
        for (let k = 0; k < MODE_VALUES; k++)
          values[JOINT_VALUES + MODE_VALUES * row + k] = columns[k][joint + 1 + row];
      }
    }
    return { joint, modes, start, size, values };
  });
  [matrix.forward, matrix.backward].forEach((blocks: SparseMatrix, way) => {
    forEachEntry(blocks, (row, column, value) => {
      const { joint, start, size, values } = cells[cellOf[row]];
      values[row === joint ? way : start + way * size + places[row] + (column - joint - 1) * blockRows] = value;
    });
  });
  return cells.map(({ modes, values }) => [modes, plan.addValues(values)]);
}
