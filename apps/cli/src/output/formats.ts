/** The files of the fields: NumPy's, which are always written, and those that options ask for. */

import type { Field, Grid } from "@sem/core";
import { type Hdf5Group, hostSamples, type Samples, writeHdf5, writeNpy, writeVtk } from "@sem/io";
import { fileNames } from "@sem/io/internal";
import { density, type View } from "@sem/schrodinger";
import type { Claim } from "./folder/claim.js";
import { type Contents, directionsOf, samplesOf, stacked, type Uniform } from "./folder/contents.js";
import { tablesOf } from "./tables.js";

/** The fields, the nodes and the weights. */
export async function writeArrays(claim: Claim, { grid, states, modes, stems }: Contents): Promise<void> {
  await claim.write("field.npy", (write) => writeNpy(write, stacked(states)));
  if (modes.length > 0) await claim.write("modes.npy", (write) => writeNpy(write, modes));
  for (const [k, { nodes, weights }] of grid.axes.entries()) {
    await claim.write(`nodes-${stems[k]}.npy`, (write) => writeNpy(write, nodes));
    await claim.write(`weights-${stems[k]}.npy`, (write) => writeNpy(write, weights));
  }
}

/** The states at even points, and those points. */
export async function writeUniform(claim: Claim, { grid, states, stems }: Contents, uniform?: Uniform): Promise<void> {
  const samples = states.map((field) => samplesOf(grid, field, uniform));
  await claim.write("uniform.npy", (write) => writeNpy(write, stacked(samples)));
  for (const [k, { points }] of samples[0].axes.entries()) {
    await claim.write(`uniform-${stems[k]}.npy`, (write) => writeNpy(write, points));
  }
}

/** The states and modes in one VTK file, and each view in its own. */
export async function writeGrids(claim: Claim, contents: Contents, uniform?: Uniform): Promise<void> {
  const { traits, grid, states, modes, views } = contents;
  const single = traits.field.name;
  const fields = Object.fromEntries([
    ...states.map((field, k) => [states.length > 1 ? `state${k}` : single, field]),
    ...modes.flatMap(([u, v], k) => [
      [`u${k}`, u],
      [`v${k}`, v],
    ]),
  ]);
  await claim.write("field.vtr", async (write) => writeVtk(write, await vtkFields(grid, fields, uniform)));
  for (const { name, stem, view } of views) {
    await claim.write(`view-${stem}.vtr`, (write) => writeVtk(write, { [name]: viewSamples(view) }));
  }
}

/** Fields as VTK can hold them. Beyond three directions, that is the density of the first three. */
export async function vtkFields(
  grid: Grid,
  fields: Readonly<Record<string, Field>>,
  uniform?: Uniform,
): Promise<Record<string, Samples>> {
  const directions = directionsOf(grid);
  const found: Record<string, Samples> = {};
  for (const [name, field] of Object.entries(fields)) {
    if (directions.length <= 3) found[name] = samplesOf(grid, field, uniform);
    else found[`${name}.density`] = viewSamples(await density(grid, field, { axes: directions.slice(0, 3) }));
  }
  return found;
}

/** The record, the arrays and the tables in one file. */
export function writeArchive(claim: Claim, contents: Contents, record: string): Promise<void> {
  const { grid, states, modes, stems } = contents;
  const axes = (key: "nodes" | "weights"): Hdf5Group => new Map(grid.axes.map((axis, k) => [stems[k], axis[key]]));
  const tables = tablesOf(contents).filter(([, rows]) => typeof rows[1][0] === "number");
  const groups = tables.map(([name, [header, ...rows]]) => {
    const columns = fileNames(header.map(String));
    return [
      name,
      new Map(columns.map((column, k) => [column, Float64Array.from(rows, (row) => Number(row[k]))])),
    ] as const;
  });
  const root: Hdf5Group = new Map<string, NonNullable<ReturnType<Hdf5Group["get"]>>>([
    ["result", record],
    ["field", stacked(states)],
    ...(modes.length > 0 ? [["modes", modes] as const] : []),
    ["nodes", axes("nodes")],
    ["weights", axes("weights")],
    ...groups,
  ]);
  return claim.write("result.h5", (write) => writeHdf5(write, root));
}

function viewSamples({ axes, coordinates, values, imaginary }: View<ArrayLike<number>>): Samples {
  const points = axes.map((name, k) => ({ name, points: Float64Array.from(coordinates[k]) }));
  return hostSamples(points, values, imaginary);
}
