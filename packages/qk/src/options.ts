import { type Axis, InputError, requireInteger, requireOptions } from "@sem/core";

/** What vanishes at one end of an axis: u (`dirichlet`), the outward derivative ∂u/∂n (`neumann`), or ∂u/∂n + robin·u. */
export type EndCondition =
  | "dirichlet"
  | "neumann"
  | {
      /** The factor of u, which is 0 or more. */
      readonly robin: number;
    };

/** One condition for both ends, or the pair `[left, right]`. */
export type Boundary = EndCondition | "periodic" | readonly [EndCondition, EndCondition];

/** What an axis has besides its cells. */
export interface ElementOptions {
  /** The degree k of the polynomials, from 1 to 256. */
  readonly degree: number;
  /** The conditions at the ends (`dirichlet`). */
  readonly boundary?: Boundary;
  /** The positive a in −(a u′)′: a function of the position, or one number per cell (1). Put its jumps on edges. */
  readonly coefficient?: ((x: number) => number) | ArrayLike<number>;
  /** Makes it the radius r of polar or cylindrical coordinates. If it starts at 0, `boundary` is the outer end's alone. */
  readonly radial?: boolean | RadialOptions;
}

/** What goes with a radius: a winding number, or an axis for the angle. */
export interface RadialOptions {
  /** The whole number m for which fields are u(r)·exp(imθ) (0). The weights then hold the 2π of the angle. */
  readonly winding?: number;
  /** The name of the axis that is θ, in radians. In a grid it stands next to this one. */
  readonly angle?: string;
}

/** An axis whose cells have one width. */
export interface EqualCells extends ElementOptions {
  /** The left and the right end. */
  readonly range: readonly [number, number];
  /** The number of cells. */
  readonly cells: number;
}

/** An axis whose cells have any widths. */
export interface UnequalCells extends ElementOptions {
  /** The ends of the cells, ascending. */
  readonly edges: ArrayLike<number>;
}

/** The cells, the degree and the boundary conditions of an axis. */
export type QkOptions = EqualCells | UnequalCells;

/** Options that have been checked. The cells have cells·degree + 1 points, of which `size` are unknowns. */
export interface Plan {
  readonly range: readonly [number, number];
  readonly cells: number;
  readonly degree: number;
  /** Absent if the cells are equal. */
  readonly edges?: Float64Array;
  readonly periodic: boolean;
  /** The factor of u in the condition at each end; 0 unless it is a Robin end. */
  readonly robin: readonly [number, number];
  readonly coefficient?: ((x: number) => number) | Float64Array;
  readonly radial?: Axis["radial"];
  /** The point that is the first unknown. */
  readonly first: number;
  readonly size: number;
}

const HIGHEST_DEGREE = 256;
const MOST_WINDING = 1_000_000;
/** The most entries of a matrix: 3 GB. */
const MOST_ENTRIES = 2 ** 28;
/** Lengths up to this, and down to its inverse, have squares that f64 holds. */
const LONGEST = 1e150;

export function plan(options: QkOptions): Plan {
  requireOptions(options, ["range", "cells", "edges", "degree", "boundary", "coefficient", "radial"]);
  const { degree, boundary = "dirichlet", range, cells, edges } = options as Partial<EqualCells & UnequalCells>;
  requireInteger("degree", degree, 1, HIGHEST_DEGREE);
  if (edges !== undefined && (range !== undefined || cells !== undefined)) {
    throw new InputError("edges", "stands in place of range and cells; give either those two or edges.");
  }
  const mesh = edges === undefined ? equalCells(range, cells, degree) : unequalCells(edges, degree);
  const radial = checkedRadial(options.radial, mesh.range, boundary);
  const [given, right] = endConditions(boundary);
  const left = radial && mesh.range[0] === 0 ? "neumann" : given;
  const first = left === "dirichlet" ? 1 : 0;
  const size = mesh.cells * degree + (right === "dirichlet" || right === "periodic" ? 0 : 1) - first;
  if (size === 0) {
    throw new InputError("degree", "is 1 on one cell, which leaves no unknown between Dirichlet ends; raise either.");
  }
  const robin = [robinFactor(left), robinFactor(right)] as const;
  const coefficient = checkedCoefficient(options.coefficient, mesh.cells);
  return { ...mesh, degree, periodic: left === "periodic", robin, coefficient, radial, first, size };
}

function checkedRadial(radial: ElementOptions["radial"], [left]: Plan["range"], boundary: Boundary): Plan["radial"] {
  if (radial === undefined || radial === false) return undefined;
  const { winding, angle, ...rest } = radial === true ? ({} as RadialOptions) : (radial ?? {});
  if ((radial !== true && typeof radial !== "object") || radial === null || Object.keys(rest).length > 0) {
    throw new InputError("radial", `is ${JSON.stringify(radial)}; use true, { winding: m } or { angle: name }.`);
  }
  if (left < 0)
    throw new InputError("radial", `makes this axis a radius, but it starts at ${left}; start at 0 or more.`);
  if (boundary === "periodic")
    throw new InputError("boundary", "is periodic, which a radius cannot be; give its ends.");
  if (left === 0 && Array.isArray(boundary)) {
    throw new InputError(
      "boundary",
      "is a pair, but the radius 0 is no boundary; give the outer end's condition alone.",
    );
  }
  if (angle === undefined) {
    requireInteger("radial.winding", winding ?? 0, -MOST_WINDING, MOST_WINDING);
    return { measure: 2 * Math.PI, winding: winding ?? 0 };
  }
  if (typeof angle !== "string") throw new InputError("radial.angle", `is ${angle}; give the name of an axis.`);
  if (winding !== undefined) {
    throw new InputError("radial.winding", `stands in place of the axis ${angle}; give either winding or angle.`);
  }
  return { measure: 1, winding: 0, angle };
}

