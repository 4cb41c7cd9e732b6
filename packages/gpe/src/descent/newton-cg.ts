import { abs2, add, type Field, inner, mul, PRECISIONS, sub, variable } from "@sem/core";
import { type Condensate, type Measurement, valuesOf } from "../state/condensate.js";
import type { Method } from "./method.js";
import { preconditionerShift } from "./riemannian-cg.js";

/** No step changes the state by more than this share of its norm. */
const LONGEST = 0.5;
const MOST_RETREATS = 8;

/**
 * Riemannian CG for any terms and any number of populations. The energy along a line is then no polynomial, so the step is
 * Newton's, and is shortened if the energy rises.
 */
export function newtonCg(state: Condensate): Method {
  const { u, r, H, unit, groups, repulsion } = state;
  const [z, d, before]: Field[] = [0, 1, 2].map(() => state.field());
  const direction = add(sub(mul(variable("keep"), d), z), mul(state.byGroup("along"), u));
  const overlap = state.pass({ integrals: { rz: inner(r, z) } });
  const [ofZ, ofD] = [z, d].map((field) => state.pass({ integrals: state.overGroups(inner(u, field)) }));
  const turn = state.pass({ assign: [[d, direction]], integrals: { rd: inner(r, direction), dd: abs2(direction) } });
  const diagonal = sub(repulsion.potential, add(state.origin / unit, state.byGroup("level")));
  const hessian = add(mul(r, 1 / unit), mul(diagonal, d), mul(repulsion.change(u, d), u));
  const bend = state.pass({ assign: [[before, u]], integrals: { curvature: inner(d, hessian) } });
  const move = state.pass({ assign: [[u, add(before, mul(variable("t"), d))]] });
  let status: Measurement;
  let last: { readonly before: number; readonly after: number } | undefined;
  return {
    measures: true,
    solves: 0,
    restart(measured) {
      status = measured;
      last = undefined;
      state.grid.assign(d, 0);
    },
    async step() {
      await state.linear.precondition(r, z, { shift: preconditionerShift(state, 2 * status.repulsion), scale: unit });
      const [{ rz }, uz, ud] = await Promise.all([overlap(), ofZ(), ofD()]);
      const heading = (keep: number): ReturnType<typeof turn> =>
        turn({
          keep,
          ...valuesOf(
            "along",
            groups.map(({ share }, j) => (uz[j] - keep * ud[j]) / share),
          ),
        });
      let { rd, dd } = await heading(last ? Math.max((rz - last.after) / last.before, 0) : 0);
      if (!(rd < 0)) ({ rd, dd } = await heading(0));
      // The residual is not needed until the next measurement, so it holds Hd.
      H.apply(d, r);
      repulsion.respond(d);
      const { curvature } = await bend(valuesOf("level", status.levels));
      const rounding =
        256 * PRECISIONS[state.grid.precision].epsilon * (Math.abs(status.energy) + Math.abs(status.level));
      const { energy } = status;
      let t = Math.min(curvature > 0 ? -rd / curvature : Infinity, LONGEST / Math.sqrt(dd)) || 0;
      for (let retreat = 0; retreat < MOST_RETREATS; retreat++, t /= 3) {
        await move({ t });
        status = await state.measure();
        if (status.energy <= energy + rounding) break;
      }
      last = { before: rz, after: (await overlap()).rz };
      return status;
    },
  };
}
