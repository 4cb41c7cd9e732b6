import { grid, hostOperator, matrixMap, matrixOperator, mul, nodalSpace, sub } from "@sem/core";
import { separable } from "@sem/direct";
import { parseFormula } from "@sem/formula";
import { fourier } from "@sem/fourier";
import { componentMatrix, excitations, groundState } from "@sem/gpe";
import { native } from "@sem/native";
import { qk } from "@sem/qk";
import { hamiltonian } from "@sem/schrodinger";
import { describe, expect, test } from "vitest";

const backend = await native();
const nodesOf = ({ weights, nodes }) => ({ weights, coordinates: { x: nodes } });

/** A Hamiltonian, and the same as a bare operator on a space that has no axes, with a preconditioner. */
async function both(axes, potential, precision = "f64") {
  const H = await hamiltonian(grid(backend, axes, { precision }), { potential });
  const sets = Object.entries(axes).map(([name, { weights, nodes }]) => ({ weights, coordinates: { [name]: nodes } }));
  const bare = { grid: nodalSpace(backend, sets, { precision }), apply: (input, output) => H.apply(input, output) };
  const shift = 5 - H.separable.lowest;
  return { H, bare, preconditioner: { solve: (r, z) => H.separable.solve(r, z, { shift, scale: 1e7 }) } };
}

describe("a bare operator gives the ground state of its Hamiltonian", () => {
  const x = qk({ range: [-7, 7], degree: 8, cells: 5 });

  test.each([
    ["a trap", { x, y: x }, "x^2 + y^2 + x*y", { interaction: 100 }],
    ["no gas", { x }, "x^2 - 30", {}],
    ["a disordered lattice", { x }, "60*sin(1.5*x)^2 + sin(x + 1) + x^2/9", { interaction: 40 }],
    ["an attractive gas", { x }, "x^2/9", { interaction: -2 }],
    ["a quintic gas", { x }, "x^2", { nonlinearity: parseFormula("50*density^2", { variables: ["density"] }) }],
    ["the a_u flow", { x }, "x^2", { interaction: 10, method: "au-flow" }],
  ])("for %s, with a preconditioner and without", async (_, axes, potential, terms) => {
    const { H, bare, preconditioner } = await both(axes, potential);
    const expected = await groundState(H, terms);
    const free = backend.freeMemory;
    for (const [operator, options] of [
      [bare, { preconditioner }],
      [bare, {}],
      [H, { preconditioner }],
    ]) {
      using found = await groundState(operator, { ...terms, ...options });
      expect([found.converged, found.reason]).toEqual([true, undefined]);
      expect(found.energy).toBeCloseTo(expected.energy, 10);
      expect(found.chemicalPotential).toBeCloseTo(expected.chemicalPotential, 6);
      expect(Object.values(found.energies).reduce((a, b) => a + b)).toBeCloseTo(found.energy, 10);
      expect(Object.keys(found.energies)).toEqual(
        operator === H ? Object.keys(expected.energies) : ["linear", "interaction"],
      );
      expect(await H.grid.norm(sub(found.state, expected.state))).toBeLessThan(1e-5);
      if (operator === bare) expect(found.solves > 0).toBe("preconditioner" in options);
    }
    expect(backend.freeMemory).toBe(free);
  });

  test("from a start whose wells differ in sign", async () => {
    const { H, bare, preconditioner } = await both({ x }, "(x^2 - 4)^2");
    const [expected, found] = [
      await groundState(H, { interaction: 5 }),
      await groundState(bare, { interaction: 5, preconditioner, initial: "x" }),
    ];
    expect(found.energy).toBeCloseTo(expected.energy, 10);
  });

  test("in f32, in nanometres", async () => {
    const tiny = qk({ range: [-7e-9, 7e-9], degree: 6, cells: 5 });
    const { H, bare } = await both({ x: tiny }, "(1e18*x)^2", "f32");
    const [expected, found] = [
      await groundState(H, { interaction: 1e10 }),
      await groundState(bare, { interaction: 1e10 }),
    ];
    expect([found.converged, found.energy / expected.energy]).toEqual([true, expect.closeTo(1, 5)]);
  });
});

