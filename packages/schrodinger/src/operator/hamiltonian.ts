import {
  type Expression,
  type Field,
  type Grid,
  InputError,
  type NodalValues,
  type Operator,
  type Owned,
  Resource,
  requireOptions,
  requirePositive,
  type Scope,
  scoped,
  sub,
} from "@sem/core";
import { operatorSum, type Separable, type SplitOperator, separable, splitOperator } from "@sem/direct";
import { boxEnergy } from "@sem/direct/internal";
import { combine, type Profiles, profileSum, raised, withoutAngle } from "../nodes.js";
import { readPotential, readValues, requireFiniteSum } from "../potential/potential.js";
import { remainderOf } from "../potential/remainder.js";
import { agree, asSeparable } from "../potential/separability.js";
import { withSamples } from "../potential/spread-sampler.js";
import { chooseSeparablePart } from "../separable-part/choice.js";
import { groundStates } from "../separable-part/ground-states.js";
import { angularMomentum } from "./rotation.js";

/** The terms of H = −Σₖ κₖ ∂ₖ² + V. */
export interface HamiltonianOptions {
  /** V, real: a formula of the coordinates, an expression, a function, or nodal values in C order (0). */
  readonly potential?: string | NodalValues;
  /** κ: one positive number, or one for each axis (1). */
  readonly kinetic?: number | readonly number[];
  /** The part V₁ of V to diagonalize, a sum of one-coordinate terms. It does not change H. By default it is chosen. */
  readonly separable?: string | Expression;
  /** Ω, which adds −Ω·L_z in the first two axes or about the axis of a cylinder, and makes H complex (0). */
  readonly rotation?: number;
  /** A further self-adjoint term that is not pointwise, such as a Rabi coupling. It stays the caller's. */
  readonly coupling?: Operator;
  /** Whether H is meant for time steps, for which the choice of V₁ leans further towards mirror symmetry (false). */
  readonly evolving?: boolean;
  /** Names for the formulas, a source's included. */
  readonly constants?: Readonly<Record<string, Expression>>;
}

/** H = −Σₖ κₖ ∂ₖ² + V, held as a separable part and a remainder. It holds at most one field, and with a rotation one more. */
export class Hamiltonian extends Resource implements SplitOperator {
  /** The grid whose fields it acts on. */
  readonly grid: Grid;
  /** κ, for each axis. */
  readonly kinetic: readonly number[];
  /** −Σₖ κₖ ∂ₖ² + V₁. It is diagonalized when that is first needed. */
  readonly separable: Separable;
  /** V − V₁. Absent if that is 0. */
  readonly remainder?: Expression;
  /** −Ω·L_z and the option `coupling`. Absent without both. */
  readonly coupling?: Operator;
  /** Ω. */
  readonly rotation: number;
  /** Whether it takes complex fields only. */
  readonly complex: boolean;
  /** The least value of V at a node. */
  readonly potentialMinimum: number;
  /** An upper bound on the magnitudes of the eigenvalues. */
  readonly normBound: number;
  /** @internal */
  readonly constants: HamiltonianOptions["constants"];
  readonly #sum: SplitOperator;

  /** @internal */
  constructor(
    sum: SplitOperator,
    kinetic: readonly number[],
    parts: readonly Owned[],
    { constants, rotation = 0 }: HamiltonianOptions,
  ) {
    super();
    for (const part of parts) this.own(part);
    this.grid = sum.grid;
    this.kinetic = kinetic;
    this.separable = sum.separable;
    this.remainder = sum.remainder;
    this.coupling = sum.coupling;
    this.complex = sum.complex ?? false;
    this.potentialMinimum = sum.potentialMinimum;
    this.normBound = sum.normBound;
    this.rotation = rotation;
    this.constants = { ...constants };
    this.#sum = sum;
  }

  /** Enqueues output ← H·input. The two are different fields, both real or both complex. */
  apply(input: Field, output: Field): void {
    this.assertLive("Hamiltonian");
    this.#sum.apply(input, output);
  }
}

