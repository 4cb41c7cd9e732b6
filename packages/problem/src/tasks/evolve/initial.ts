import { type Expression, InputError, requireInteger } from "@sem/core";
import type { Vortex } from "@sem/gpe";
import * as z from "zod/mini";
import type { AXIS_KEYS } from "../../axes/index.js";
import { under } from "../../axes/plan.js";
import { polarOf } from "../../axes/radial.js";
import { expandParticles, type PARTICLE_KEYS } from "../../domain/particles.js";
import type { Setting } from "../../domain/setting.js";
import { FORMULA, optional, REAL, required, section, type ValuesOf, WHOLE, type Written } from "../../file/schema.js";
import { CONSTANT_KEYS } from "../../formulas/formulas.js";
import { GAS_PARTS, isLinear, timedKeys } from "../../hamiltonian/plan.js";
import { planSystem, SYSTEM_KEYS, type SystemPlan } from "./system.js";

const { separable: _, ...CHANGED_KEYS }: typeof SYSTEM_KEYS & { readonly separable?: unknown } = SYSTEM_KEYS;
const GROUND = "ground-state";
const WANTED = `a formula, ${GROUND}, or a section such as { potential: x^2, phase: 2*x }`;
const VORTEX = section(
  {
    at: required(
      z.tuple([REAL, REAL], "two numbers, such as [1, 0]"),
      "Its place in the first two axes of space, or its x and y in polar coordinates.",
    ),
    charge: optional(WHOLE, "Its winding number, positive anticlockwise. The default is 1."),
  },
  "a vortex, such as { at: [1, 0], charge: -1 }",
);
const SECTION = section(
  {
    state: optional(FORMULA, `A formula, or ${GROUND}, which is the default.`),
    eigenstate: optional(WHOLE, "The number of an eigenstate to take instead. The lowest is 0."),
    starts: optional(WHOLE, "How many spoilt starts the search for a gas's ground state tries."),
    seed: optional(WHOLE, "Chooses how they are spoilt. The default is 0."),
    ...CHANGED_KEYS,
    ...CONSTANT_KEYS,
    vortices: optional(z.array(VORTEX, "a list of vortices, such as [{ at: [1, 0] }]"), "Vortices to imprint."),
    core: optional(REAL, "The radius of the hole that each vortex makes in the density. The default is 0."),
    phase: optional(FORMULA, "A real formula θ. The state is multiplied by exp(iθ)."),
  },
  WANTED,
);

/** The key that gives the state at t = 0. */
export const INITIAL_KEYS = {
  initial: required(
    z.union([FORMULA, SECTION], WANTED),
    `The state at t = 0: a formula, taken as it stands; ${GROUND}; or a section, whose keys of H replace the file's.`,
  ),
} as const;

type Section = z.output<typeof SECTION>;
type File = ValuesOf<typeof INITIAL_KEYS & typeof SYSTEM_KEYS> &
  Partial<ValuesOf<typeof AXIS_KEYS & typeof CONSTANT_KEYS & typeof PARTICLE_KEYS>>;

/** A state that has to be searched for. */
export interface Search {
  /** The H that it belongs to, at t = 0. Without a quench it is the very plan of the evolution. */
  readonly system: SystemPlan;
  /** The number of the eigenstate. Absent for the ground state of a gas, or of components with their own populations. */
  readonly eigenstate?: number;
  readonly starts?: number;
  readonly seed?: number;
}

/** What is imprinted on the state. */
export interface Imprint {
  readonly vortices: readonly Vortex[];
  readonly core: number;
  readonly phase?: Expression;
}

/** The state at t = 0: a formula or a search, and then any imprint. */
export interface InitialPlan {
  readonly formula?: Expression;
  readonly search?: Search;
  readonly imprint?: Imprint;
}

