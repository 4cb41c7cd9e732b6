import { SI, trappedGas, unitSystem } from "@sem/units";
import fc from "fast-check";
import { expect, test } from "vitest";

const agrees = (value, known, digits) => expect(value / known).toBeCloseTo(1, digits);

test("the constants keep the relations between them", () => {
  const { hbar, m_e, q_e, epsilon_0, mu_0, mu_B, a0, hartree } = SI;
  agrees((4 * Math.PI * epsilon_0 * hbar ** 2) / (m_e * q_e ** 2), a0, 9);
  agrees(hbar ** 2 / (m_e * a0 ** 2), hartree, 9);
  agrees((q_e * hbar) / (2 * m_e), mu_B, 9);
  agrees(1 / Math.sqrt(epsilon_0 * mu_0), 299792458, 9);
  agrees(SI.m_p + m_e - (13.598 * SI.eV) / 299792458 ** 2, SI.m_H1, 9);
  agrees(SI.m_Rb87, 1.443161e-25, 6);
  for (const [name, mass] of Object.entries(SI).filter(([name]) => /^m_[A-Z]/.test(name))) {
    expect(Math.abs(mass / SI.amu - Number(name.match(/\d+/)))).toBeLessThan(0.1);
  }
});

test("atomic units are Hartree's", () => {
  const units = unitSystem({ length: SI.a0, energy: SI.hartree });
  const { m_e, q_e, epsilon_0, mu_B, mu_0, tesla, eV, volt } = units.constants;
  for (const one of [m_e, q_e, 4 * Math.PI * epsilon_0, 2 * mu_B, 2 * units.kinetic(SI.m_e), eV / volt])
    agrees(one, 1, 9);
  agrees(units.time, 2.418884e-17, 6);
  agrees(1 / tesla, 2.350518e5, 6);
  agrees(1 / Math.sqrt(epsilon_0 * mu_0), 137.035999, 8);
  agrees(unitSystem({ length: SI.nm, energy: SI.eV }).kinetic(SI.m_e), 0.0380998, 5);
});

const rubidium = { atom: "Rb87", number: 1e4, scatteringLength: 100 * SI.a0, frequencies: [25, 100, 400] };

test("a gas in oscillator units has the textbook couplings in 3D, 2D and 1D", () => {
  const length = Math.sqrt(SI.hbar / (SI.m_Rb87 * 2 * Math.PI * 25));
  const ratio = (1e4 * 100 * SI.a0) / length;
  const [line, plane, space] = [1, 2, 3].map((dimensions) => trappedGas({ ...rubidium, dimensions }));
  agrees(space.interaction, 4 * Math.PI * ratio, 12);
  agrees(plane.interaction, Math.sqrt(8 * Math.PI * 16) * ratio, 12);
  agrees(line.interaction, 2 * Math.sqrt(4 * 16) * ratio, 12);
  agrees(space.kinetic, 0.5, 12);
  agrees(line.frozenEnergy, 10, 12);
  agrees(plane.density(1), 1e4 / length ** 2, 12);
  expect([line.potential, space.potential]).toEqual(["0.5*x^2", "0.5*x^2 + 8*y^2 + 128*z^2"]);
});

test("any units give the same gas in SI units, and lead back to it", () =>
  fc.assert(
    fc.property(
      fc.integer({ min: -12, max: 0 }),
      fc.integer({ min: -35, max: 0 }),
      fc.integer({ min: 1, max: 3 }),
      (l, e, dimensions) => {
        const units = unitSystem({ length: 10 ** l, energy: 10 ** e });
        const [gas, own] = [units, undefined].map((units) => trappedGas({ ...rubidium, dimensions, units }));
        const [g, known] = [gas, own].map((one) => one.units.toSI(one.interaction, { energy: 1, length: dimensions }));
        agrees(g, known, 11);
        agrees(units.toSI(gas.kinetic, { energy: 1, length: 2 }), SI.hbar ** 2 / (2 * SI.m_Rb87), 11);
        agrees(
          units.toSI(Number.parseFloat(gas.potential), { energy: 1, length: -2 }),
          (SI.m_Rb87 / 2) * (50 * Math.PI) ** 2,
          11,
        );
        agrees(gas.scatteringLengthFor(2 * gas.interaction), 200 * SI.a0, 11);
        agrees(gas.numberFor(3 * gas.interaction), 3e4, 11);
      },
    ),
    { seed: 1, numRuns: 50 },
  ));

test.each([
  [{ atom: "Rb" }, "atom"],
  [{ atom: 87 }, "atom"],
  [{ number: 0 }, "number"],
  [{ dimensions: 4 }, "dimensions"],
  [{ scatteringLength: undefined }, "scatteringLength"],
  [{ frequencies: [1, 2] }, "frequencies"],
  [{ frequencies: [1, 2, 0], dimensions: 2 }, "frequencies"],
  [{ frequencies: [0, 0, 0] }, "units"],
])("refuses a gas with %j", (change, key) => {
  expect(() => trappedGas({ ...rubidium, ...change })).toThrow(expect.objectContaining({ key }));
});

test("refuses a dimension that it does not know", () => {
  expect(() => unitSystem({ length: 1, energy: 1 }).toSI(1, { lenght: 1 })).toThrow(/dimension/);
});