/** The Hamiltonian −Σₖ κₖ ∂ₖ² + V on a grid. What `manyBody` gives can serve as the options. */
export function hamiltonian(grid: Grid, options: HamiltonianOptions = {}): Promise<Hamiltonian> {
  return scoped(async (scope) => {
    const isSystem = options instanceof Object && "axes" in options && "coordinates" in options;
    const own: HamiltonianOptions = isSystem ? { ...options, ...{ axes: undefined, coordinates: undefined } } : options;
    requireOptions(own, ["potential", "kinetic", "separable", "rotation", "coupling", "evolving", "constants"]);
    const parts: Owned[] = [];
    const keep: Scope["keep"] = (part) => {
      parts.push(part);
      return scope.keep(part);
    };
    const kinetic = readKinetic(grid, options.kinetic ?? 1);
    const { profiles, remainder } = await scoped((brief) => splitPotential(grid, kinetic, options, keep, brief));
    const diagonalized = keep(await separable(grid, { kinetic, potentials: profiles }));
    const { rotation = 0 } = options;
    const turning = rotation === 0 ? undefined : keep(angularMomentum(grid, -rotation));
    const couplings = [turning, options.coupling].flatMap((operator) => (operator ? { operator } : []));
    const coupling = couplings.length > 1 ? keep(operatorSum(couplings)) : couplings[0]?.operator;
    const sum = await splitOperator(diagonalized, { remainder, coupling }).catch((error: unknown) => {
      // This is the first pass over all nodes for a remainder that is not stored.
      throw error instanceof InputError && error.key === "remainder"
        ? new InputError("potential", error.detail)
        : error;
    });
    return new Hamiltonian(keep(sum), [...kinetic], parts, options);
  });
}

function readKinetic({ names }: Grid, kinetic: number | readonly number[]): readonly number[] {
  const list = typeof kinetic === "number" ? names.map(() => kinetic) : kinetic;
  if (!Array.isArray(list) || list.length !== names.length) {
    throw new InputError("kinetic", `does not fit the axes; give one number, or a list of ${names.length}.`);
  }
  for (const value of list) requirePositive("kinetic", value);
  return list;
}

/** V = V₁ + remainder. */
async function splitPotential(
  grid: Grid,
  kinetic: readonly number[],
  options: HamiltonianOptions,
  keep: Scope["keep"],
  scope: Scope,
): Promise<{ profiles: Profiles; remainder?: Expression }> {
  const read = (key: "potential" | "separable"): ReturnType<typeof readPotential> =>
    readPotential(grid, readValues(grid, options[key] ?? 0, key, options.constants), key, scope);
  const energy = boxEnergy(grid, kinetic);
  const potential = await read("potential");
  const given = options.separable === undefined ? undefined : await asSeparable(grid, await read("separable"), energy);
  if (options.separable !== undefined && !given) {
    throw new InputError(
      "separable",
      "couples coordinates; give a sum of terms in one coordinate each, such as x^2 + 4*y^2, or leave it out.",
    );
  }
  if (given) requireFiniteSum(grid, given, "separable");
  if (given && !agree(given, withoutAngle(grid, given), energy)) {
    throw new InputError("separable", "depends on the angle, which cannot be diagonalized; leave that term out.");
  }

  const whole = await asSeparable(grid, potential, energy);
  const { terms, coupling } = potential;
  requireFiniteSum(grid, whole ?? terms, "potential");
  if (whole || !coupling) {
    const profiles = whole ?? terms;
    const part = withoutAngle(grid, !given || agree(profiles, given, energy) ? profiles : given);
    if (part === profiles || agree(profiles, part, energy)) return { profiles: part };
    return { profiles: part, remainder: profileSum(combine(profiles, part, -1)) };
  }
  const { profiles, constant } = given
    ? { profiles: withoutAngle(grid, given), constant: 0 }
    : await withSamples(() =>
        chooseSeparablePart(
          { grid, terms, coupling: coupling.at, groundState: groundStates(grid, kinetic) },
          energy,
          options.evolving === true,
        ),
      );
  const correction = sub(profileSum(combine(terms, profiles, -1)), constant);
  return { profiles: raised(profiles, constant), remainder: await remainderOf(grid, coupling, correction, keep) };
}
