import { abs2, add, along, call, div, type Expression, type Field, type Grid, mul, scoped, sub } from "@sem/core";

/** A vortex along the axis of rotation. */
export interface Vortex {
  /** Its place in the first two axes of space. */
  readonly at: readonly [number, number];
  /** Its winding number, positive anticlockwise. */
  readonly charge: number;
}

/** A vortex counts if the density reaches this share of its peak on all four sides of it. Others are ghosts in the tail. */
const BULK = 0.02;
/** The phase is sampled on this many lines across the box, for each node. */
const OVERSAMPLING = 2;

function planeOf({ axes }: Grid): number[] {
  return axes.flatMap(({ discrete }, k) => (discrete ? [] : k)).slice(0, 2);
}

/** The factor that imprints vortices: a phase, and with `core` above 0 a hole of about that radius. */
export function vortexFactor(grid: Grid, vortices: readonly Vortex[], core: number = 0): Expression {
  const plane = planeOf(grid).map((k) => along(k, grid.axes[k].nodes));
  const factors = vortices.map(({ at, charge }) => {
    const [x, y] = plane.map((position, k) => sub(position, at[k]));
    const radius = call("hypot", x, y);
    const hole =
      core > 0 ? call("pow", div(radius, call("hypot", radius, core)), Math.abs(charge)) : call("sign", radius);
    return mul(hole, call("exp", call("complex", 0, mul(charge, call("atan2", y, x)))));
  });
  return mul(...factors);
}

/** The vortices within the cloud, in the plane of the first two axes of space that holds the peak of the density. */
export function findVortices(grid: Grid, state: Field): Promise<Vortex[]> {
  return scoped(async (scope) => {
    const plane = planeOf(grid);
    if (!state.complex || plane.length < 2) return [];
    const size = add(call("abs", call("real", state)), call("abs", call("imag", state)));
    const { peak } = await grid.compute({ maxima: { peak: size } });
    const node = (await grid.findNode(call("less", 0.99 * peak, size))) ?? [];
    // The samples miss the middle of the box, where a vortex often sits exactly.
    const points = grid.axes.map(({ nodes, size: n }, k) =>
      plane.includes(k)
        ? new Float64Array(OVERSAMPLING * n).map(
            (_, i) => nodes[0] + ((i + 0.3) * (nodes[n - 1] - nodes[0])) / (OVERSAMPLING * n),
          )
        : Float64Array.of(nodes[node[k] ?? 0]),
    );
    const values = await scope
      .own(grid.interpolate(state, Object.fromEntries(grid.names.map((name, k) => [name, points[k]]))))
      .read();
    const [xs, ys] = plane.map((k) => points[k]);
    const part = (i: number, j: number, which: number): number => values[2 * (i * ys.length + j) + which] / peak;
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
          xs.some((_, k) => side * (k - i) > 0 && isBulk(k, j)) &&
          ys.some((_, k) => side * (k - j) > 0 && isBulk(i, k));
        if (charge !== 0 && sides(1) && sides(-1))
          found.push({ at: [(xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2], charge });
      }
    }
    return found;
  });
}

/** The centre and the mean square radius of a state, in the plane of rotation. There are none in one dimension. */
export async function cloudOf(
  grid: Grid,
  state: Expression,
): Promise<{ centre: number[]; square: number } | undefined> {
  const plane = planeOf(grid).map((k) => along(k, grid.axes[k].nodes));
  if (plane.length < 2) return undefined;
  const norm = await grid.integrate(abs2(state));
  const centre = await Promise.all(plane.map(async (x) => (await grid.integrate(mul(x, abs2(state)))) / norm));
  const radius = add(...plane.map((x, k) => abs2(sub(x, centre[k]))));
  return { centre, square: (await grid.integrate(mul(radius, abs2(state)))) / norm };
}