/** Checks the key `initial`. `system` is the H of the evolution. */
export function planInitial(file: File, setting: Setting, system: SystemPlan): InitialPlan {
  const { formulas } = setting;
  const written: Section = typeof file.initial === "object" ? file.initial : { state: file.initial };
  const { state = GROUND, eigenstate, starts, seed, vortices, core, phase, ...changes } = written;
  const imprint = planImprint({ vortices, core, phase }, setting);
  if (state !== GROUND) {
    const key = typeof file.initial === "object" ? "initial.state" : "initial";
    if (/^ground[-_ ]*state$/i.test(`${state}`)) throw new InputError(key, `is "${state}"; did you mean "${GROUND}"?`);
    if (key === "initial.state" && /^\d+$/.test(`${state}`)) {
      throw new InputError(
        key,
        `is the number ${state}, which would be a constant function; for that level write eigenstate: ${state}, and for the constant write (${state}).`,
      );
    }
    const [stray] = Object.entries({ eigenstate, starts, seed, ...changes }).flatMap(([name, value]) =>
      value === undefined ? [] : name,
    );
    if (stray)
      throw new InputError(`initial.${stray}`, "has no effect on a state that is a formula; remove one of them.");
    if (file.populations)
      throw new InputError("populations", "are those of a ground state, and initial is a formula; remove them.");
    return { formula: formulas.expression(key, state), imprint };
  }
  const own = Object.keys(changes).length === 0 ? system : under("initial", () => planQuench(file, changes, setting));
  const count = (name: string, value: Written | undefined, most?: number): number | undefined => {
    const number = value === undefined ? undefined : formulas.whole(`initial.${name}`, value);
    requireInteger(`initial.${name}`, number ?? 0, 0, most);
    return number;
  };
  const search = { system: own, starts: count("starts", starts), seed: count("seed", seed) };
  const number = count("eigenstate", eigenstate, setting.unknowns - 1);
  if (number === undefined) {
    return { search: { ...search, eigenstate: isLinear(own) && !own.populations ? 0 : undefined }, imprint };
  }
  if (!isLinear(own) || (changes.populations ?? file.populations)) {
    throw new InputError(
      "initial.eigenstate",
      "needs a linear H and no populations; set the interactions to 0 under initial.",
    );
  }
  return { search: { ...search, eigenstate: number }, imprint };
}

/** The H of the file with some keys changed. Changed constants do not move the grid. */
function planQuench(file: File, { constants, ...changes }: Section, setting: Setting): SystemPlan {
  const changed = { ...file, ...changes };
  if (!constants) return planSystem(changed, setting);
  const { axes: all = {}, particles: written } = file;
  // The file's axes are by now those of every particle: x1, y1, x2, …
  const first = setting.particles?.coordinates[0].map((name) => [name.slice(0, -1), all[name]]);
  const axes = first ? Object.fromEntries(first) : all;
  const merged = { ...file.constants, ...constants };
  const { formulas, particles } = expandParticles({ axes, particles: written, constants: merged, units: file.units });
  formulas.allowTime(...timedKeys(GAS_PARTS));
  const system = planSystem(changed, { ...setting, formulas, particles });
  const { unused } = formulas;
  const idle = Object.keys(constants).find((name) => unused.includes(name));
  if (idle) throw new InputError(`constants.${idle}`, "is not used by any term of H; check its spelling.");
  // Reading a constant counts as its use.
  for (const name of setting.formulas.unused)
    if (!unused.includes(name)) setting.formulas.expression("potential", name);
  return system;
}

function planImprint({ vortices = [], core, phase }: Section, { formulas, axes }: Setting): Imprint | undefined {
  if (vortices.length === 0 && core !== undefined)
    throw new InputError("initial.core", "belongs to vortices; remove it.");
  if (vortices.length === 0 && phase === undefined) return undefined;
  const polar = polarOf(axes);
  if (vortices.length > 0 && polar && polar.angle === undefined) {
    throw new InputError("initial.vortices", "need the angle as an axis; for one on the axis, give radial a winding.");
  }
  if (vortices.length > 0 && [...axes.values()].filter(({ discrete }) => !discrete).length < 2) {
    throw new InputError("initial.vortices", "need two axes of space; add one, or imprint a phase.");
  }
  const radius = formulas.real("initial.core", core ?? 0);
  if (radius < 0) throw new InputError("initial.core", `is ${radius}; use a length of 0 or more.`);
  const vortex = (key: string, at: readonly Written[], charge: Written): Vortex => {
    const winding = formulas.whole(`${key}.charge`, charge);
    if (!Number.isInteger(winding) || winding === 0) {
      throw new InputError(`${key}.charge`, `is ${winding}; use a whole number other than 0.`);
    }
    return { at: [formulas.real(`${key}.at.0`, at[0]), formulas.real(`${key}.at.1`, at[1])], charge: winding };
  };
  return {
    vortices: vortices.map(({ at, charge = 1 }, k) => vortex(`initial.vortices.${k}`, at, charge)),
    core: radius,
    phase: phase === undefined ? undefined : formulas.realExpression("initial.phase", phase, "give the real angle."),
  };
}
