import type { Precision } from "@sem/core";
import type { Problem } from "@sem/problem";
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

export const TABLE_1: Exhibit = {
  name: "table-1",
  title: "the error of the direct solve",
  note:
    "Relative ℓ² errors. Those that are only rounding agree if they are within a factor of 2. The rows in TF32 and " +
    "BF16 are formats of a GPU's tensor cores, and are left out.",
  async reproduce(lab) {
    const rows: Row[] = [];
    for (const row of CASES) rows.push(await sineRow(lab, row));
    return { rows };
  },
};
