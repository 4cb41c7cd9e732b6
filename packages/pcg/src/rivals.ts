import {
  add,
  call,
  div,
  type Expression,
  InputError,
  mul,
  type Owned,
  type Scope,
  scoped,
  sub,
  variable,
} from "@sem/core";
import { type Separable, type SplitOperator, separable } from "@sem/direct";
import { boxEnergy } from "@sem/direct/internal";
import type { Preconditioner } from "./types.js";

/**
 * The preconditioners that Liu and Zhang compare with (−κΔ + V₁)⁻¹, for V = V₁ + V₂: `laplacian` is (−κΔ)⁻¹,
 * `potential-sandwich` is V^(−1/2)·(−κΔ)⁻¹·V^(−1/2), and `remainder-sandwich` is V₂^(−1/2)·(−κΔ + V₁)⁻¹·V₂^(−1/2).
 */
export type Rival = "laplacian" | "potential-sandwich" | "remainder-sandwich";

const RIVALS: readonly Rival[] = ["laplacian", "potential-sandwich", "remainder-sandwich"];
/** An eigenvalue below this share of the zero-point energy is not safely positive. */
const LEAST_EIGENVALUE = 1e-3;

/**
 * Prepares a rival preconditioner, which holds no field and is positive definite for every potential. In a sandwich
 * the potential stands as max(|V|, κπ²/L²), with the least κπ²/L² of an axis. An operator to invert that is singular
 * or indefinite is shifted until its lowest eigenvalue is its zero-point energy.
 */
export function rivalPreconditioner(operator: SplitOperator, name: Rival): Promise<Preconditioner & Owned> {
  return scoped(async (scope) => {
    if (!RIVALS.includes(name)) throw new InputError("preconditioner", `is ${name}; use one of ${RIVALS.join(", ")}.`);
    if (!operator?.separable) {
      throw new InputError("operator", "has no separable part; give a Hamiltonian or a split operator.");
    }
    const { grid, remainder = 0 } = operator;
    const { kinetic } = operator.separable;
    const parts: Owned[] = [];
    const keep: Scope["keep"] = (part) => {
      parts.push(part);
      return scope.keep(part);
    };
    const dispose = (): void => {
      for (const part of parts) part.dispose();
    };
    // A potential below this is too weak to matter beside the kinetic energy of any state.
    const floor = boxEnergy(grid, kinetic);
    if (name === "remainder-sandwich") return { ...sandwich(operator.separable, remainder, floor, keep), dispose };

    const potential = add(operator.separable.potential, remainder);
    const laplacian = keep(await separable(grid, { kinetic }));
    if (name === "potential-sandwich") return { ...sandwich(laplacian, potential, floor, keep), dispose };
    const shift = definiteShift(laplacian);
    return {
      solve: (input, output) => laplacian.solve(input, output, { shift }),
      remainder: operator.coupling ? undefined : sub(potential, shift),
      dispose,
    };
  });
}

function definiteShift({ lowest, zeroPoint }: Separable): number {
  return lowest < LEAST_EIGENVALUE * zeroPoint ? zeroPoint - lowest : 0;
}

/** W^(−1/2)·inner⁻¹·W^(−1/2). W is taken in units of its floor, or f32 would have to hold the square of an energy. */
function sandwich(inner: Separable, potential: Expression, floor: number, keep: Scope["keep"]): Preconditioner {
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
