import {
  abs2,
  add,
  type Bindings,
  type Expression,
  type Field,
  type Format,
  type GridKernelSpec,
  type Kernel,
  mul,
  type Operator,
  PRECISIONS,
  type Preconditioner,
  type Scope,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { applyChecked, magnitude, operatorFault, scatteredSigns } from "@sem/core/internal";
import { inverseSize } from "./fields.js";

/** The caller's solution, in kernels. */
export const X = variable("x");
const B = variable("b");

/** The operators that passed a test, by whether it was of self-adjointness too. An inner solve may fail at every call. */
const SOUND = new WeakMap<Operator<Space>, boolean>();

interface SystemOptions {
  readonly preconditioner?: Preconditioner;
  readonly complex: boolean;
  /** Whether the method preconditions another field than the residual. */
  readonly ownInput: boolean;
}

/**
 * A·x = b with the arrays and passes that every method needs. The residual, the preconditioner and the operator are
 * scaled by powers of two to be of order 1, so that squares neither overflow nor underflow in any units.
 */
export class System {
  readonly grid: Space;
  readonly epsilon: number;
  /** The scaled residual. */
  readonly r: Field;
  /** The field that `precondition` reads: the residual, unless the method has its own. */
  readonly input: Field;
  /** P⁻¹·input, scaled. */
  readonly z: Expression;
  /** A·z, scaled. */
  readonly w: Expression;
  /** Free between cycles. */
  readonly scratch: Field;
  /** Applications of the preconditioner in this solve. */
  solves: number = 0;
  readonly #own: Scope["own"];
  readonly #operator: Operator<Space>;
  readonly #preconditioner?: Preconditioner;
  readonly #complex: boolean;
  readonly #z: Field;
  readonly #w?: Field;
  readonly #size: Kernel<"b">;
  readonly #coldStart: Kernel<"bb">;
  readonly #clear: Kernel;
  readonly #subtract: Kernel<"bb" | "rr">;
  readonly #gains: Kernel<"input" | "z" | "w">;
  readonly #noise: Kernel;
  readonly #noiseSize: Kernel<"rr">;
  readonly #square: Kernel<"rr">;
  #fields!: { readonly x: Field; readonly b: Field };
  #scales = { rScale: 1, zScale: 1, wScale: 1 };
  #calibrated: boolean = false;
  #unit: number = 1;

  constructor(operator: Operator<Space>, { preconditioner, complex, ownInput }: SystemOptions, own: Scope["own"]) {
    this.#own = own;
    this.grid = operator.grid;
    this.epsilon = PRECISIONS[this.grid.precision].epsilon;
    this.#operator = operator;
    this.#preconditioner = preconditioner;
    this.#complex = complex;
    const remainder = preconditioner?.remainder;
    this.r = this.field();
    this.input = ownInput ? this.field() : this.r;
    this.#z = preconditioner ? this.field() : this.input;
    this.#w = remainder === undefined ? this.field() : undefined;
    this.scratch = this.#w ?? this.#z;
    const w = this.#w ?? add(this.input, mul(remainder as Expression, this.#z));
    this.z = mul(variable("zScale"), this.#z);
    this.w = mul(variable("wScale"), w);

    const scaled = (value: Expression): Expression => mul(variable("rScale"), value);
    const residual = scaled(sub(B, this.scratch));
    const bb = abs2(scaled(B));
    this.#size = this.kernel({ maxima: { b: magnitude(B) } });
    this.#clear = this.kernel({ assign: [[X, 0]] });
    this.#coldStart = this.kernel({ assign: [[this.r, scaled(B)]], integrals: { bb } });
    this.#subtract = this.kernel({ assign: [[this.r, residual]], integrals: { bb, rr: abs2(residual) } });
    this.#gains = this.kernel({ maxima: { input: magnitude(this.input), z: magnitude(this.#z), w: magnitude(w) } });
    this.#noise = this.kernel({ assign: [[variable("noise"), mul(X, scatteredSigns(this.grid.shape))]] });
    this.#noiseSize = this.kernel({ integrals: { rr: abs2(mul(this.epsilon, scaled(this.scratch))) } });
    this.#square = this.kernel({ integrals: { rr: abs2(this.r) } });
  }

  /** The change in x that a unit step along z stands for. */
  get stepScale(): number {
    const { rScale, zScale, wScale } = this.#scales;
    return wScale / zScale / rScale;
  }

  /** The caller's solution. */
  get solution(): Field {
    return this.#fields.x;
  }

  /** The factor by which P⁻¹A is scaled. */
  get gain(): number {
    return this.#scales.wScale;
  }

  /** The square of the scaled right-hand side's norm. */
  get unit(): number {
    return this.#unit;
  }

  /** A work array that lives as long as the solver. */
  field(format: Format = this.grid.precision): Field {
    const { backend, shape } = this.grid;
    const [precision, storage] = format === "f64" || format === "f32" ? [format] : (["f32", format] as const);
    return this.#own(backend.field({ shape, precision }, { complex: this.#complex, storage }));
  }

  /** A kernel that lives as long as the solver. */
  kernel<K extends string = never>(spec: GridKernelSpec<K>): Kernel<K> {
    return this.#own(this.grid.kernel(spec));
  }

  /** Enqueues a kernel that may use `X`, `z` and `w`. */
  run(kernel: Kernel, scalars?: Bindings): void {
    kernel.run({ ...this.#fields, ...this.#scales, ...scalars });
  }

  /** The integrals of such a kernel, in units of ‖b‖². */
  async integrals<K extends string>(kernel: Kernel<K>, bindings?: Bindings): Promise<Record<K, number>> {
    const values = await this.reduce(kernel, bindings);
    for (const name in values) values[name] /= this.#unit;
    return values;
  }

  /** Takes on a new solve, and gives its relative residual. */
  async start(b: Field, x: Field, warm: boolean): Promise<number> {
    this.#fields = { x, b };
    this.#calibrated = false;
    this.solves = 0;
    const size = (await this.reduce(this.#size)).b;
    this.#scales.rScale = this.#inverse(size);
    if (warm && size !== 0) return this.trueResidual();
    this.run(this.#clear);
    if (size === 0) return 0;
    this.#unit = (await this.reduce(this.#coldStart)).bb;
    return Number.isFinite(size) ? 1 : Number.NaN;
  }

  /** Sets the residual to b − A·x, and gives its relative norm. */
  async trueResidual(): Promise<number> {
    await this.#apply(this.#fields.x, this.scratch);
    const { bb, rr } = await this.reduce(this.#subtract);
    this.#unit = bb;
    return Math.sqrt(rr / bb);
  }

  /** The relative residual that an error of one epsilon at each node of x would leave. It overwrites `spare`. */
  async roundingResidual(spare: Field): Promise<number> {
    this.run(this.#noise, { noise: spare });
    await this.#apply(spare, this.scratch);
    return Math.sqrt((await this.integrals(this.#noiseSize)).rr);
  }

  /**
   * The norm of the residual, which was just set to a sum whose square is `predicted` and whose terms' squares add up
   * to `terms`. Only if half the digits cancelled in that one step does it have to be read back.
   */
  async trackedResidual(predicted: number, terms: number): Promise<number> {
    return Math.sqrt(predicted > 64 * this.epsilon * terms ? predicted : (await this.integrals(this.#square)).rr);
  }

  /** Computes z and w from the input. */
  async precondition(): Promise<void> {
    if (this.#preconditioner) {
      await this.#preconditioner.solve(this.input, this.#z);
      this.solves++;
    }
    if (this.#w) await this.#apply(this.#z, this.#w);
    if (this.#calibrated) return;
    const { input, z, w } = await this.reduce(this.#gains);
    this.#scales.zScale = this.#inverse(z / input);
    this.#scales.wScale = this.#inverse(w / input);
    this.#calibrated = true;
  }

  /** The reductions of a kernel that may use `X`, `z` and `w`, as they are. */
  reduce<K extends string>(kernel: Kernel<K>, bindings?: Bindings): Promise<Record<K, number>> {
    return kernel.reduce({ ...this.#fields, ...this.#scales, ...bindings });
  }

  /** What is wrong with the operator, if noise shows it. It overwrites `spare`. */
  async fault(spare: Field, selfAdjoint: boolean): Promise<string | undefined> {
    if (SOUND.get(this.#operator) === selfAdjoint) return undefined;
    const fault = await operatorFault("operator", this.#operator, [spare, this.scratch], selfAdjoint);
    if (!fault) SOUND.set(this.#operator, selfAdjoint);
    return fault;
  }

  #apply(input: Field, output: Field): undefined | Promise<void> {
    return applyChecked("operator", this.#operator, input, output);
  }

  #inverse(size: number): number {
    return inverseSize(size, this.grid.precision);
  }
}
