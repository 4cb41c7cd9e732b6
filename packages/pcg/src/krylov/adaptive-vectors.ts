import {
  abs2,
  add,
  type Field,
  type Format,
  InputError,
  inner,
  isComplex,
  type Kernel,
  mul,
  type Operator,
  type Precision,
  type Preconditioner,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { magnitude } from "@sem/core/internal";
import { inverseSize } from "./fields.js";
import { type System, X } from "./system.js";
import type { AdaptivePrecision } from "./types.js";

const [R, Z, P, Q, TO, FROM] = ["r", "z", "p", "q", "to", "from"].map(variable);
const [A, B, C] = ["first", "second", "third"].map(variable);

/** The largest entry of an f16 vector is put near this, so that 28 powers of two below it are still normal. */
const F16_PEAK = 2 ** 14;

/** A vector, stored as `scale` times its value. `largest` is the largest magnitude that is stored. */
interface Scaled {
  readonly field: Field;
  readonly scale: number;
  readonly largest: number;
}

/** The arrays of one format. z is dead before q = A·p is computed, so they share `work`. */
interface Bank {
  readonly work: Field;
  readonly direction: Field;
  /** Absent in 16 bits. */
  readonly residual?: Field;
}

/** The operator and the preconditioner in one precision. */
export interface Applied {
  readonly operator: Operator<Space>;
  readonly preconditioner?: Preconditioner;
}

const formatOf = ({ storage, precision }: Field): Format => storage ?? precision;
const isPrecision = (format: Format): format is Precision => format === "f64" || format === "f32";

/** The fields of the grid's precision that these formats take together. */
export function adaptiveArrays(formats: readonly Format[], precision: Precision): number {
  const bytes = formats.reduce((sum, format) => sum + (format === "f64" ? 24 : format === "f32" ? 12 : 4), 0);
  return bytes / (precision === "f64" ? 8 : 4);
}

/**
 * The vectors of conjugate gradients in several formats, and the passes over them. Each is rescaled by a power of two as
 * it is stored. What goes in and out of the methods is unscaled, with inner products in units of ‖b‖². The operator
 * and the preconditioner take no 16-bit fields, so they get a copy in an array of their precision that is idle.
 */
export class AdaptiveVectors {
  readonly #system: System;
  readonly #full: Applied;
  readonly #single?: Applied;
  readonly #banks = new Map<Format, Bank>();
  readonly #copy: Kernel;
  readonly #scaleByDiagonal: Kernel;
  readonly #size: Kernel<"largest">;
  readonly #measureZ: Kernel<"rz" | "largest">;
  readonly #turn: Kernel;
  readonly #measureP: Kernel<"pq" | "largest">;
  readonly #compare: Kernel<"error" | "qq">;
  readonly #update: Kernel<"rr" | "largest">;
  /** With a diagonal preconditioner D, `largest` is that of D⁻¹r. */
  #r!: Scaled;
  #z?: Scaled;
  #p?: Scaled;
  #q!: Field;

  constructor(
    system: System,
    full: Applied,
    formats: readonly Format[],
    { single, inverseDiagonal }: AdaptivePrecision<Space>,
  ) {
    if (inverseDiagonal !== undefined && (full.preconditioner || isComplex(inverseDiagonal))) {
      throw new InputError(
        "adaptive.inverseDiagonal",
        "must be real, and stands in place of the preconditioner; give one of them.",
      );
    }
    if (single) checkSingle(full, single);
    this.#system = system;
    this.#full = full;
    this.#single = formats.includes("f32") ? single : undefined;
    for (const format of formats) {
      const own = format === system.grid.precision;
      this.#banks.set(format, {
        work: own ? system.scratch : system.field(format),
        direction: system.field(format),
        residual: own ? system.r : isPrecision(format) ? system.field(format) : undefined,
      });
    }
    const diagonal = inverseDiagonal ?? 1;
    const next = sub(mul(A, R), mul(B, Q));
    this.#copy = system.kernel({ assign: [[TO, mul(A, FROM)]] });
    this.#scaleByDiagonal = system.kernel({ assign: [[Z, mul(mul(A, diagonal), R)]] });
    this.#size = system.kernel({ maxima: { largest: magnitude(mul(diagonal, R)) } });
    this.#measureZ = system.kernel({ integrals: { rz: inner(R, mul(A, Z)) }, maxima: { largest: magnitude(Z) } });
    this.#turn = system.kernel({ assign: [[TO, add(mul(A, Z), mul(B, P))]] });
    this.#measureP = system.kernel({ integrals: { pq: inner(mul(A, P), Q) }, maxima: { largest: magnitude(P) } });
    this.#compare = system.kernel({ integrals: { error: abs2(sub(FROM, Q)), qq: abs2(Q) } });
    this.#update = system.kernel({
      assign: [
        [TO, next],
        [X, add(X, mul(C, P))],
      ],
      integrals: { rr: abs2(next) },
      maxima: { largest: magnitude(mul(diagonal, next)) },
    });
  }

  /** An array of the grid's precision that is free between cycles. */
  get spare(): Field {
    return this.#bank(this.#system.grid.precision).direction;
  }

  /** The precision that the residual is stored in. */
  get residualPrecision(): Precision {
    return this.#r.field.precision;
  }

  /** Starts from the residual that the system holds. */
  async begin(): Promise<void> {
    const { r } = this.#system;
    this.#r = { field: r, scale: 1, ...(await this.#size.reduce({ r })) };
    this.#z = this.#p = undefined;
  }

  /** z ← P⁻¹r, for a direction in `format`. Gives ⟨r, z⟩. */
  async precondition(format: Format): Promise<number> {
    const r = this.#r;
    // The product with the factor of the last step is of order 1, and its sum stays within the range of f32.
    const first = this.#z ? this.#inverse(this.#z.largest) : 1;
    const { field, scale } = await this.#applyPreconditioner(format);
    const { rz, largest } = await this.#measureZ.reduce({ r: r.field, z: field, first });
    this.#z = { field, scale, largest };
    return rz / first / scale / r.scale / this.#system.unit;
  }

  /** p ← z + β·p, rounded to `format`, and q ← A·p with that rounded p. Gives ⟨p, q⟩. */
  async turn(format: Format, beta: number): Promise<number> {
    const [z, last] = [this.#z as Scaled, this.#p];
    const to = this.#bank(format).direction;
    const bound = z.largest / z.scale + (last ? (Math.abs(beta) * last.largest) / last.scale : 0);
    const scale = this.#fit(bound, format);
    if (last)
      this.#turn.run({ to, z: z.field, p: last.field, first: scale / z.scale, second: (beta * scale) / last.scale });
    else this.#copy.run({ to, from: z.field, first: scale / z.scale });
    this.#q = this.#multiply(this.residualPrecision === "f32" ? (this.#single ?? this.#full) : this.#full, to);
    const first = format === "f16" ? 1 / F16_PEAK : 1;
    const { pq, largest } = await this.#measureP.reduce({ p: to, q: this.#q, first });
    this.#p = { field: to, scale, largest };
    return pq / first / scale / scale / this.#system.unit;
  }

  /** The relative error that q, now in f64, would have had in f32. On a fine grid a smooth p makes it large. */
  async productError(): Promise<number> {
    if (!this.#single) return 0;
    const from = this.#multiply(this.#single, (this.#p as Scaled).field);
    const { error, qq } = await this.#compare.reduce({ from, q: this.#q });
    return Math.sqrt(error / qq);
  }

  /** x ← x + α·p and r ← r − α·q, stored in `precision`. `size` is the present relative residual. Gives the new one. */
  async update(alpha: number, precision: Precision, size: number): Promise<number> {
    const [r, p] = [this.#r, this.#p as Scaled];
    const to = this.#bank(precision).residual as Field;
    const scale = this.#inverse(size);
    const step = alpha / p.scale;
    const scalars = { first: scale / r.scale, second: step * scale, third: step * this.#system.stepScale };
    const { rr, largest } = await this.#system.reduce(this.#update, {
      to,
      r: r.field,
      p: p.field,
      q: this.#q,
      ...scalars,
    });
    this.#r = { field: to, scale, largest };
    return Math.sqrt(rr / this.#system.unit) / scale;
  }

  async #applyPreconditioner(format: Format): Promise<Omit<Scaled, "largest">> {
    const r = this.#r;
    const lowered = format !== "f64" && this.#single?.preconditioner;
    const { operator, preconditioner } = lowered ? (this.#single as Applied) : this.#full;
    if (!preconditioner) {
      const [field, factor] = [this.#bank(format).work, this.#fit(r.largest, format)];
      this.#scaleByDiagonal.run({ z: field, r: r.field, first: factor });
      return { field, scale: factor * r.scale };
    }
    const { residual, work } = this.#bank(operator.grid.precision);
    await preconditioner.solve(this.#copied(r.field, residual as Field), work);
    this.#system.solves++;
    return { field: work, scale: r.scale * (preconditioner.scale ?? 1) };
  }

  #multiply({ operator }: Applied, p: Field): Field {
    const { direction, work } = this.#bank(operator.grid.precision);
    operator.apply(this.#copied(p, direction), work);
    return work;
  }

  #copied(from: Field, to: Field): Field {
    if (formatOf(from) !== formatOf(to)) this.#copy.run({ from, to, first: 1 });
    return to;
  }

  /** The factor that takes a largest magnitude to the best place in the range of a format. */
  #fit(largest: number, format: Format): number {
    return inverseSize(largest, "f64") * (format === "f16" ? F16_PEAK : 1);
  }

  #inverse(size: number): number {
    return inverseSize(size, this.#system.grid.precision);
  }

  #bank(format: Format): Bank {
    return this.#banks.get(format) as Bank;
  }
}

function checkSingle({ operator, preconditioner }: Applied, single: Applied): void {
  const [{ backend, shape }, grid] = [operator.grid, single.operator?.grid];
  if (grid?.backend !== backend || `${grid.shape}` !== `${shape}` || grid.precision !== "f32") {
    throw new InputError(
      "adaptive.single.operator",
      "is not on the same axes and backend in f32; build it on such a grid.",
    );
  }
  if (single.preconditioner && (!preconditioner || typeof single.preconditioner.solve !== "function")) {
    throw new InputError(
      "adaptive.single.preconditioner",
      "must be the solver's preconditioner in f32; give both or neither.",
    );
  }
}
