import {
  abs2,
  add,
  call,
  derivative,
  type Expression,
  type Field,
  type Grid,
  type Kernel,
  mul,
  Resource,
  type Space,
  variable,
} from "@sem/core";
import type { DensityTerms } from "@sem/direct";
import { localPotential, meanNonlinearity } from "@sem/direct/internal";

/** What makes a gas of a linear Hamiltonian. */
export interface GasTerms<S extends Space = Grid> extends DensityTerms<S> {
  /** β of the term β|ψ|² (0). */
  readonly interaction?: number;
  /** With an axis of components: ∫ |ψⱼ|² of each. Without it only the whole has a norm, of 1. */
  readonly populations?: readonly number[];
}

/** The terms that depend on the density, for a state u with ρ = scale·|u|², and in multiples of a unit of energy. */
export class Repulsion extends Resource {
  /** Whether β|ψ|² is the only one. */
  readonly isContact: boolean;
  /** What they add to H. */
  readonly potential: Expression;
  /** Their energy density. */
  readonly energy: Expression;
  /** The derivative of the local ones with respect to |u|². */
  readonly slope: Expression;
  /** After `respond`: the change of the nonlocal potential. */
  readonly response: Expression = 0;
  readonly #update?: (source: Kernel, bindings?: Record<string, Field>, target?: Field) => void;
  readonly #kernels: Kernel[] = [];
  readonly #response?: Field;

  constructor(
    grid: Space,
    { interaction = 0, nonlinearity, nonlocal }: GasTerms<Space>,
    u: Field,
    scale: number,
    unit: number,
  ) {
    super();
    const square = abs2(u);
    const g = (interaction * scale) / unit;
    const parts = [{ potential: mul(g, square), mean: mul(g / 2, square), slope: g as Expression }];
    if (nonlinearity !== undefined) {
      const density = mul(scale, square);
      const at = (f: Expression): Expression => mul(localPotential({ nonlinearity: f }, density), 1 / unit);
      // A root of the density has no slope at 0, where the slope is multiplied by the density anyway.
      const slope = call("select", density, mul(scale, at(derivative(nonlinearity, "density"))), 0);
      parts.push({ potential: at(nonlinearity), mean: mul(meanNonlinearity(nonlinearity, density), 1 / unit), slope });
    }
    if (nonlocal) {
      const [source, field, response] = [0, 1, 2].map(() => this.own(grid.field()));
      const change = mul(2, call("real", mul(call("conj", u), variable("direction"))));
      this.#kernels = [square, change].map((value) => this.own(grid.kernel({ assign: [[source, value]] })));
      this.#update = (kernel, bindings, target = field) => {
        kernel.run(bindings);
        nonlocal.apply(source, target);
      };
      this.#response = response;
      this.response = mul(scale / unit, response);
      parts.push({ potential: mul(scale / unit, field), mean: mul(scale / unit / 2, field), slope: 0 });
    }
    this.isContact = parts.length === 1;
    this.potential = add(...parts.map(({ potential }) => potential));
    this.energy = mul(square, add(...parts.map(({ mean }) => mean)));
    this.slope = add(...parts.map(({ slope }) => slope));
  }

  /** Brings the nonlocal potential up to date with u. */
  update(): void {
    this.#update?.(this.#kernels[0]);
  }

  /** Sets `response` for a change of u by `direction`. */
  respond(direction: Field): void {
    this.#update?.(this.#kernels[1], { direction }, this.#response);
  }

  /** The first-order change of `potential` when u changes by `direction`, after `respond`. */
  change(u: Field, direction: Expression): Expression {
    return add(mul(2, this.slope, call("real", mul(call("conj", u), direction))), this.response);
  }
}
