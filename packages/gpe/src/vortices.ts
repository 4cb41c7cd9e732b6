import {
  abs2,
  add,
  along,
  call,
  div,
  type Expression,
  type Field,
  type Grid,
  InputError,
  mul,
  requireOptions,
  scoped,
  sub,
} from "@sem/core";
import { planeSamples, polarPlane } from "@sem/core/internal";

/** A vortex along the axis of rotation. */
export interface Vortex {
  /** Its place in the first two axes of space. In polar coordinates, its x = r cos θ and y = r sin θ. */
  readonly at: readonly [number, number];
  /** Its winding number, positive anticlockwise. */
  readonly charge: number;
}

/** A vortex counts if the density reaches this share of its peak on all four sides of it. Others are ghosts in the tail. */
const BULK = 0.02;
/** The phase is sampled on this many lines across the box, for each node. */
const OVERSAMPLING = 2;

/** Complex values on an even grid of a plane. `which` is 0 for a real part, and 1 for an imaginary one. */
interface PlaneValues {
  readonly xs: Float64Array;
  readonly ys: Float64Array;
  at(place: number, which: number): number;
}

/** The axes of the plane of rotation: a radius and its angle, or the first two of space. Fewer if there is no such plane. */
function planeOf(grid: Grid): number[] {
  const polar = polarPlane(grid);
  if (polar) return polar.angle === undefined ? [] : [polar.radius, polar.angle];
  return grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k)).slice(0, 2);
}

/** The Cartesian coordinates of that plane. */
function coordinatesOf(grid: Grid): Expression[] {
  const plane = planeOf(grid);
  const own = (k: number, f: (x: number) => number = (x) => x): Expression => along(k, grid.axes[k].nodes.map(f));
  if (plane.length < 2 || !polarPlane(grid)) return plane.map((k) => own(k));
  return [Math.cos, Math.sin].map((wave) => mul(own(plane[0]), own(plane[1], wave)));
}

/** The factor that imprints vortices: a phase, and with `core` above 0 a hole of about that radius. */
export function vortexFactor(grid: Grid, vortices: readonly Vortex[], core: number = 0): Expression {
  const plane = coordinatesOf(grid);
  if (plane.length < 2 && vortices.length > 0) {
    throw new InputError("vortices", "need a plane; give two Cartesian axes, or a radius with an angle.");
  }
  const factors = vortices.map((vortex, index) => {
    requireOptions(vortex, ["at", "charge"], `vortices.${index}`);
    const { at, charge } = vortex;
    const [x, y] = plane.map((position, k) => sub(position, at[k]));
    const radius = call("hypot", x, y);
    const hole =
      core > 0 ? call("pow", div(radius, call("hypot", radius, core)), Math.abs(charge)) : call("sign", radius);
    return mul(hole, call("exp", call("complex", 0, mul(charge, call("atan2", y, x)))));
  });
  return mul(...factors);
}

/** The state at a position of each other axis, on an even grid of the plane. Outside the domain it is NaN. */
async function sampled(grid: Grid, state: Field, node: readonly number[]): Promise<PlaneValues> {
  const plane = planeOf(grid);
  const held = grid.axes.map(({ nodes }, k) => nodes[node[k] ?? 0]);
  const byName = <T>(values: readonly T[]): Record<string, T> =>
    Object.fromEntries(grid.names.map((name, k) => [name, values[k]]));
  // The samples miss the middle of the box, where a vortex often sits exactly.
  if (polarPlane(grid)) {
    const count = 2 * OVERSAMPLING * grid.shape[plane[0]];
    const { points, real, imaginary = real } = await planeSamples(grid, state, byName(held), count);
    return { xs: points, ys: points, at: (place, which) => (which ? imaginary : real)[place] };
  }
  const points = grid.axes.map(({ nodes, size: n }, k) =>
    plane.includes(k)
      ? new Float64Array(OVERSAMPLING * n).map(
          (_, i) => nodes[0] + ((i + 0.3) * (nodes[n - 1] - nodes[0])) / (OVERSAMPLING * n),
        )
      : Float64Array.of(held[k]),
  );
  const values = await scoped((scope) => scope.own(grid.interpolate(state, byName(points))).read());
  return { xs: points[plane[0]], ys: points[plane[1]], at: (place, which) => values[2 * place + which] };
}

/** The vortices within the cloud, in that plane of rotation which holds the peak of the density. */
export async function findVortices(grid: Grid, state: Field): Promise<Vortex[]> {
  if (!state.complex || planeOf(grid).length < 2) return [];
  const size = add(call("abs", call("real", state)), call("abs", call("imag", state)));
  const { peak } = await grid.compute({ maxima: { peak: size } });
  const { xs, ys, at } = await sampled(grid, state, (await grid.findNode(call("less", 0.99 * peak, size))) ?? []);
  const part = (i: number, j: number, which: number): number => at(i * ys.length + j, which) / peak;
  const isBulk = (i: number, j: number): boolean => part(i, j, 0) ** 2 + part(i, j, 1) ** 2 > BULK;
  const found: Vortex[] = [];
  for (let i = 0; i + 1 < xs.length; i++) {
    for (let j = 0; j + 1 < ys.length; j++) {
      const phases = [0, 1, 3, 2].map((c) =>
        Math.atan2(part(i + (c & 1), j + (c >> 1), 1), part(i + (c & 1), j + (c >> 1), 0)),
      );
      const turns = phases.map((phase, c) => Math.round((phase - phases[(c + 1) % 4]) / (2 * Math.PI)));
      const charge = turns.reduce((sum, turn) => sum + turn);
      const sides = (side: number): boolean =>
        xs.some((_, k) => side * (k - i) > 0 && isBulk(k, j)) && ys.some((_, k) => side * (k - j) > 0 && isBulk(i, k));
      if (Math.abs(charge) > 0 && sides(1) && sides(-1))
        found.push({ at: [(xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2], charge });
    }
  }
  return found;
}

/** The centre and the mean square radius of a state, in the plane of rotation. There are none in one dimension. */
export async function cloudOf(
  grid: Grid,
  state: Expression,
): Promise<{ centre: number[]; square: number } | undefined> {
  const plane = coordinatesOf(grid);
  if (plane.length < 2) return undefined;
  const norm = await grid.integrate(abs2(state));
  const centre = await Promise.all(plane.map(async (x) => (await grid.integrate(mul(x, abs2(state)))) / norm));
  const radius = add(...plane.map((x, k) => abs2(sub(x, centre[k]))));
  return { centre, square: (await grid.integrate(mul(radius, abs2(state)))) / norm };
}
