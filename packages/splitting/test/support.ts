import { grid, sub, variable } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { parseFormula } from "@sem/formula";
import { hermite } from "@sem/hermite";
import { hamiltonian } from "@sem/schrodinger";
import { evolve } from "@sem/splitting";

/** A formula of x and y. Without a time, t stays a variable. */
export const formula = (text, t = variable("t")) => parseFormula(text, { coordinates: ["x", "y"], constants: { t } });

/** The ground state of the oscillator, let go from x = 1. */
export const COHERENT = "pi^(-1/4)*exp(-(x - cos(t))^2/2 - i*(x*sin(t) + t/2 - sin(2*t)/4))";

/** H = −Δ/2 + potential, with `solution`, a formula of t, to start from and to compare with. */
export async function system(options = {}) {
  const { axes = { x: hermite({ points: 40 }) }, potential = "x^2/2", solution = COHERENT } = options;
  const backend = options.backend ?? (await cpuReference());
  const space = grid(backend, axes, { precision: options.precision ?? "f64" });
  const H = await hamiltonian(space, { kinetic: 0.5, potential, separable: options.separable });
  const at = (time) => space.sample(formula(solution, time), { complex: true });
  const distance = (u, v) => space.norm(sub(u, v));
  const error = (psi, time) => distance(psi, formula(solution, time));
  const run = async (settings) => {
    const psi = await at(settings.start ?? 0);
    const evolution = await evolve(H, psi, settings);
    return { ...evolution, psi, error: await error(psi, settings.end) };
  };
  return { backend, space, H, at, distance, error, run };
}
