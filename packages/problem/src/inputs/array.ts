/** Samples from an array of values alone, whose positions the problem gives. */

import { InputError } from "@sem/core";
import { isNpy, type NumberArray, readNpy, readTable } from "@sem/io";
import type { Plan } from "../plan/problem.js";
import { type Positions, type Request, refuseKeys } from "../plan/requests.js";
import type { InputReader } from "./files.js";
import { arrayOf, isMonotonic, type SampleAxis, type Samples, samplesOf } from "./samples.js";

/** The positions along an axis are held in memory. */
const LONGEST_AXIS = 2 ** 25;

/** Puts an array on the axes of a request. Axes of length 1 do not count. */
export async function placeArray(
  array: NumberArray,
  request: Request,
  plan: Plan,
  reader: InputReader,
): Promise<Samples> {
  const { key, file, axes } = request;
  if (request.nodal) return atNodes(array, request, plan);
  const shape = squeezed(array.shape);
  if (!axes) {
    const example = [...plan.axes.keys()].slice(0, shape.length || 1).map((name) => `${name}: [-8, 8]`);
    throw new InputError(
      key,
      `${file} does not say where its samples lie. Give the first and last position on each axis, as in axes: ` +
        `{ ${example.join(", ")} }; or nodal: true for values at the nodes of this grid; or name the folder of a result.`,
    );
  }
  if (axes.size !== shape.length) {
    const names = [...axes.keys()].join(", ");
    const commas = shape.length === 2 && shape[1] === 2 && !/\.npy$/i.test(file);
    const mend = `give one for each${commas ? ", or pick a column, or give decimal: comma if 0,5 is one number" : ""}`;
    throw new InputError(`${key}.axes`, `has ${names}, but ${file} has the shape ${show(shape)}; ${mend}.`);
  }
  if (Math.max(...shape) > LONGEST_AXIS) {
    throw new InputError(file, `has over ${LONGEST_AXIS} samples along an axis; thin them out.`);
  }
  const placed: SampleAxis[] = [];
  for (const [k, [name, given]] of [...axes].entries()) {
    placed.push({ name, positions: await positionsOf(given, shape[k], `${key}.axes.${name}`, request, reader) });
  }
  return samplesOf(array, placed);
}

function atNodes(array: NumberArray, request: Request, { axes, shape, accuracy }: Plan): Samples {
  const key = `${request.key}.nodal`;
  refuseKeys(request, ["axes", "degree", "outside"], "values at the nodes");
  if (accuracy) throw new InputError(key, "needs a fixed grid, but accuracy chooses one; give axes in its place.");
  if (show(squeezed(array.shape)) !== show(squeezed(shape))) {
    throw new InputError(
      key,
      `is true, but ${request.file} has the shape ${show(array.shape)} and the grid ${show(shape)}; give axes in its place.`,
    );
  }
  const placed = [...axes].map(([name, axis]) => {
    const basis = axis.build();
    return { name, positions: basis.nodes, basis };
  });
  return samplesOf(array, placed);
}

async function positionsOf(
  given: Positions,
  count: number,
  key: string,
  { file, decimal }: Request,
  reader: InputReader,
): Promise<Float64Array> {
  if (typeof given !== "object") {
    throw new InputError(key, `names a column; give every axis as [first, last], or as { file: positions.npy }.`);
  }
  let positions: Float64Array;
  if ("file" in given) {
    const source = await reader.open(given.file);
    const table = (await isNpy(source)) ? undefined : await readTable(source, given.file, { decimal });
    const array = table
      ? arrayOf(table.values, [table.values.length / table.columns, table.columns])
      : await readNpy(source, given.file);
    if (array.complex || show(squeezed(array.shape)) !== `${count}`) {
      const found = array.complex ? "is complex" : `has the shape ${show(array.shape)}`;
      throw new InputError(key, `${given.file} ${found}; give the ${count} real positions of the samples in ${file}.`);
    }
    positions = await array.read(0, count);
  } else {
    const [first, last] = given;
    positions = new Float64Array(count).map((_, i) => (first * (count - 1 - i) + last * i) / (count - 1));
  }
  if (isMonotonic(positions)) return positions;
  throw new InputError(
    key,
    "has positions that neither rise nor fall throughout; sort them, and remove repeated ones.",
  );
}

function squeezed(shape: readonly number[]): number[] {
  return shape.filter((length) => length > 1);
}

function show(shape: readonly number[]): string {
  return shape.join("×") || "1";
}
