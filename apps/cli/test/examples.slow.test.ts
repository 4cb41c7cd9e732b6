import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { EXAMPLES, sem } from "./support.js";

describe.concurrent("examples", () => {
  const near = (expect, values, digits) => values.map((value) => expect.closeTo(value, digits));
  const checks = {
    // Liu and Zhang, Table 6.
    stirrer: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [5.286155366963], 11)),
    oscillator: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1, 2, 2, 3, 3, 3], 10)),
    // From a sinc collocation with 401 points.
    "double-well": (expect, { eigenvalues }) =>
      expect(eigenvalues).toEqual(near(expect, [2.1678729862, 2.1954716552, 5.5173722138, 6.2501899924], 9)),
    hermite: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1.5, 2.5, 3.5, 3.5], 9)),
    // Twice the E of Liu and Zhang, Table 3, as it is on 99³ unknowns.
    condensate: (expect, { energy }) => expect(energy).toBeCloseTo(41.3649195456, 8),
    "two-electrons": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-2.2382578], 7)),
    "wave-packet": (expect, { time, norm, energy, series }) => {
      expect([time, norm, energy]).toEqual(near(expect, [Math.PI, 1, 6.75], 7));
      const path = [0, 1, 2, 3, 4, 5, 6].map((k) => (k * Math.PI) / 6);
      expect(series.map(({ observables: { x, y } }) => [x, y])).toEqual(
        path.map((t) => near(expect, [Math.cos(2 * t) + Math.cos(t), Math.cos(2 * t) - Math.cos(t)], 7)),
      );
    },
    "direct-solve": (expect, { iterations, error, probes }) =>
      expect([iterations, error.max, probes.peak]).toEqual(near(expect, [0, 0, 1], 7)),
    "amp-pcg": (expect, { stages, error }) => {
      expect(stages).toContainEqual({ iteration: expect.any(Number), direction: "f16", residual: "f32" });
      expect(error.max).toBeLessThan(1e-7);
    },
    "heated-plate": (expect, { error, probes, gradients }) =>
      expect([error.max, probes.side, ...gradients.corner]).toEqual(near(expect, [0, Math.E, 0, 1], 8)),
    // The current does not jump.
    inclusion: (expect, { probes, gradients: { inside, outside } }) =>
      expect([probes.centre, (10 * inside[0]) / outside[0]]).toEqual(near(expect, [0.5, 1], 3)),
    fractional: (expect, { probes }) => expect(probes.middle).toBeCloseTo((4 * 0.915965594177) / Math.PI ** 2, 7),
    "pcg-solve": (expect, { iterations, error, probes }) => {
      expect(iterations).toBeGreaterThan(0);
      expect([error.max, probes.origin]).toEqual(near(expect, [0, 1], 7));
    },
    layers: (expect, { iterations, probes }) =>
      expect([iterations, probes.centre]).toEqual(near(expect, [0, 0.1218689372], 9)),
    drum: (expect, { eigenvalues }) =>
      expect(eigenvalues.map(Math.sqrt)).toEqual(
        near(expect, [2.404826, 3.831706, 3.831706, 5.135622, 5.135622, 5.520078], 6),
      ),
    // The virial theorem.
    "vortex-line": (expect, { energies: e }) =>
      expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 6),
    fermions: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [17, 19, 21], 9)),
    "rotating-trap": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [1, 1.2, 1.4, 1.6], 9)),
    "rabi-levels": (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-0.75, 0.25, 1.25, 1.75], 9)),
    mathieu: (expect, { eigenvalues }) =>
      expect(eigenvalues.slice(0, 2)).toEqual(near(expect, [-0.4551386, -0.1102488], 7)),
    // The virial theorem.
    rubidium: (expect, { energies: e }) =>
      expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 4),
    // Fock and Darwin, with ħω_L = μ_B·B/0.067 in eV.
    "gaas-dot": (expect, { eigenvalues }) => {
      const larmor = (2 * 5.788381798e-5) / 0.067;
      expect(eigenvalues).toEqual(
        near(
          expect,
          [0, 1, 2].map((m) => (m + 1) * Math.hypot(0.003, larmor) - m * larmor),
          10,
        ),
      );
    },
    vortices: (expect, { energy, vortices }) =>
      expect([energy, vortices.length]).toEqual(near(expect, [3.65061, 3], 4)),
    // The forces between the components cancel, so the trap holds their centre of mass at 0.
    mixture: (expect, { observables: { first, second } }) =>
      expect([first + second, Math.abs(first) > 0.5]).toEqual([expect.closeTo(0, 4), true]),
    // The root of Astrakharchik and Malomed's relation between the norm and μ.
    droplet: (expect, { chemicalPotential }) => expect(chemicalPotential).toBeCloseTo(-0.19356093, 7),
    dipoles: (expect, { energies: e }) => expect(2 * e.kinetic - 2 * e.potential + 3 * e.interaction).toBeCloseTo(0, 5),
    absorber: (expect, { series }) => expect(series[4].observables.passed).toBeCloseTo(0.689, 2),
    quench: (expect, { series, observables }) =>
      expect(observables.square / series[0].observables.square).toBeCloseTo(2.25, 5),
    vortex: (expect, { observables }) => expect(observables.spin).toBeCloseTo(1, 1),
    rabi: (expect, { error }) => expect(error.l2).toBeLessThan(1e-8),
    magnetostriction: (expect, { series, observables: { along, across } }) => {
      expect(along).toBeGreaterThan(series[0].observables.along + 0.05);
      expect(across).toBeLessThan(series[0].observables.across - 0.02);
    },
    bratu: (expect, { error }) => expect(error.max).toBeLessThan(1e-9),
    // Twice the cells give the same digits.
    "gray-scott": (expect, { probes }) => expect([probes.A, probes.S]).toEqual(near(expect, [0.3468496, 0.283154], 6)),
    "two-drops": (expect, { series, drift, probes }) => {
      expect(drift.mass).toBeLessThan(1e-12);
      expect(series.slice(1).every(({ energy }, k) => energy < series[k].energy)).toBe(true);
      expect(probes.neck).toBeCloseTo(1, 1);
    },
    // Without the barrier it is an oscillator.
    sweep: (expect, { sweep }) => expect(sweep.results[0].eigenvalues).toEqual(near(expect, [0.5, 1.5, 2.5, 3.5], 9)),
    // Morse's levels, −(9/2 − n)²/2.
    table: (expect, { eigenvalues }) => expect(eigenvalues).toEqual(near(expect, [-10.125, -6.125, -3.125], 5)),
    "narrow-well": (expect, { eigenvalues, accuracy }) =>
      expect(Math.abs(eigenvalues[0] / 1e4 + 1)).toBeLessThanOrEqual(Math.min(accuracy.estimate, 1e-8)),
  };
  const names = readdirSync(EXAMPLES).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);

  test.for(names)("%s gives its known answer", async (name, { expect }) => {
    const { code, stdout } = await sem("run", join(EXAMPLES, `${name}.yaml`), "--json");
    const result = JSON.parse(stdout);
    const warnings = name === "vortices" ? [expect.stringMatching(/only local/)] : [];
    expect([code, result]).toMatchObject([0, { converged: true, warnings }]);
    expect((result.sweep?.results[0] ?? result).backend).toBe("native");
    checks[name](expect, result);
  });

  test("are listed and printed", async ({ expect }) => {
    const { stdout } = await sem("example");
    for (const name of names) expect(stdout).toMatch(new RegExp(`^${name} +[A-Z]`, "m"));
    expect((await sem("example", "stirrer")).stdout).toBe(readFileSync(join(EXAMPLES, "stirrer.yaml"), "utf8"));
  });
});
