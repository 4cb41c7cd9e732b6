import { abs2, add, call, type Expression, InputError, mul, type NodalValues, scoped, sub, variable } from "@sem/core";
import { lowestStates } from "@sem/eig";
import { parseFormula } from "@sem/formula";
import type { Condensate } from "../state/condensate.js";
import { componentCount } from "../state/linear-part.js";

/** Where a search starts: a name, a formula of the coordinates, an expression, a field, a function or nodal values. */
export type InitialState = "constant" | "linear" | "thomas-fermi" | (string & {}) | NodalValues;

/** The linear ground state is only a start. */
const LINEAR_TOLERANCE = 1e-3;
const NEWTON_STEPS = 60;

/** Sets the state to a start, in any normalization. The default goes by the strength of the repulsion. */
export async function setStart(
  state: Condensate,
  start: InitialState | undefined,
  signal?: AbortSignal,
): Promise<void> {
  const { grid, u, H, g, volume, linear } = state;
  const mixed = grid.discreteAxes.length > 0;
  const isLinear = g === 0 && state.repulsion.isContact && state.groups.length === 1;
  if (start === "constant") grid.assign(u, 1);
  else if (start === "thomas-fermi") grid.assign(u, await thomasFermi(state));
  else if (start === "linear" && !linear.split) grid.assign(u, mul(Math.sqrt(volume), linear.modes(1)[0]));
  else if (start === "linear" || (start === undefined && isLinear && linear.split)) {
    const tolerance = start ? LINEAR_TOLERANCE : undefined;
    const found = await lowestStates(H, { tolerance, signal });
    grid.assign(u, mul(Math.sqrt(volume), found.states[0]));
    found.dispose();
  } else if (start === undefined) {
    // The lowest mode may leave a component empty.
    const modes = linear.modes(componentCount(grid));
    const density = mul(volume / modes.length, add(...modes.map(abs2)));
    const mode = mixed
      ? add(call("sqrt", density), mul(1e-3, call("exp", call("neg", state.potential))))
      : mul(Math.sqrt(volume), modes[0]);
    const repulsion = g * (await state.mean(abs2(abs2(mode)))) * state.unit;
    grid.assign(u, linear.split && repulsion > linear.zeroPoint ? await thomasFermi(state) : mode);
  } else await sampleStart(state, start);
}

function sampleStart({ grid, u, hasOneSign, volume }: Condensate, start: string | NodalValues): Promise<void> {
  return scoped(async (scope) => {
    const values =
      typeof start === "string"
        ? parseFormula(start, { coordinates: Object.keys(grid.coordinates), key: "initial" })
        : start;
    const field = scope.own(await grid.sample(values, { key: "initial" }));
    const norm = await grid.norm(field);
    if (!(norm > 0 && norm < Infinity)) {
      throw new InputError("initial", `has the norm ${norm}; give a state that lies in the box, or leave it out.`);
    }
    const scaled = mul(field, Math.sqrt(volume) / norm);
    grid.assign(u, u.complex || !(hasOneSign || field.complex) ? scaled : call("abs", scaled));
  });
}

/** √((μ − V)₊/g) of mean square 1: the ground state without kinetic energy. */
async function thomasFermi(state: Condensate): Promise<Expression> {
  const { g, potential } = state;
  if (!state.linear.split) {
    throw new InputError(
      "initial",
      "is thomas-fermi, which needs the potential of a Hamiltonian; use linear, or a formula.",
    );
  }
  if (!(g > 0)) {
    throw new InputError("initial", "is thomas-fermi, which needs an interaction above 0; use linear, or a formula.");
  }
  const depth = (level: Expression): Expression => call("max", sub(level, potential), 0);
  const level = variable("level");
  const fill = state.pass({ integrals: { mass: depth(level), area: call("less", potential, level) } });
  // The mass is convex in μ, so Newton's method comes down from any μ that is too high.
  let mu = g + (await state.mean(potential));
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const { mass, area } = await fill({ level: mu });
    if (!(mass > 1.01 * g && mu > (mass - g) / area)) break;
    mu -= (mass - g) / area;
  }
  return call("sqrt", mul(depth(mu), 1 / mu));
}

/**
 * Adds a little of the state to every well that the ground state could fill. A well that is empty leaves no residual,
 * so that a search would never enter it.
 */
export async function seedWells(state: Condensate, energy: number, size: number): Promise<void> {
  const { grid, u, potential } = state;
  // The chemical potential of the ground state is at most twice the energy of any state.
  const allowed = call("max", sub(1, mul(potential, 1 / (2 * Math.abs(energy) + Number.EPSILON))), 0);
  const square = await state.mean(abs2(allowed));
  if (square > 0) grid.assign(u, add(u, mul(size / Math.sqrt(square), allowed)));
}
