import { cpuReference } from "@sem/cpu-reference";
import { runProblem } from "@sem/problem";
import { describe, expect, test, vi } from "vitest";
import { axis, refusal, resultOf } from "./support.js";

const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const hermite = (points, scale = 1) => ({ basis: "hermite", points, scale });
const task = "eigenstates";
const [bosons, fermions] = ["symmetric", "antisymmetric"].map((symmetry) => ({ symmetry }));

/** The centre of mass has the levels 1, 3, …, and the relative motion 2, 6, …, of alternating parity. */
const pair = { task, axes: { x: hermite(22, 0.8) }, particles: { count: 2, trap: "x^2", pair: "1.5*r^2" } };
const free = (count, points) => ({ task, axes: { x: hermite(points) }, particles: { count, trap: "x^2" } });
const trap = { task, axes: { x: hermite(14), y: hermite(14) }, kinetic: 0.5, potential: "(x^2 + y^2)/2" };

describe("exchange", () => {
  const plane = { task, axes: { x: hermite(4), y: hermite(4) }, particles: { count: 2, trap: "x^2 + y^2" } };
  const spin = { ...free(2, 6), axes: { x: hermite(6), s: { basis: "components", count: 2 } } };
  test.each([
    ["two fermions", { ...pair, exchange: fermions }, [7, 9]],
    ["two bosons", { ...pair, exchange: bosons }, [3, 5, 7]],
    ["a coarse start", { ...pair, exchange: fermions, coarse: [{ points: 8 }] }, [7]],
    ["three free fermions", { ...free(3, 7), exchange: fermions }, [9, 11, 13, 13]],
    ["three free bosons", { ...free(3, 6), exchange: bosons }, [3, 5, 7, 7]],
    ["every state there is", { ...free(3, 4), exchange: fermions }, [9, 11, 13, 15]],
    ["two of three particles", { ...free(3, 6), exchange: { ...fermions, particles: [["x1"], ["x3"]] } }, [5, 7, 7]],
    ["fermions in a plane", { ...plane, exchange: fermions }, [6, 6, 8]],
    ["a singlet below a triplet", { ...spin, exchange: fermions }, [2, 4, 4, 4, 4, 6]],
  ])("finds %s", async (_, file, levels) => {
    const result = await resultOf({ ...file, states: levels.length });
    expect(result).toMatchObject({ converged: true, eigenvalues: close(levels, 6) });
  });

  test.each(["f64", "mixed", "f32"])(
    "keeps fermions from the bosons' levels below rounding in %s",
    async (precision) => {
      const result = await resultOf({ ...free(3, 7), exchange: fermions, states: 2, tolerance: 1e-18 }, { precision });
      expect(result).toMatchObject({ converged: false, eigenvalues: close([9, 11], 4) });
    },
  );

  test.each([
    [{ ...trap, exchange: fermions }, "exchange.particles"],
    [{ ...pair, exchange: { ...fermions, particles: [["x1"], ["x"]] } }, "exchange.particles"],
    [{ ...pair, exchange: { symmetry: "fermions" } }, "exchange.symmetry"],
    [{ ...pair, exchange: fermions, method: "inverse-iteration" }, "method"],
    [{ ...free(3, 4), exchange: fermions, states: 5 }, "states"],
  ])("refuses bad keys %#", (file, key) => expect(refusal(file).key).toBe(key));

  test.each([
    [{ ...pair, potential: "1e-6*x1", exchange: bosons }, /potential/],
    [{ ...pair, particles: { count: 2, mass: [1, 2] }, exchange: bosons }, /mass/],
    [{ ...trap, rotation: 0.5, exchange: { ...bosons, particles: [["x"], ["y"]] } }, /rotation/],
  ])("refuses particles that H tells apart %#", (file, cause) => expect(resultOf(file)).rejects.toThrow(cause));
});

