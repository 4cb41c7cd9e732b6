import fc from "fast-check";
import { expect, test } from "vitest";
import { MOST_BYTES } from "../src/job.js";
import { Split } from "../src/split.js";
import { route } from "../src/tiles.js";

const sizeOf = (shape) => shape.reduce((a, b) => a * b);

test("shares follow each other, and are nearly equal unless all axes are split", () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 9 });
  const property = fc.property(shapes, fc.integer({ min: 1, max: 200 }), (shape, size) => {
    const split = new Split(shape, { rank: 0, size });
    let end = 0;
    for (let rank = 0; rank < size; rank++) {
      const { offset, count } = split.shareOf(rank);
      expect(offset).toBe(end);
      if (split.axes < shape.length) expect(count).toBeLessThanOrEqual((1.15 * sizeOf(shape)) / size);
      end += count;
    }
    expect(end).toBe(sizeOf(shape));
  });
  fc.assert(property, { seed: 1 });
});

test("a further axis is split when the first is too short", () => {
  const axesOf = (shape, size) => new Split(shape, { rank: 0, size }).axes;
  expect([axesOf([299, 299, 299], 2), axesOf(Array(9).fill(7), 16), axesOf([2, 99, 99], 3)]).toEqual([1, 3, 2]);
});

test.each([
  ["rows", 3e6, 1.5e6],
  ["one run", 3e6, 3e6],
])("a tile of 36 GB goes as %s in messages that MPI can count, which pair up", (_, width, columns) => {
  const jobs = [0, 1].map((rank) => ({ rank, size: 2 }));
  const rows = [{ offset: 0, count: (3000 * 1.5e6) / columns }];
  const tileOf = (rank) => ({ rows, columns: { offset: rank * (width - columns), count: columns }, stride: columns });
  const [first, second] = jobs.map((job) => route(job, new Split([3001, width], job), width, tileOf));
  const sizes = (pieces, peer) => pieces.filter((piece) => piece.peer === peer).map((piece) => [piece.rows, piece.run]);
  expect(sizes(first.ofShare, 1)).toEqual(sizes(second.ofTile, 0));
  expect(second.ofTile.reduce((sum, piece) => sum + 8 * piece.rows * piece.run, 0)).toBe(36e9);
  for (const { rows: count, stride, run } of [...first.ofShare, ...second.ofTile]) {
    expect(8 * ((count - 1) * stride + run)).toBeLessThanOrEqual(MOST_BYTES);
  }
});
