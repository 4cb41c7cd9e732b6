import {
  add,
  call,
  disposable,
  div,
  type Expression,
  type Field,
  InputError,
  mul,
  type Operator,
  type Owned,
  type Preconditioner,
  type Scope,
  type Space,
  scoped,
  sub,
  variable,
} from "@sem/core";

/**
 * The preconditioners that Liu and Zhang compare with (−κΔ + V₁)⁻¹, for V = V₁ + V₂: `laplacian` is (−κΔ)⁻¹,
 * `potential-sandwich` is V^(−1/2)·(−κΔ)⁻¹·V^(−1/2), and `remainder-sandwich` is V₂^(−1/2)·(−κΔ + V₁)⁻¹·V₂^(−1/2).
 */
export type Rival = "laplacian" | "potential-sandwich" | "remainder-sandwich";

/** As much of a `Separable` of `@sem/direct` as the rival preconditioners use. */
export interface SeparablePart extends Owned {
  /** The space whose fields it acts on. */
  readonly grid: Space;
  /** V₁. */
  readonly potential: Expression;
  /** The lowest eigenvalue. */
  readonly lowest: number;
  /** The scale of the low energies. */
  readonly zeroPoint: number;
  /** The least κπ²/L² of an axis. */
  readonly boxEnergy: number;
  /** Enqueues output ← (A + shift)⁻¹·input. */
  readonly solve: (input: Field, output: Field, options: { readonly shift: number }) => void;
  /** −κΔ alone, as a new operator. */
  readonly withoutPotential: () => Promise<SeparablePart>;
}

/** As much of a Hamiltonian or a split operator as the rival preconditioners use. */
export interface RivalTarget extends Operator<Space> {
  /** −κΔ + V₁. */
  readonly separable: SeparablePart;
  /** V₂. */
  readonly remainder?: Expression;
  /** The part that is not pointwise. */
  readonly coupling?: Operator<Space>;
}

const RIVALS: readonly Rival[] = ["laplacian", "potential-sandwich", "remainder-sandwich"];
/** An eigenvalue below this share of the zero-point energy is not safely positive. */
const LEAST_EIGENVALUE = 1e-3;

/**
 * Prepares a rival preconditioner, which holds no field and is positive definite for every potential. In a sandwich
 * the potential stands as max(|V|, κπ²/L²), with the least κπ²/L² of an axis. An operator to invert that is singular
 * or indefinite is shifted until its lowest eigenvalue is its zero-point energy.
 */
export function rivalPreconditioner<T extends RivalTarget>(
  operator: T,
  name: Rival,
): Promise<Preconditioner & Owned & Disposable> {
  return scoped(async (scope) => {
    if (!RIVALS.includes(name)) throw new InputError("preconditioner", `is ${name}; use one of ${RIVALS.join(", ")}.`);
    if (!operator?.separable) {
      throw new InputError("operator", "has no separable part; give a Hamiltonian or a split operator.");
    }
    const { remainder = 0 } = operator;
    const parts: Owned[] = [];
    const keep: Scope["keep"] = (part) => {
      parts.push(part);
      return scope.keep(part);
    };
    // A potential below this is too weak to matter beside the kinetic energy of any state.
    const floor = operator.separable.boxEnergy;
    if (name === "remainder-sandwich") return disposable(sandwich(operator.separable, remainder, floor, keep), parts);

    const potential = add(operator.separable.potential, remainder);
    const laplacian = keep(await operator.separable.withoutPotential());
    if (name === "potential-sandwich") return disposable(sandwich(laplacian, potential, floor, keep), parts);
    const shift = definiteShift(laplacian);
    const inverse: Preconditioner = {
      solve: (input, output) => laplacian.solve(input, output, { shift }),
      remainder: operator.coupling ? undefined : sub(potential, shift),
    };
    return disposable(inverse, parts);
  });
}

function definiteShift({ lowest, zeroPoint }: SeparablePart): number {
  return lowest < LEAST_EIGENVALUE * zeroPoint ? zeroPoint - lowest : 0;
}

/** W^(−1/2)·inner⁻¹·W^(−1/2). W is taken in units of its floor, or f32 would have to hold the square of an energy. */
function sandwich(inner: SeparablePart, potential: Expression, floor: number, keep: Scope["keep"]): Preconditioner {
  const shift = definiteShift(inner);
  const root = call("sqrt", call("max", call("abs", mul(potential, 1 / floor)), 1));
  const weigh = keep(inner.grid.kernel({ assign: [[variable("output"), div(variable("input"), root)]] }));
  return {
    scale: floor,
    solve(input, output) {
      weigh.run({ input, output });
      inner.solve(output, output, { shift });
      weigh.run({ input: output, output });
    },
  };
}
