import { abs2, add, grid, mul } from "@sem/core";
import { splitOperator } from "@sem/direct";
import { lowestStates } from "@sem/eig";
import { groundState } from "@sem/gpe";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";

const backend = await native({ threads: 1 });
afterAll(() => backend.dispose());

const axis = qk({ range: [-8, 8], degree: 16, cells: 5 });
const lattice = (depth) => ["x", "y"].map((x) => `${x}^2 + ${depth}*sin(pi*${x}/4)^2`).join(" + ");

// For β ≥ 0, ψ has the least energy exactly if μ is the lowest level of H + β|ψ|².
async function levelBelow(H, interaction, { state, chemicalPotential }) {
  const remainder = add(H.remainder ?? 0, mul(interaction, abs2(state)));
  const { values } = await lowestStates(await splitOperator(H.separable, { remainder }), { tolerance: 1e-5 });
  return chemicalPotential - values[0];
}

test("no false ground state in lattices, from starts that make steps flip wells", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 40, max: 150 }),
      fc.integer({ min: 30, max: 3000 }),
      fc.constantFrom("linear", "constant", "exp(-(x - 4)^2 - y^2)", "cos(pi*x/4)"),
      async (depth, interaction, initial) => {
        const H = await hamiltonian(grid(backend, { x: axis, y: axis }), { potential: lattice(depth) });
        const found = await groundState(H, { interaction, initial });
        expect(found.converged).toBe(true);
        expect(await levelBelow(H, interaction, found)).toBeLessThan(1e-4);
      },
    ),
    { seed: 3, numRuns: 8, examples: [[140, 3000, "linear"]] },
  ));
