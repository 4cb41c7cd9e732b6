import { grid, matrixVector } from "@sem/core";
import { mirrorSplit } from "@sem/core/driver";
import { cpuReference } from "@sem/cpu-reference";
import { separable } from "@sem/direct";
import { fourier } from "@sem/fourier";
import fc from "fast-check";
import { expect, test } from "vitest";

const close = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));

test("differentiates and interpolates every wave that it holds", () =>
  fc.assert(
    fc.property(fc.integer({ min: 3, max: 60 }), fc.nat(), (points, pick) => {
      const axis = fourier({ range: [-1, 2], points });
      const k = ((2 * Math.PI) / 3) * (pick % Math.ceil(points / 2));
      const wave = (x) => Math.sin(k * x + 1);
      const u = axis.nodes.map(wave);
      const places = [-1, 0.123, 2, 7.7];
      expect([...matrixVector(axis.interpolation(places), u)]).toEqual(close(places.map(wave), 11));
      expect([...matrixVector(axis.derivative(), u)]).toEqual(
        close(
          axis.nodes.map((x) => k * Math.cos(k * x + 1)),
          10,
        ),
      );
      expect([...matrixVector(axis.stiffness(), u)]).toEqual(
        close(
          u.map((value) => (3 / points) * k * k * value),
          9,
        ),
      );
      expect(mirrorSplit(axis.stiffness())).toBeDefined();
    }),
    { seed: 1, numRuns: 40 },
  ));

test("gives Mathieu's characteristic values, and no spurious level", async () => {
  const axis = fourier({ range: [0, 2 * Math.PI], points: 40 });
  const A = await separable(grid(await cpuReference(), { x: axis }), {
    potentials: [axis.nodes.map((x) => 2 * Math.cos(2 * x))],
  });
  // a₀, b₁, a₁, b₂ and a₂ at q = 1.
  expect(A.modes(5).map(({ value }) => value)).toEqual(
    close([-0.4551386, -0.11024882, 1.85910807, 3.91702477, 4.37130098], 7),
  );
});

test("starts exactly at the left end, and has finest modes of norm 1", () => {
  expect(fourier({ range: [0.1, 1], points: 3 }).nodes[0]).toBe(0.1);
  const axis = fourier({ range: [0, 4], points: 16 });
  const zigzag = axis.nodes.map((_, j) => (-1) ** j);
  expect([...matrixVector(axis.finestModes().finest, zigzag)]).toEqual(close([2, 0, 0, 0], 12));
});

test.each([
  [{ range: [1, 1], points: 4 }, "range"],
  [{ range: [0, 1], points: 2.5 }, "points"],
  [{ range: [0, 1], points: 4, cells: 2 }, "cells"],
])("refuses %j", (options, key) => {
  expect(() => fourier(options)).toThrow(expect.objectContaining({ key }));
});
