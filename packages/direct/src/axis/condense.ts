import { type CondensedMatrix, forEachEntry, isSparse, type Matrix, sparseMatrix } from "@sem/core";
import { symmetricEigen } from "../eigen/symmetric.js";
import type { AxisOperator } from "./operator.js";

/** Cells of a low degree are joined until they have this many points, which keeps the ring of joints short. */
const SHORTEST_CELL = 8;

/** Node 0, and nodes that no entry of the matrix jumps over. Entries of node 0 may go round the back of the axis. */
export function jointsOf(matrix: Matrix): Int32Array {
  const { rows } = matrix;
  if (!isSparse(matrix)) return Int32Array.of(0);
  const reach = Int32Array.from({ length: rows }, (_, node) => node);
  forEachEntry(matrix, (row, column) => {
    if (row === 0 && 2 * column > rows) reach[column] = rows;
    else reach[row] = Math.max(reach[row], column);
  });
  const joints = [0];
  for (let node = 1, farthest = reach[0]; node < rows; farthest = Math.max(farthest, reach[node++])) {
    if (farthest <= node && node - joints[joints.length - 1] >= SHORTEST_CELL) joints.push(node);
  }
  return Int32Array.from(joints);
}

/** The most points in a cell. */
export function longestCell(joints: Int32Array, size: number): number {
  return joints.reduce((most, joint, j) => Math.max(most, (joints[j + 1] ?? size) - joint), 0);
}

/** The static condensation of (operator − floor)/unit, in the weak form and with the weights over their mean. */
export function condense(operator: AxisOperator, joints: Int32Array, unit: number): CondensedMatrix {
  const { size, stiffness, kinetic, potential, floor } = operator;
  const count = joints.length;
  const mean = operator.weights.reduce((sum, weight) => sum + weight) / size;
  const weights = operator.weights.map((weight) => weight / mean);
  const roots = weights.map(Math.sqrt);
  const factor = kinetic / mean / unit;
  const heights = potential.map((value) => (value - floor) / unit);
  const rowSums = operator.rowSums.map((sum, i) => factor * sum + weights[i] * heights[i]);

  const cellOf = new Int32Array(size);
  const blocks = Array.from(joints, (joint, j) => {
    const end = joints[j + 1] ?? size;
    cellOf.fill(j, joint, end);
    return new Float64Array((end - joint - 1) ** 2);
  });
  const [poles, left, right, toLeft, toRight] = [1, 0, 0, 0, 0].map((value) => new Float64Array(size).fill(value));
  const conductance = new Float64Array(count);
  forEachEntry(stiffness, (row, column, entry) => {
    const [cell, value] = [cellOf[row], factor * entry];
    const first = joints[cell] + 1;
    if (row < first) {
      // In a ring of two, the first cell takes all that lies between the joints.
      const isNext = column === joints[(cell + 1) % count] && (column > row || count > 2);
      if (isNext) conductance[cell] -= value;
    } else if (column === first - 1) toLeft[row] = -value / roots[row];
    else if (cellOf[column] !== cell) toRight[row] = -value / roots[row];
    else {
      const place = (row - first) * ((joints[cell + 1] ?? size) - first) + column - first;
      blocks[cell][place] = value / (roots[row] * roots[column]) + (row === column ? heights[row] : 0);
    }
  });

  const excess = Float64Array.from(joints, (joint) => rowSums[joint]);
  const modes = blocks.map((block, cell) => {
    const [first, n] = [joints[cell] + 1, Math.sqrt(block.length)];
    if (n === 0) return block;
    const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: block });
    for (let m = 0, mode = first; m < n; m++, mode++) {
      let rowSum = 0;
      for (let i = 0; i < n; i++) {
        const entry = vectors[m * n + i];
        left[mode] += entry * toLeft[first + i];
        right[mode] += entry * toRight[first + i];
        rowSum += (entry * rowSums[first + i]) / roots[first + i];
      }
      poles[mode] = values[m];
      excess[cell] += (left[mode] * rowSum) / values[m];
      excess[(cell + 1) % count] += (right[mode] * rowSum) / values[m];
      conductance[cell] += (left[mode] * right[mode]) / values[m];
    }
    return vectors;
  });
  const [forward, backward] = [true, false].map((isForward) =>
    sparseMatrix(size, size, (put) =>
      modes.forEach((vectors, cell) => {
        const [joint, n] = [joints[cell], Math.sqrt(vectors.length)];
        put(joint, joint, isForward ? weights[joint] : 1);
        for (let k = 0; k < vectors.length; k++) {
          const [mode, node] = [joint + 1 + Math.floor(k / n), joint + 1 + (k % n)];
          if (isForward) put(mode, node, vectors[k] * roots[node]);
          else put(node, mode, vectors[k] / roots[node]);
        }
      }),
    ),
  );
  const mass = Float64Array.from(joints, (joint) => weights[joint]);
  return { joints, forward, backward, poles, left, right, mass, excess, conductance };
}
