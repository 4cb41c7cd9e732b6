import { forEachEntry, isSparse, matrixVector, sparseMatrix } from "@sem/core";
import { mirrorSplit } from "@sem/core/driver";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { expectClose, noise, someMatrix } from "./support.js";

test("sparseMatrix sums entries that come in any order", () => {
  const entries = fc.array(fc.tuple(fc.nat(4), fc.nat(6), fc.integer()), { maxLength: 300, size: "max" });
  fc.assert(
    fc.property(entries, (triples) => {
      const expected = Matrix.zeros(5, 7);
      for (const [i, j, value] of triples) expected.set(i, j, expected.get(i, j) + value);
      const matrix = sparseMatrix(5, 7, (add) => {
        for (const triple of triples) add(...triple);
      });
      const found = [];
      forEachEntry(matrix, (i, j, value) => found.push([7 * i + j, value]));
      const places = [...new Set(triples.map(([i, j]) => 7 * i + j))].sort((a, b) => a - b);
      expect(found).toEqual(places.map((place) => [place, expected.to1DArray()[place]]));
      expect([isSparse(matrix), matrix.values.length]).toEqual([true, places.length]);
      const vector = [...noise(7)];
      expectClose(matrixVector(matrix, vector), expected.mmul(Matrix.columnVector(vector)).to1DArray(), 0);
    }),
    { seed: 1 },
  );
});

test("entries outside the matrix, and products that do not fit, are refused", () => {
  for (const [i, j] of [
    [2, 0],
    [0, 3],
    [-1, 0],
    [0, 0.5],
  ]) {
    expect(() => sparseMatrix(2, 3, (add) => add(i, j, 1))).toThrow(/has no entry/);
  }
  expect(() => matrixVector(someMatrix(2, 3), [1, 2])).toThrow(/3 columns/);
  expect(() => matrixVector(someMatrix(2, 2, { complex: true }), [1, 2])).toThrow(/is complex/);
});

describe("mirrorSplit", () => {
  /** The folding matrix, as the documentation of MirrorSplit describes it. */
  function folding(n, fixed) {
    const pairs = Math.floor((n - fixed) / 2);
    const matrix = Matrix.eye(n);
    for (let j = 0; j < pairs; j++) {
      const row = n - pairs + j;
      matrix.set(fixed + j, n - 1 - j, 1);
      matrix
        .set(row, row, 0)
        .set(row, fixed + j, 1)
        .set(row, n - 1 - j, -1);
    }
    return matrix;
  }

  function assembled({ fixed, foldsInput, unfoldsOutput, even, odd }) {
    const n = even.rows + odd.rows;
    const part = (key) => {
      const blocks = Matrix.zeros(n, n);
      forEachEntry(even, (i, j, _, k) => blocks.set(i, j, even[key][k]));
      forEachEntry(odd, (i, j, _, k) => blocks.set(even.rows + i, even.rows + j, odd[key][k]));
      const right = foldsInput ? blocks.mmul(folding(n, fixed)) : blocks;
      return Float64Array.from((unfoldsOutput ? folding(n, fixed).transpose().mmul(right) : right).to1DArray());
    };
    return { rows: n, columns: n, values: part("values"), imaginary: even.imaginary && part("imaginary") };
  }

  const patterns = [0, 1].flatMap((fixed) => [
    [fixed, true, false],
    [fixed, false, true],
    [fixed, true, true],
  ]);
  const split = (n, [fixed, foldsInput, unfoldsOutput], complex) => {
    const pairs = Math.floor((n - fixed) / 2);
    const [even, odd] = [n - pairs, pairs].map((size, k) => someMatrix(size, size, { complex, seed: 5 * k }));
    return { fixed, foldsInput, unfoldsOutput, even, odd };
  };

  test.each(patterns)("recovers the blocks with fixed = %i, folding %s, unfolding %s", (...pattern) => {
    for (let n = 2 + pattern[0]; n <= 11; n++) {
      for (const complex of [false, true]) {
        const expected = split(n, pattern, complex);
        expect(mirrorSplit(assembled(expected))).toEqual(expected);
      }
    }
  });

  test.each(patterns)("sees one wrong bit with fixed = %i, folding %s, unfolding %s", (...pattern) => {
    for (const n of [6, 7]) {
      for (const key of ["values", "imaginary"]) {
        for (let k = 0; k < n * n; k++) {
          const matrix = assembled(split(n, pattern, true));
          matrix[key][k] += 2 ** -50;
          const found = mirrorSplit(matrix);
          // An entry that is its own image may take any value.
          if (found) expect(assembled(found)).toEqual(matrix);
        }
      }
    }
  });

  test("finds nothing in other matrices", () => {
    const identity = sparseMatrix(2, 2, (add) => [0, 1].map((i) => add(i, i, 1)));
    for (const matrix of [someMatrix(1, 1), someMatrix(5, 5), someMatrix(2, 4), identity]) {
      expect(mirrorSplit(matrix)).toBeUndefined();
    }
  });
});
