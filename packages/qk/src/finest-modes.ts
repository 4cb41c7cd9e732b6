import { type Axis, type Matrix, sparseMatrix } from "@sem/core";
import { measureAt } from "@sem/core/internal";
import { legendre } from "./element.js";
import { byElement, type Mesh, unknownAt } from "./mesh.js";

/** In each cell, the highest Legendre polynomials and those just below: two of each where there are enough, for parity. */
export function finestModes(mesh: Mesh): ReturnType<Required<Axis>["finestModes"]> {
  const { cells, degree, size, points, widths } = mesh;
  const count = degree < 4 ? 1 : 2;
  const band = (highest: number): Matrix =>
    sparseMatrix(count * cells, size, (add) => {
      for (let m = 0; m < count; m++) {
        const rowOf = byElement(mesh, ({ nodes, weights }) => {
          const values = nodes.map((x) => (highest === m ? 1 : legendre(highest - m, x)[1]));
          const square = values.reduce((sum, value, j) => sum + weights[j] * value * value, 0);
          return values.map((value, j) => (weights[j] * value) / Math.sqrt(square));
        });
        widths.forEach((width, cell) => {
          const root = Math.sqrt((width / 2) * measureAt(mesh, points[(cell + 1) * degree] - width / 2));
          rowOf(cell).forEach((value, j) => {
            const unknown = unknownAt(mesh, cell * degree + j);
            if (unknown >= 0) add(count * cell + m, unknown, value * root);
          });
        });
      }
    });
  // A single mode passes through zero from cell to cell, so those of a low degree are judged together.
  return { finest: band(degree), below: band(degree - count), cells: count === 1 ? 1 : cells };
}
