/** The two Sobolev gradient flows of Liu and Zhang's section 4.3: u ← u − τ·gradient, normalized. */
import { abs2, add, type Field, inner, mul, type Owned, sub, variable } from "@sem/core";
import type { Separable } from "@sem/direct";
import { preparePcg } from "@sem/pcg";
import type { Condensate, Measurement } from "../state/condensate.js";
import type { FlowOptions, Method } from "./method.js";

/** The default step of the H¹ flow, as a share of one that is surely stable. */
const STABLE_SHARE = 0.95;
/** A step of the a_u flow is solved to this share of its residual, which takes as many steps as an exact solve. */
const INNER_TOLERANCE = 0.01;

/** With G = (−κΔ + α)⁻¹ the gradient is Gr − ⟨u, Gr⟩/⟨u, Gu⟩·Gu. `laplacian` is −κΔ. */
export function h1Flow(state: Condensate, laplacian: Separable, options: FlowOptions): Method {
  const { u, r, unit, linear } = state;
  const { step, shift = linear.zeroPoint } = options;
  const smooth = state.field();
  const align = state.pass({ integrals: { ur: inner(u, r), uu: inner(u, smooth) } });
  const advance = state.pass({
    assign: [[u, sub(u, mul(variable("tau"), sub(r, mul(variable("share"), smooth))))]],
  });
  let status: Measurement;
  return {
    measures: true,
    get solves() {
      return laplacian.solves;
    },
    restart(measured) {
      status = measured;
    },
    async step() {
      await laplacian.precondition(r, r, { shift, scale: unit });
      await laplacian.precondition(u, smooth, { shift, scale: unit });
      const { ur, uu } = await align();
      const curvature = Math.max(((status.stiffness - Math.min(status.level, 0)) * unit) / shift, 1);
      await advance({ tau: step ?? (STABLE_SHARE * 2) / curvature, share: ur / uu });
      status = await state.measure();
      return status;
    },
  };
}

/**
 * With A = H + β|ψ|², counted from the bottom of the potential, the gradient is u − A⁻¹u/⟨u, A⁻¹u⟩. PCG finds e = A⁻¹r,
 * and A⁻¹u is a multiple of u − e.
 */
export function auFlow(state: Condensate, { step = 1 }: FlowOptions): Method & Owned {
  const { u, r, g, unit, H, grid, linear } = state;
  const { lowest, zeroPoint, floor, remainder } = linear;
  // Without walls or a trap, the bottom of the potential is a level.
  const bottom = Math.min(floor, lowest - zeroPoint);
  const repulsion = mul(g * unit, abs2(u));
  const [input, output] = [variable("input"), variable("output")];
  const complete = state.pass({ assign: [[output, add(output, mul(sub(repulsion, bottom), input))]] });
  const apply = (from: Field, to: Field): void => {
    H.apply(from, to);
    complete({ input: from, output: to });
  };
  const e = state.field();
  const align = state.pass({ integrals: { ue: inner(u, mul(unit, e)) } });
  const advance = state.pass({ assign: [[u, add(mul(1 - step, u), mul(variable("share"), sub(u, mul(unit, e))))]] });
  const preconditioner = {
    solve: (from: Field, to: Field): Promise<void> => linear.precondition(from, to, { shift: -bottom }),
    remainder: remainder === undefined ? undefined : add(remainder, repulsion),
  };
  const solver = preparePcg({ grid, complex: u.complex, apply }, { preconditioner });
  return {
    measures: true,
    solves: 0,
    restart() {},
    async step() {
      await solver.solve(r, e, { tolerance: INNER_TOLERANCE });
      await advance({ share: step / (1 - (await align()).ue) });
      return state.measure();
    },
    dispose: () => solver.dispose(),
  };
}
