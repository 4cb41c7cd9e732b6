import {
  coordinate,
  type Expression,
  type Grid,
  InputError,
  leavesOf,
  mul,
  type NodalValues,
  type Scope,
  substitute,
} from "@sem/core";
import { isExpression, polarPlane } from "@sem/core/internal";
import type { BoundaryValues, FaceValues } from "./boundary.js";
import { across, type Closure } from "./closure.js";
import { type PoissonOptions, parsed } from "./options.js";

/** One end of an axis whose data are not 0. */
export interface Face {
  readonly axis: number;
  /** 0 on the left and 1 on the right. */
  readonly side: number;
  /** Its index on the closed axis. */
  readonly node: number;
  /** Whether the data are values of u, and not a flux. */
  readonly fixed: boolean;
  /** The factor of ∂u/∂n in the weak form. */
  readonly flux: number;
  /** The closed grid, with this one node on the axis. */
  readonly grid: Grid;
  /** Where the data stand among the options. */
  readonly key: string;
  /**
   * A formula of the other coordinates, or else a field of `grid`. A flux is the derivative by the coordinate, which for
   * an angle is r times the normal one.
   */
  readonly values: Expression;
  /** If the data are a formula: as it was given, on this face. */
  readonly formula?: Expression;
}

/** Reads the data. Formulas are not yet known to be finite. Other data are sampled, and their fields given to `keep`. */
export async function readFaces(
  closure: Closure,
  values: BoundaryValues,
  constants: PoissonOptions["constants"],
  keep: Scope["keep"],
): Promise<Face[]> {
  const { grid, closed } = closure;
  if (typeof values !== "object" || values === null || Array.isArray(values)) {
    throw new InputError("boundary", "is not a map; give the data by axis, as in { x: [0, 1] }.");
  }
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  const faces: Face[] = [];
  for (const [name, given] of Object.entries(values)) {
    const axis = grid.names.indexOf(name);
    if (axis < 0) throw new InputError(`boundary.${name}`, `is not an axis; use ${grid.names.join(", ")}.`);
    if (given === undefined) continue;
    const pair: readonly (FaceValues | undefined)[] = Array.isArray(given) ? given : [given, given];
    if (pair.length !== 2) {
      throw new InputError(
        `boundary.${name}`,
        `is a list of ${pair.length}; give the data of both ends, or a pair [left, right].`,
      );
    }
    for (const side of [0, 1]) {
      const key = `boundary.${name}${Array.isArray(given) ? `.${side}` : ""}`;
      const data = parsed<NodalValues>(grid, pair[side] ?? 0, key, constants);
      if (data === 0) continue;
      const { nodes, range, size } = closed.axes[axis];
      const node = side * (size - 1);
      const flux = grid.axes[axis].closed?.().flux[side];
      // What is given for both ends of a disc is meant for its rim.
      if (!Array.isArray(given) && flux !== undefined && nodes[node] !== range[side]) continue;
      if (flux === undefined || nodes[node] !== range[side]) {
        const why = flux === undefined ? `the axis ${name} has no ends` : "the radius 0 is no boundary";
        throw new InputError(key, `is given, but ${why}; leave it out.`);
      }
      const fixed = closure.fixed[axis][side];
      const face = across(closed, axis, nodes.slice(node, node + 1));
      if (axis === angle && grid.axes[axis].cellwise?.().robin[side]) {
        throw new InputError(
          key,
          "is a Robin value on an angle, where ∂u/∂n has a factor 1/r; give 0, or use another kind of end.",
        );
      }
      const arm = axis === angle && !fixed ? coordinate(grid.names[radius]) : undefined;
      const common = { axis, side, node, fixed, flux, key, grid: face };
      if (isExpression(data) && leavesOf(data).every(({ kind }) => kind === "coordinate")) {
        const formula = atPosition(arm ? mul(arm, data) : data, name, range[side]);
        // On an edge with a Dirichlet face a flux is not needed.
        faces.push({ ...common, formula, values: fixed ? formula : closure.inward(formula) });
      } else {
        const field = keep(await face.sample(data, { key }));
        if (arm) face.assign(field, mul(arm, field));
        faces.push({ ...common, values: field });
      }
    }
  }
  return faces;
}

function atPosition(formula: Expression, name: string, position: number): Expression {
  return substitute(formula, (leaf) => (leaf.kind === "coordinate" && leaf.name === name ? position : leaf));
}
