import { abs2, add, type Field, inner, mul, sub, variable } from "@sem/core";
import type { Condensate, Pass, Status } from "../state/condensate.js";
import { lineMinimum, type Moments } from "./line-search.js";
import type { Method } from "./method.js";

/** The preconditioner is A₁ − its lowest level + these shares of the zero-point energy and of the mean β|ψ|². */
const CLEARANCE = { zeroPoint: 0.125, interaction: 2 } as const;

/** The shift of A₁ that stands in for the second derivative of the energy, given the mean repulsion that ψ feels. */
export function preconditionerShift({ linear, unit }: Condensate, repulsion: number): number {
  const { lowest, zeroPoint } = linear;
  const clearance = CLEARANCE.zeroPoint * zeroPoint + CLEARANCE.interaction * Math.abs(repulsion) * unit;
  return Math.max(clearance, 1024 * Number.EPSILON * Math.abs(lowest)) - lowest;
}

/** The moments that a pass gives, with ⟨d, Ld⟩. For a real state bb is ac. */
type Measured = Exclude<keyof Moments, "aa" | "curvature"> | "dk";

/**
 * Conjugate gradients on the sphere, after Polak and Ribière, with an exact line search. The image of z = (A₁ − σ)⁻¹r
 * follows from A₁z = r + σz, so a step takes one solve, three passes and no product with H.
 */
export class RiemannianCg implements Method {
  readonly solves: number = 0;
  readonly measures: boolean = false;
  readonly #state: Condensate;
  readonly #z: Field;
  /** Lz, where the solve does not give it. */
  readonly #image?: Field;
  readonly #align: Pass<"rz" | "uz">;
  readonly #turn: Readonly<Record<"first" | "next", Pass<Measured>>>;
  readonly #advance: Pass<"rr" | "rz">;
  #status!: Status;
  /** Of the last step: ⟨r, z⟩ before and after it, and ⟨u, d⟩ after it. */
  #last?: { readonly before: number; readonly after: number; readonly ud: number };

  constructor(state: Condensate) {
    const { u, r, g, unit } = state;
    const { remainder } = state.linear;
    const [z, d, k] = [state.field(), state.field(), state.field()];
    this.#state = state;
    this.#z = z;
    this.#image = remainder === undefined ? state.field() : undefined;
    const [level, offset, keep, along, t, norm, next] = "level offset keep along t norm next".split(" ").map(variable);
    const a = abs2(u);
    const Lu = add(r, mul(sub(level, mul(g, a)), u));
    const Lz = this.#image
      ? mul(sub(this.#image, mul(state.origin, z)), 1 / unit)
      : add(r, mul(add(mul(remainder ?? 0, 1 / unit), offset), z));
    const turn = (fresh: boolean): Pass<Measured> => {
      const direction = add(sub(mul(along, u), z), fresh ? 0 : mul(keep, d));
      const image = add(sub(mul(along, Lu), Lz), fresh ? 0 : mul(keep, k));
      const [b, c] = [inner(u, direction), abs2(direction)];
      const moments = {
        ab: mul(a, b),
        ac: mul(a, c),
        ...(u.complex && { bb: mul(b, b) }),
        bc: mul(b, c),
        cc: mul(c, c),
      };
      return state.pass({
        assign: [
          [d, direction],
          [k, image],
        ],
        integrals: { ...moments, dd: c, rd: inner(r, direction), dk: inner(direction, image) },
      });
    };
    const moved = mul(add(u, mul(t, d)), norm);
    const residual = add(mul(add(Lu, mul(t, k)), norm), mul(sub(mul(g, abs2(moved)), next), moved));
    this.#align = state.pass({ integrals: { rz: inner(r, z), uz: inner(u, z) } });
    this.#turn = { first: turn(true), next: turn(false) };
    this.#advance = state.pass({
      assign: [
        [u, moved],
        [r, residual],
      ],
      integrals: { rr: abs2(residual), rz: inner(residual, z) },
    });
  }

  restart(status: Status): void {
    this.#status = status;
    this.#last = undefined;
  }

  async step(): Promise<Status> {
    const { H, linear, u, r, g, unit, origin } = this.#state;
    const { energy, level, quartic } = this.#status;
    const shift = preconditionerShift(this.#state, g * quartic);
    await linear.precondition(r, this.#z, { shift, scale: unit });
    if (this.#image) H.apply(this.#z, this.#image);
    const { rz, uz } = await this.#align();

    const last = this.#last;
    const keep = last ? Math.max((rz - last.after) / last.before, 0) : 0;
    const scalars = { level, offset: -(shift + origin) / unit, keep, along: uz - keep * (last?.ud ?? 0) };
    let moments = await this.#turn[last ? "next" : "first"](scalars);
    if (!(moments.rd < 0)) moments = await this.#turn.first({ ...scalars, along: uz });
    if (!(moments.rd < 0 && moments.dd > 0)) return this.#status;

    const curvature = moments.dk + g * moments.ac - level * moments.dd;
    const best = lineMinimum(g, { ...moments, aa: quartic, bb: u.complex ? moments.bb : moments.ac, curvature });
    const norm = 1 / Math.sqrt(1 + best.t ** 2 * moments.dd);
    const next = level + best.energy + (g * best.quartic) / 2;
    const after = await this.#advance({ level, t: best.t, norm, next });
    this.#last = { before: rz, after: after.rz, ud: best.t * moments.dd * norm };
    const residual = this.#state.relative(Math.sqrt(after.rr), next);
    this.#status = { energy: energy + best.energy, level: next, quartic: quartic + best.quartic, residual };
    return this.#status;
  }
}
