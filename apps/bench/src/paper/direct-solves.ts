import type { Precision } from "@sem/core";
import type { Problem } from "@sem/problem";
import { type QkOptions, qk } from "@sem/qk";
import { bf16Error } from "./bf16-solve.js";
import { compare, type Exhibit, notRun, type Row } from "./exhibit.js";
import { cube, ifItFits, type Lab, type Mesh, sizeOf } from "./lab.js";
import { axesOf, WELLS, XYZ } from "./problems.js";

/** A row of Table 1. */
interface Case {
  readonly precision: Precision;
  readonly dimensions: number;
  readonly degree: number;
  readonly cells: number;
  readonly error: string;
  /** The cells of a small grid that gives the value, if there is one. */
  readonly fewer?: number;
  /** The error falls as h^order. Without an order it is rounding, or else the row needs its own grid. */
  readonly order?: number;
}

const CASES: readonly Case[] = [
  { precision: "f64", dimensions: 3, degree: 1, cells: 1100, error: "3.66e-6", fewer: 220, order: 2 },
  { precision: "f64", dimensions: 3, degree: 2, cells: 550, error: "1.93e-9", fewer: 110, order: 4 },
  { precision: "f64", dimensions: 3, degree: 10, cells: 110, error: "7.66e-13", fewer: 16 },
  { precision: "f64", dimensions: 4, degree: 10, cells: 18, error: "1.29e-13", fewer: 15 },
  { precision: "f64", dimensions: 6, degree: 2, cells: 17, error: "2.95e-2" },
  { precision: "f32", dimensions: 3, degree: 2, cells: 500, error: "7.17e-7", fewer: 150 },
  { precision: "f32", dimensions: 4, degree: 10, cells: 15, error: "4.99e-7", fewer: 5 },
  { precision: "f32", dimensions: 4, degree: 10, cells: 20, error: "6.20e-7", fewer: 6 },
  { precision: "f32", dimensions: 6, degree: 10, cells: 3, error: "4.75e-4", fewer: 3 },
];

function sineProblem(mesh: Mesh): Problem {
  const names = [...XYZ, "u", "v", "w"].slice(0, mesh.dimensions);
  const potential = names.length === 3 ? WELLS : names.map((x) => `${x}^2`).join(" + ");
  const exact = names.map((x, k) => `sin(${k + 1}*pi*${x})`).join("*");
  const squares = names.reduce((sum, _, k) => sum + (k + 1) ** 2, 0);
  return {
    task: "solve",
    ...axesOf(mesh, names),
    potential,
    exact,
    source: `(${squares}*pi^2 + ${potential})*${exact}`,
  };
}

async function sineRow(lab: Lab, { precision, dimensions, degree, cells, error, fewer, order }: Case): Promise<Row> {
  const own = cube(dimensions, 1, degree, cells);
  const label = `${precision}, ${sizeOf(own, own).label}`;
  const measure = async (count: number): Promise<Row> => {
    const mesh = cube(dimensions, 1, degree, count);
    const size = sizeOf(mesh, own);
    const found = (await lab.run(sineProblem(mesh), { precision })).error?.nodal ?? NaN;
    if (Number(error) < (precision === "f64" ? 1e-12 : 1e-6)) {
      return compare(`${label} (rounding)`, error, found, size, { within: 1, lessIsBetter: true });
    }
    const scaled = order && !size.own ? { ...size, label: `${size.label}, scaled by h^${order}` } : size;
    return compare(label, error, found * (count / cells) ** (order ?? 0), scaled, { within: 0.02 });
  };
  const atFullSize = lab.full ? await ifItFits(() => measure(cells)) : undefined;
  const row = atFullSize ?? (fewer === undefined ? undefined : await ifItFits(() => measure(fewer)));
  return row ?? notRun(label, error, lab.full || fewer ? "too little memory" : "only with --full");
}

/** The rows in BF16, as their cells and errors. The error is rounding, so a fifth of the cells gives it. */
const BF16_CASES: readonly (readonly [number, string])[] = [
  [500, "1.65e-2"],
  [800, "1.64e-2"],
];

function bf16Row(lab: Lab, [cells, error]: readonly [number, string]): Promise<Row> {
  const own = cube(3, 1, 2, cells);
  const potentials = [1, 2, 3].map((k) => (x: number) => 1600 * Math.sin((Math.PI * x) / 4) ** 2 + k * x ** 2);
  return lab.on(own, cube(3, 1, 2, cells / 5), async (mesh, size) => {
    const { source, exact } = sineProblem(mesh) as Record<string, string>;
    const found = await bf16Error(lab.backend, { axis: qk(mesh.axis as QkOptions), potentials, source, exact });
    return compare(`bf16, ${sizeOf(own, own).label} (rounding)`, error, found, size, {
      within: 0.5,
      lessIsBetter: true,
    });
  });
}

export const TABLE_1: Exhibit = {
  name: "table-1",
  title: "the error of the direct solve",
  note:
    "Relative ℓ² errors. Those that are only rounding agree if they are within a factor of 2. In bf16 the matrices, " +
    "the eigenvalues and the array after each product are rounded to nearest, and sums are in f32. The row in TF32, a " +
    "format of a GPU's tensor cores, is left out.",
  async reproduce(lab) {
    const rows: Row[] = [];
    for (const row of CASES) rows.push(await sineRow(lab, row));
    for (const row of BF16_CASES) rows.push(await bf16Row(lab, row));
    return { rows };
  },
};