describe("couplings", () => {
  test.each([
    [{}, "f64"],
    [{}, "mixed"],
    [{ method: "inverse-iteration" }, "f64"],
    [{ coarse: [{ points: 8 }] }, "f64"],
  ])("a rotating trap has the levels 1 + m(1 − Ω) with %j in %s", async (more, precision) => {
    const observables = { m: { angularMomentum: ["x", "y"] } };
    const result = await resultOf({ ...trap, rotation: 0.9, states: 3, observables, ...more }, { precision });
    expect(result).toMatchObject({ converged: true, eigenvalues: close([1, 1.1, 1.2], 9) });
    expect(
      result.states.map(({ energies: e, observables }) => [observables.m, e.kinetic, e.potential, e.coupling]),
    ).toEqual([0, 1, 2].map((m) => close([m, (m + 1) / 2, (m + 1) / 2, -0.9 * m], 7)));
  });

  test.each(["f64", "f32"])("a vortex that has just become the lowest state is found in %s", async (precision) => {
    // Without rotation m = 0 and m = 1 have the levels 1.08430 and 2.23880.
    const potential = "(x^2 + y^2)/2 + 0.05*(x^2 + y^2)^2";
    const axes = { x: hermite(18, 0.8), y: hermite(18, 0.8) };
    const { eigenvalues } = await resultOf({ ...trap, axes, potential, rotation: 1.155 }, { precision });
    expect(eigenvalues).toEqual(close([2.2388 - 1.155], 4));
  });

  test("a Rabi coupling splits each level by √(δ² + Ω²)", async () => {
    const axes = { s: { basis: "components", count: 2 }, x: hermite(12) };
    const file = { task, axes, potential: "x^2 + 3*s", rabi: 4, states: 4, observables: { upper: "s" } };
    const { eigenvalues, states } = await resultOf(file);
    expect(eigenvalues).toEqual(close([0, 2, 4, 5], 9));
    expect(states.map(({ observables }) => observables.upper)).toEqual(close([0.2, 0.2, 0.2, 0.8], 7));
  });
});

test.each([
  { ...trap, rotation: 0.3 },
  { ...trap, rotation: 0.3, states: 3, coarse: [{ points: 6 }] },
  { ...trap, rotation: 0.3, method: "inverse-iteration" },
  { ...trap, states: 2, observables: { p: { momentum: "x" } } },
  { ...free(3, 7), exchange: fermions },
  { ...pair, exchange: bosons },
])("the memory that is planned suffices %#", async (file) => {
  const backend = await cpuReference();
  const [field, free] = [backend.field.bind(backend), backend.freeMemory];
  let [planned, peak] = [0, 0];
  vi.spyOn(backend, "field").mockImplementation((...args) => {
    const made = field(...args);
    peak = Math.max(peak, free - backend.freeMemory);
    return made;
  });
  const { grid } = await runProblem(backend, file, { onPlan: ({ arrays }) => (planned = arrays) });
  expect(peak / (8 * grid.size)).toBeLessThanOrEqual(planned);
  expect(peak / (8 * grid.size)).toBeGreaterThan(0.7 * planned);
});

describe("observables", () => {
  const swing = { task: "evolve", axes: { x: hermite(30) }, kinetic: 0.5, potential: "x^2/2" };

  test("follow a coherent state", async () => {
    const observables = {
      x: { position: "x" },
      p: { momentum: "x" },
      width: { width: "x" },
      survival: { overlap: "initial" },
      real: { overlap: "initial", part: "real" },
    };
    const initial = "pi^(-1/4)*exp(-(x - 1)^2/2)";
    const { series } = await resultOf({ ...swing, initial, time: { end: 2, step: 0.5, samples: 2 }, observables });
    const known = (t) => {
      const survival = Math.exp(Math.cos(t) - 1);
      return [Math.cos(t), -Math.sin(t), Math.SQRT1_2, survival, Math.sqrt(survival) * Math.cos((t + Math.sin(t)) / 2)];
    };
    expect(series.map(({ observables }) => Object.values(observables))).toEqual(
      [0, 1, 2].map((t) => close(known(t), 9)),
    );
  });

  test.each([
    [{ overlap: "initial" }, ".overlap"],
    [{ position: "z" }, ".position"],
    [{ angularMomentum: ["x", "x"] }, ".angularMomentum"],
    [{ position: "x", part: "real" }, ".part"],
    [{ position: "x", width: "x" }, ""],
    [{ widht: "x" }, ".widht"],
  ])("refuse %j", (a, key) => expect(refusal({ ...trap, observables: { a } }).key).toBe(`observables.a${key}`));
});

