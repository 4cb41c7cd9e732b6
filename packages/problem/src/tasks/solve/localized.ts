import { along, call, type Expression, evaluate, type Grid, leavesOf, mul } from "@sem/core";
import { scatter } from "../../formulas/scatter.js";

/** Whether a source keeps to the inside of the box, as it does if the box stands in for open space. */
export async function isLocalized(source: Expression, grid: Grid): Promise<boolean> {
  const { names, axes } = grid;
  const isOuter = (fraction: number): boolean => Math.abs(fraction - 0.5) > 0.4;
  // Values from a file exist on the grid alone. A formula is spared the pass over it.
  if (leavesOf(source).some(({ kind }) => kind !== "coordinate")) {
    const rims = axes.map(({ nodes, size }, k) =>
      along(
        k,
        nodes.map((_, i) => Number(isOuter((i + 0.5) / size))),
      ),
    );
    const all = call("abs", source);
    const most = await grid.compute({ maxima: { all, outer: mul(all, call("max", 0, ...rims)) } });
    return most.outer <= 0.01 * most.all;
  }
  const fractions = scatter(axes.length, 1024);
  const points = axes.map(({ nodes, size }, k) => [names[k], fractions[k].map((at) => nodes[Math.floor(at * size)])]);
  const sizes = evaluate(call("abs", source), Object.fromEntries(points)).real;
  const outer = sizes.filter((_, j) => fractions.some((own) => isOuter(own[j])));
  return Math.max(...outer) <= 0.01 * Math.max(...sizes);
}