describe("on a ring of nodes", () => {
  const ring = fourier({ range: [0, 2 * Math.PI], points: 48 });
  const space = nodalSpace(backend, [nodesOf(ring)]);
  const H = matrixOperator(space, ring.stiffness(), { weak: true });

  test("a uniform gas has Bogoliubov's frequencies", async () => {
    const terms = { interaction: 6 * Math.PI };
    const { state, chemicalPotential } = await groundState(H, terms);
    expect(chemicalPotential).toBeCloseTo(3, 9);
    const laplacian = await separable(grid(backend, { x: ring }));
    for (const preconditioner of [undefined, { solve: (r, z) => laplacian.solve(r, z, { shift: 3 }) }]) {
      const { converged, frequencies } = await excitations(H, state, { ...terms, count: 3, preconditioner });
      expect([converged, ...frequencies]).toEqual([
        true,
        ...[1, 1, 4].map((k2) => expect.closeTo(Math.sqrt(k2 * (k2 + 6)), 7)),
      ]);
    }
  });

  test("an attractive gas leaves the uniform state for a soliton", async () => {
    // −ψ″ − g|ψ|²ψ = μψ on the whole line has μ = −g²/16.
    const { converged, chemicalPotential } = await groundState(H, { interaction: -10, tolerance: 1e-6 });
    expect([converged, chemicalPotential]).toEqual([true, expect.closeTo(-6.25, 3)]);
  });

  test("a mixture keeps its populations", async () => {
    const mixture = nodalSpace(backend, [{ weights: [1, 1], discrete: true }, nodesOf(ring)]);
    const nonlocal = componentMatrix(mixture, [
      [4, 1],
      [1, 2],
    ]);
    const kinetic = matrixOperator(mixture, ring.stiffness(), { axis: "x", weak: true });
    const { chemicalPotentials } = await groundState(kinetic, { nonlocal, populations: [1, 3] });
    expect(chemicalPotentials).toEqual([7, 7].map((level) => expect.closeTo(level / (2 * Math.PI), 8)));
  });

  test("what needs a Hamiltonian, and a faulty operator, are refused by name", async () => {
    await expect(groundState(H, { interaction: 1, method: "h1-flow" })).rejects.toThrow(/method: is h1-flow/);
    await expect(groundState(H, { interaction: 1, initial: "thomas-fermi" })).rejects.toThrow(
      /initial: is thomas-fermi/,
    );
    const late = { grid: space, apply: async (input, output) => output.write(await input.read()) };
    await expect(groundState(late)).rejects.toThrow(/H: has an async apply/);
    await expect(groundState(H, { nonlocal: late })).rejects.toThrow(/nonlocal: has an async apply/);
    await expect(groundState({ grid: space, apply: matrixMap(space, space, ring.derivative()).apply })).rejects.toThrow(
      /not self-adjoint/,
    );
  });
});

test("a frustrated operator keeps the signs of its ground state", async () => {
  // Two sites with the hopping +1: ψ = (1, −1)/√2 has the energy −1 + β/4.
  const space = nodalSpace(backend, [{ weights: [1, 1] }]);
  const { converged, energy } = await groundState(
    hostOperator(space, ([a, b]) => [b, a]),
    { interaction: 2 },
  );
  expect([converged, energy]).toEqual([true, expect.closeTo(-0.5, 12)]);
});

describe("on a chain of sites", () => {
  const n = 40;
  const chain = (hopping, potential, precision = "f64") =>
    hostOperator(nodalSpace(backend, [{ weights: Array(n).fill(1) }], { precision }), (u) =>
      u.map((value, i) => potential(i) * value + hopping(i) * (u[i - 1] ?? 0) + hopping(i + 1) * (u[i + 1] ?? 0)),
    );
  const trap = (i) => 0.05 * (i - 19.3) ** 2;

  test.each([
    [trap, 1000],
    [(i) => 4 * Math.cos(2 * Math.PI * 0.618034 * i), 100],
  ])("the signs of the hoppings, which are a gauge, do not change the energy (%#)", async (potential, interaction) => {
    const free = backend.freeMemory;
    {
      using expected = await groundState(
        chain(() => -1, potential),
        { interaction },
      );
      expect([expected.state.complex, expected.warnings]).toEqual([false, undefined]);
      for (const hopping of [() => 1, (i) => Math.sign(Math.sin(i * i + 1))]) {
        using found = await groundState(chain(hopping, potential), { interaction });
        expect([found.converged, found.energy, found.warnings]).toEqual([
          true,
          expect.closeTo(expected.energy, 9),
          undefined,
        ]);
      }
    }
    expect(backend.freeMemory).toBe(free);
  });

  test.each([
    ["f32", 1e4, 2],
    ["f64", 1e10, 4],
  ])("a constant only shifts the energy in %s", async (precision, constant, digits) => {
    const energy = async (offset) =>
      (
        await groundState(
          chain(
            () => -1,
            (i) => trap(i) + offset,
            precision,
          ),
          { interaction: 20 },
        )
      ).energy - offset;
    expect(await energy(constant)).toBeCloseTo(await energy(0), digits);
  });
});

test("a triangle of positive hoppings takes phases, which no real state can match", async () => {
  // Phases 120° apart give the lowest level, −1, at a uniform density.
  const H = hostOperator(nodalSpace(backend, [{ weights: [1, 1, 1] }]), ([a, b, c]) => [b + c, a + c, a + b]);
  const { converged, energy, state } = await groundState(H, { interaction: 6 });
  expect([converged, energy, state.complex]).toEqual([true, expect.closeTo(-1 + 6 / 6, 10), true]);
});

// E = −2ab + (β/2)(a⁴ + b⁴) on a² + b² = 1. Below β = −2 the gas traps itself on one site.
test.each([-1, -3, -10])("two sites at β = %d have their closed form, which is no collapse", async (interaction) => {
  const H = hostOperator(nodalSpace(backend, [{ weights: [1, 1] }]), ([a, b]) => [-b, -a]);
  const exact = interaction > -2 ? interaction / 4 - 1 : interaction / 2 + 1 / interaction;
  expect(await groundState(H, { interaction })).toMatchObject({ converged: true, energy: expect.closeTo(exact, 10) });
});

test.each([-1, 0])("a preconditioner that is %d times the identity is named", async (factor) => {
  const { H } = await both({ x: qk({ range: [-7, 7], degree: 8, cells: 5 }) }, "x^2");
  const preconditioner = { solve: (input, output) => H.grid.assign(output, mul(factor, input)) };
  await expect(groundState(H, { interaction: 5, preconditioner })).rejects.toThrow(/^preconditioner: is not positive/);
});
