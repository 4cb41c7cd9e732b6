/** Where to cut a field, so that its pictures show something. */
import { along, call, type Field, type Grid, mul, sub } from "@sem/core";
import { planeSamples, polarPlane } from "@sem/core/internal";
import type { Section } from "@sem/io/internal";
import { slice, type View } from "@sem/schrodinger";
import { directionsOf } from "../folder/contents.js";

/** The points along each axis of a curve and of a map. */
const POINTS: readonly number[] = [800, 240];
/** A cut through the middle of the box is kept if it reaches this share of the peak. */
const LEAST_SHARE = 0.5;

type Positions = Readonly<Record<string, number>>;

/** The line or the plane of one or two directions, the three planes of three, and of more a plane for every two. */
export function planesOf(directions: readonly string[]): (readonly string[])[] {
  if (directions.length <= 2) return directions.length > 0 ? [directions] : [];
  const [x, y, z] = directions;
  if (directions.length === 3)
    return [
      [x, y],
      [x, z],
      [y, z],
    ];
  return Array.from({ length: Math.ceil(directions.length / 2) }, (_, k) =>
    directions.slice(Math.min(2 * k, directions.length - 2), 2 * k + 2),
  );
}

/** Each component, as the positions on the axes that number them. A plain field has one, with no positions. */
export function componentsOf({ names, axes }: Grid): Positions[] {
  return axes.reduce<Positions[]>(
    (list, { discrete, nodes }, k) =>
      discrete ? list.flatMap((own) => Array.from(nodes, (node) => ({ ...own, [names[k]]: node }))) : list,
    [{}],
  );
}

/** A component on each plane, through the middle or else through its peak. One that is not finite has no cuts. */
export async function cutsOf(grid: Grid, field: Field, component: Positions): Promise<Section[]> {
  const masks = grid.axes.flatMap(({ nodes, discrete }, k) =>
    discrete
      ? along(
          k,
          nodes.map((node) => Number(node === component[grid.names[k]])),
        )
      : [],
  );
  const modulus = mul(call("abs", field), ...masks);
  const { peak } = await grid.compute({ maxima: { peak: modulus } });
  if (!Number.isFinite(peak)) return [];
  const directions = directionsOf(grid);
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  // The plane of a radius and its angle is drawn as it lies in space.
  const disc = angle === undefined ? undefined : [grid.names[radius], grid.names[angle]];
  const sections: Section[] = [];
  let peakNode: number[] | undefined;
  for (const axes of planesOf(directions)) {
    const held = grid.names.flatMap((name, k) => (directions.includes(name) && !axes.includes(name) ? k : []));
    const cut = async (position: (axis: number) => number): Promise<Section> => {
      const at = Object.fromEntries(held.map((k) => [grid.names[k], position(k)]));
      const points = POINTS[axes.length - 1];
      if (disc && axes.every((name) => disc.includes(name))) {
        const { points: xs, ...parts } = await planeSamples(grid, field, { ...component, ...at }, points);
        const across = ["cos", "sin"].map((wave) => `${disc[0]} ${wave} ${disc[1]}`);
        return { axes: across, coordinates: [xs, xs], ...parts, at, peak };
      }
      const view = await slice(grid, field, { axes, at: { ...component, ...at }, points });
      return { ...sectionOf(view), at, peak };
    };
    let section = await cut((k) => (grid.axes[k].range[0] + grid.axes[k].range[1]) / 2 || 0);
    const { real, imaginary } = section;
    if (held.length > 0 && !real.some((value, k) => Math.hypot(value, imaginary?.[k] ?? 0) >= LEAST_SHARE * peak)) {
      peakNode ??= await grid.findNode(call("max", sub(modulus, 0.999 * peak), 0));
      const node = peakNode;
      if (node) section = await cut((k) => grid.axes[k].nodes[node[k]]);
    }
    sections.push(section);
  }
  return sections;
}

/** A view as it is, or one of three axes on its three planes through its peak. */
export function viewCuts(view: View<readonly number[]>): Section[] {
  const { axes, coordinates, at, values, imaginary } = view;
  if (axes.length < 3) return [sectionOf(view)];
  const modulus = (k: number): number => Math.hypot(values[k], imaginary?.[k] ?? 0);
  const top = values.reduce((best, _, k) => (modulus(k) > modulus(best) ? k : best), 0);
  const shape = coordinates.map(({ length }) => length);
  const strides = [shape[1] * shape[2], shape[2], 1];
  return [2, 1, 0].map((held) => {
    const [a, b] = [0, 1, 2].filter((k) => k !== held);
    const layer = Math.floor(top / strides[held]) % shape[held];
    const pick = (all: readonly number[]): number[] =>
      coordinates[a].flatMap((_, i) =>
        coordinates[b].map((_, j) => all[layer * strides[held] + i * strides[a] + j * strides[b]]),
      );
    return sectionOf({
      axes: [axes[a], axes[b]],
      coordinates: [coordinates[a], coordinates[b]],
      at: { ...at, [axes[held]]: coordinates[held][layer] },
      values: pick(values),
      imaginary: imaginary && pick(imaginary),
    });
  });
}

/** A view of one or two axes, to be drawn. Without an imaginary part it is drawn as real. */
export function sectionOf({ axes, coordinates, at, values, imaginary }: View<ArrayLike<number>>): Section {
  const parts = Float64Array.from(imaginary ?? []);
  return {
    axes,
    coordinates: coordinates.map((points) => Float64Array.from(points)),
    at,
    real: Float64Array.from(values),
    imaginary: parts.some((part) => part !== 0) ? parts : undefined,
  };
}
