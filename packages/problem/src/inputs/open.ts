import { InputError } from "@sem/core";
import { type ByteSource, isNpy, readNpy, readTable } from "@sem/io";
import type { Plan } from "../plan/problem.js";
import { type Request, refuseKeys } from "../plan/requests.js";
import { placeArray } from "./array.js";
import { placeEarlier, RECORD } from "./earlier.js";
import type { InputReader } from "./files.js";
import type { Samples } from "./samples.js";
import { placeRows, tableAsArray } from "./table.js";

/** The files that are not read, by their first bytes, with what to do. */
const FOREIGN: readonly (readonly [start: string, detail: string])[] = [
  ["PK\x03\x04", "is a zip archive, as .npz and .xlsx files are; save one array with numpy.save, or the sheet as CSV."],
  ["\x89HDF", "is an HDF5 file; save the array with numpy.save."],
  ["MATLAB 5", "is a MATLAB file; save the array with writematrix."],
  ["\x1f\x8b", "is compressed; unpack it."],
];

/** The samples of a request. The content of a file tells its kind. */
export async function openSamples(
  request: Request,
  plan: Plan,
  reader: InputReader,
  warnings: string[],
): Promise<Samples> {
  const { file, decimal, nodal, axes } = request;
  const source = await reader.find(file);
  if (!source) {
    const record = `${file.replace(/[/\\]$/, "")}/${RECORD}`;
    if (await reader.find(record)) return placeEarlier(record, request, plan, reader, warnings);
    throw new InputError(
      file,
      `is neither a file nor a folder with a ${RECORD}; check the path, which starts at the folder of the problem file.`,
    );
  }
  if (/\.json$/i.test(file)) return placeEarlier(file, request, plan, reader, warnings);
  if (await isNpy(source)) {
    refuseKeys(request, ["state", "column"], "a .npy file");
    await refuseEvenNodes(request, reader);
    return placeArray(await readNpy(source, file), request, plan, reader);
  }
  await refuseForeign(source, file);
  refuseKeys(request, ["state"], "a table");
  const table = await readTable(source, file, { decimal });
  const isBare = nodal || [...(axes?.values() ?? [])].some((positions) => typeof positions === "object");
  if (isBare) return placeArray(tableAsArray(table, request), request, plan, reader);
  return placeRows(table, request, [...plan.axes.keys()]);
}

/** The nodes of a result are not at equal steps, and stop short of a Dirichlet end. */
async function refuseEvenNodes({ key, file, axes }: Request, reader: InputReader): Promise<void> {
  const folder = /^(.*[/\\]|)field\.npy$/.exec(file)?.[1];
  if (folder === undefined || ![...(axes?.values() ?? [])].some(Array.isArray)) return;
  if (!(await reader.find(folder + RECORD))) return;
  throw new InputError(
    `${key}.axes`,
    `gives equal steps, but ${file} holds the values at the nodes of a run; remove axes, and give file: ${folder + RECORD}.`,
  );
}

async function refuseForeign(source: ByteSource, file: string): Promise<void> {
  const start = String.fromCharCode(...new Uint8Array(await source.slice(0, Math.min(8, source.size)).arrayBuffer()));
  const [, detail] = FOREIGN.find(([mark]) => start.startsWith(mark)) ?? [];
  if (detail) throw new InputError(file, detail);
  if (/\.npy$/i.test(file)) throw new InputError(file, "is not a .npy file; save it again with numpy.save.");
}
