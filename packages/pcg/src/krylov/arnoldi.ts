import {
  abs2,
  add,
  type Bindings,
  type Expression,
  type Field,
  type GridKernelSpec,
  type Kernel,
  mul,
  variable,
} from "@sem/core";
import { tiles } from "@sem/core/internal";
import { bound, type Complex, innerOf, innerParts, plus, scalar, scaled, ZERO } from "./complex.js";
import type { System } from "./system.js";

/** Fields in one pass. */
const TILE = 8;
/** Gram–Schmidt runs again if it leaves less than this share of the norm (Daniel, Gragg, Kaufman and Stewart). */
const CANCELLATION = Math.SQRT1_2;

const [TARGET, FACTOR] = ["target", "factor"].map(variable);

/**
 * Arnoldi's process for A·P⁻¹, from the system's residual: an orthonormal basis, in units of ‖b‖, and the columns of the
 * Hessenberg matrix. It uses classical Gram–Schmidt, whose inner products share their passes.
 */
export class Arnoldi {
  readonly #system: System;
  readonly #basis: readonly Field[];
  readonly #kernels = new Map<string, Kernel<string>>();
  /** The vector to come lies in the system's input, with this norm. */
  #norm: number = 1;
  #size: number = 0;

  /** It holds `capacity` fields. The system must have an input of its own. */
  constructor(system: System, capacity: number) {
    this.#system = system;
    this.#basis = Array.from({ length: capacity }, () => system.field());
  }

  /** A field that is free between cycles. */
  get spare(): Field {
    return this.#basis[0];
  }

  /** Starts from the residual, whose relative norm is given. */
  begin(norm: number): void {
    const { input, r } = this.#system;
    this.#system.run(this.#kernel("begin", () => ({ assign: [[input, r]] })));
    this.#norm = norm;
    this.#size = 0;
  }

  /** Adds a vector v, and gives its column, which ends in the norm of what is new in A·P⁻¹v. `keep` gets P⁻¹v. */
  async extend(keep?: Field): Promise<Complex[]> {
    const system = this.#system;
    const { input, z, w } = system;
    const next = mul(FACTOR, input);
    const append = this.#kernel("append", () => ({
      assign: [
        [TARGET, next],
        [input, next],
      ],
    }));
    system.run(append, { target: this.#basis[this.#size++], factor: 1 / this.#norm });
    await system.precondition();
    const take = this.#kernel(`take ${Boolean(keep)}`, () => ({
      assign: [[input, w], ...(keep ? [[TARGET, z] as const] : [])],
      integrals: { square: abs2(w) },
    }));
    const image = system.integrals(take, keep && { target: keep });
    const basis = this.#basis.slice(0, this.#size);
    let column = basis.map(() => ZERO);
    let [[{ square }, shares], again] = [await Promise.all([image, this.#overlaps(basis)]), true];
    for (;;) {
      const rest = await this.combine(
        input,
        basis,
        shares.map((share) => scaled(share, -1)),
      );
      column = column.map((entry, i) => plus(entry, shares[i]));
      this.#norm = Math.sqrt(rest);
      if (!again || !(rest < CANCELLATION ** 2 * square)) return [...column, [this.#norm, 0]];
      [square, shares, again] = [rest, await this.#overlaps(basis), false];
    }
  }

  /** target ← target + Σ coefficient·field. Gives the square of the new target's norm. */
  async combine(target: Field, fields: readonly Field[], coefficients: readonly Complex[]): Promise<number> {
    const squares = tiles(fields, TILE).map((tile, index) => {
      const kernel = this.#kernel(`combine ${tile.length}`, () => {
        const sum = add(TARGET, ...tile.map((_, k) => mul(scalar(`c${k}`, target.complex), variable(`v${k}`))));
        return { assign: [[TARGET, sum]], integrals: { square: abs2(sum) } };
      });
      const own = Object.fromEntries(tile.map((_, k) => [`c${k}`, coefficients[TILE * index + k]]));
      return this.#system.integrals(kernel, { target, ...vectors(tile), ...bound(own) });
    });
    return (await Promise.all(squares))[squares.length - 1].square;
  }

  /** ⟨field, input⟩ for each field. */
  async #overlaps(fields: readonly Field[]): Promise<Complex[]> {
    const { input } = this.#system;
    const sums = tiles(fields, TILE).map(async (tile) => {
      const kernel = this.#kernel(`overlaps ${tile.length}`, () => {
        const parts = tile.map((_, k) => innerParts(`h${k}`, variable(`v${k}`), input, input.complex));
        return { integrals: Object.assign({}, ...parts) as Record<string, Expression> };
      });
      const integrals = await this.#system.integrals(kernel, vectors(tile));
      return tile.map((_, k) => innerOf(`h${k}`, integrals));
    });
    return (await Promise.all(sums)).flat(1);
  }

  #kernel(name: string, spec: () => GridKernelSpec<string>): Kernel<string> {
    const kernel = this.#kernels.get(name) ?? this.#system.kernel(spec());
    this.#kernels.set(name, kernel);
    return kernel;
  }
}

function vectors(tile: readonly Field[]): Bindings {
  return Object.fromEntries(tile.map((field, k) => [`v${k}`, field]));
}