function robinFactor(end: EndCondition | "periodic"): number {
  if (typeof end === "string") return 0;
  if (end.robin >= 0 && end.robin <= LONGEST) return end.robin;
  throw new InputError("boundary", `has the Robin coefficient ${end.robin}; use a finite number that is 0 or more.`);
}

function checkedCoefficient(coefficient: ElementOptions["coefficient"], cells: number): Plan["coefficient"] {
  if (coefficient === undefined || typeof coefficient === "function") return coefficient;
  if (typeof coefficient !== "object" || coefficient?.length !== cells) {
    const found = typeof coefficient === "object" ? `has ${coefficient?.length} values` : `is ${coefficient}`;
    throw new InputError("coefficient", `${found}; give one number for each of the ${cells} cells, or a function.`);
  }
  return Float64Array.from(coefficient, (value, cell) => requireCoefficient(value, `in cell ${cell}`));
}

/** A value of the coefficient, if it is positive and finite. */
export function requireCoefficient(value: number, where: string): number {
  if (typeof value === "number" && value >= 1 / LONGEST && value <= LONGEST) return value;
  throw new InputError("coefficient", `is ${value} ${where}; it must be positive and finite inside the axis.`);
}

type Cells = Pick<Plan, "range" | "cells" | "edges">;

function equalCells(range: EqualCells["range"] | undefined, cells: number | undefined, degree: number): Cells {
  if (range?.length !== 2 || !isPosition(range[0]) || !isPosition(range[1])) {
    throw new InputError("range", `is not two finite numbers; give [left, right], within ±${LONGEST}.`);
  }
  const [left, right] = range;
  if (left >= right) throw new InputError("range", `is [${left}, ${right}]; put the smaller end first, and apart.`);
  requireInteger("cells", cells, 1);
  requireRoom("cells", cells, degree);
  requireDistinctNodes("range", (right - left) / cells, Math.abs(left) > Math.abs(right) ? left : right, degree);
  return { range: [left, right], cells };
}

function unequalCells(edges: ArrayLike<number>, degree: number): Cells {
  if (typeof edges !== "object" || !(edges?.length >= 2)) {
    throw new InputError("edges", "is not a list of two or more numbers; give the ends of the cells, ascending.");
  }
  const cells = edges.length - 1;
  requireRoom("edges", cells, degree);
  for (let k = 0; k <= cells; k++) {
    if (!isPosition(edges[k])) {
      throw new InputError("edges", `has ${edges[k]} at index ${k}; use finite numbers, within ±${LONGEST}.`);
    }
    if (k === 0) continue;
    if (edges[k] <= edges[k - 1]) {
      throw new InputError("edges", `has ${edges[k]} after ${edges[k - 1]}; list them ascending, each once.`);
    }
    requireDistinctNodes("edges", edges[k] - edges[k - 1], edges[k], degree);
  }
  return { range: [edges[0], edges[cells]], cells, edges: Float64Array.from(edges) };
}

function isPosition(value: unknown): boolean {
  return typeof value === "number" && Math.abs(value) <= LONGEST;
}

function requireRoom(key: string, cells: number, degree: number): void {
  const most = Math.floor(MOST_ENTRIES / (degree + 1) ** 2);
  if (cells <= most) return;
  throw new InputError(key, `gives ${cells} cells, too many to hold in memory; use at most ${most} at this degree.`);
}

function requireDistinctNodes(key: string, width: number, position: number, degree: number): void {
  // A lower bound of the gap between a cell's first two nodes.
  const gap = (2 * width) / (degree * (degree + 1));
  if (gap > Math.max(64 * Number.EPSILON * Math.abs(position), 1 / LONGEST)) return;
  throw new InputError(
    key,
    `gives a cell of width ${width} at ${position}, whose nodes f64 cannot tell apart; use wider cells, or shift or ` +
      "rescale the coordinate.",
  );
}

function endConditions(boundary: Boundary): readonly (EndCondition | "periodic")[] {
  if (boundary === "periodic") return [boundary, boundary];
  const ends: readonly unknown[] = Array.isArray(boundary) ? boundary : [boundary, boundary];
  if (ends.length === 2 && ends.every(isEnd)) return ends as EndCondition[];
  if (ends.includes("periodic")) {
    throw new InputError("boundary", 'has "periodic" in a pair; it joins both ends, so give it alone.');
  }
  throw new InputError(
    "boundary",
    `is ${JSON.stringify(boundary)}; use "dirichlet", "neumann", { robin: a }, a pair [left, right] of those, or "periodic".`,
  );
}

function isEnd(end: unknown): boolean {
  if (typeof end !== "object" || end === null) return end === "dirichlet" || end === "neumann";
  return Object.keys(end).length === 1 && "robin" in end && typeof end.robin === "number";
}