describe("units", () => {
  test.each([
    ["atomic", 1 / 27.211386],
    [{ length: "nm", energy: "meV" }, 1000],
    [{ length: 1, energy: "joule" }, 1.602176634e-19],
  ])("give an electron in a box of 10 nm 3.7603 meV in %j", async (units, eV) => {
    const axes = { x: { range: [0, "10*nm"], degree: 12, cells: 1 } };
    const { eigenvalues } = await resultOf({ task, units, axes, kinetic: "hbar^2/(2*m_e)" });
    expect(eigenvalues[0] / eV).toBeCloseTo(0.0037603016, 9);
  });

  test("give way to the file's own names, and reach the particles", async () => {
    const particles = { count: 2, trap: "(ms*x/a0)^2" };
    const { eigenvalues } = await resultOf({ ...free(2, 30), units: "atomic", constants: { ms: 2 }, particles });
    expect(eigenvalues).toEqual(close([4], 7));
  });

  test.each([
    [{ length: "nm", energy: "Hz" }, "units.energy"],
    [{ length: "eV", energy: "eV" }, "units.length"],
    [{ length: "nm" }, "units.energy"],
    ["SI", "units"],
  ])("refuse %j", (units, key) => expect(refusal({ ...trap, units }).key).toBe(key));

  test.each(["f32", "mixed"])("of the SI keep a high power of the coordinates in %s", async (precision) => {
    const dot = (length) => ({
      task,
      units: { length, energy: "meV" },
      axes: { x: hermite(10, "2*nm"), y: hermite(8, "2*nm") },
      kinetic: "meV*nm^2",
      potential: "meV/nm^2*(x^2 + y^2)/16 + 1e-3*meV*x^4*y^2/nm^6",
    });
    const { eigenvalues } = await resultOf(dot("metre"), { precision });
    expect(eigenvalues).toEqual(close((await resultOf(dot("nm"))).eigenvalues, 4));
  });

  const observables = { p: { momentum: "x" }, width: { width: "y" }, size: "x^2" };
  const measured = ({ p, width, size }, L) => [p * L, width / L, size / L / L];
  const TASKS = {
    solve: [{ source: "E*bump", probes: { a: [0, 0] } }, ({ probes }) => [probes.a]],
    eigenstates: [
      { rotation: "E/2", observables },
      ({ eigenvalues, states }, E, L) => [eigenvalues[0] / E, ...measured(states[0].observables, L)],
    ],
    "ground-state": [
      { interaction: "10*E*L^2", observables },
      (result, E, L) => [result.energy / E, ...measured(result.observables, L)],
    ],
    evolve: [
      { interaction: "E*L^2", initial: "bump*exp(i*x/L)/L", time: { end: "0.2/E", step: "0.02/E" }, observables },
      (result, E, L) => [result.energy / E, ...measured(result.observables, L)],
    ],
  };
  test.each(Object.keys(TASKS))(
    "%s gives the scaled answer for energies of 1e-30 and lengths of 1e-6",
    async (task) => {
      const [keys, read] = TASKS[task];
      const scaled = async (E, L, precision) => {
        const result = await resultOf(
          {
            task,
            axes: { x: axis(5 * L, 8, 2), y: axis(5 * L, 8, 2) },
            constants: { E, L, bump: "exp(-((x - L)^2 + y^2)/L^2)" },
            kinetic: "E*L^2/2",
            potential: "E/L^2*(x^2 + y^2)/2 + E*bump",
            ...keys,
          },
          { precision },
        );
        expect(result.converged).toBe(true);
        return read(result, E, L);
      };
      const known = await scaled(1, 1, "f64");
      expect(await scaled(1e-30, 1e-6, "f64")).toEqual(close(known, 8));
      expect(await scaled(1e-30, 1e-6, "f32")).toEqual(close(known, 3));
    },
  );
});
