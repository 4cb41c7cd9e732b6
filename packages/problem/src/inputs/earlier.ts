/** Samples from the output folder of an earlier run. */

import { type Axis, InputError, requireInteger } from "@sem/core";
import { type ByteSource, decodeText, readNpy } from "@sem/io";
import { planBoundary } from "../domain/boundary.js";
import type { Setting } from "../domain/setting.js";
import type { Problem } from "../file/problem.js";
import { isRecord } from "../file/text.js";
import { type Plan, planSetting } from "../plan/problem.js";
import { type Request, refuseKeys } from "../plan/requests.js";
import type { InputReader } from "./files.js";
import { type Samples, samplesOf } from "./samples.js";

/** The name of the record in an output folder. */
export const RECORD: string = "result.json";

const FORMAT_VERSION = 1;
const MOST_BYTES = 250e6;
const MEND = "name a folder that sem run --out wrote";

/** The state that a request picks, on the axes of its own run. `path` is that of the record. */
export async function placeEarlier(
  path: string,
  request: Request,
  plan: Plan,
  reader: InputReader,
  warnings: string[],
): Promise<Samples> {
  const { key, state = 0 } = request;
  refuseKeys(request, ["nodal", "column", "decimal", "degree"], "an earlier result, which has its own basis");
  const record = await recordOf(await reader.open(path), path);
  const earlier = settingOf(record, path);
  const file = path.replace(/[^/\\]*$/, "field.npy");
  const array = await readNpy(await reader.open(file), file);
  const stacked = array.shape.length > earlier.shape.length;
  const shape = array.shape.slice(Number(stacked));
  // A solution with boundary values has the nodes of its Dirichlet ends too.
  const closes = planBoundary(earlier) !== undefined;
  const bases = [...earlier.axes.values()].map((axis): Axis => {
    const own = axis.build();
    return (closes && own.closed?.().axis) || own;
  });
  if (shape.join() !== bases.map(({ size }) => size).join() || (stacked && array.fortranOrder)) {
    throw new InputError(
      file,
      `does not fit the grid ${earlier.shape.join("×")} of ${RECORD}; run that problem again.`,
    );
  }
  requireInteger(`${key}.state`, state, 0, stacked ? array.shape[0] - 1 : 0);
  if (record.converged === false) warnings.push(`${key}: ${request.file} is from a run that did not converge.`);
  if (JSON.stringify(record.problem.units) !== JSON.stringify(plan.problem.units)) {
    warnings.push(`${key}: ${request.file} is from a run with other units; its numbers are not converted.`);
  }
  const names = namesOf([...earlier.axes.keys()], request, plan);
  const axes = bases.map((basis, k) => ({ name: names[k], positions: basis.nodes, basis }));
  const first = state * earlier.unknowns;
  return samplesOf({ ...array, shape, read: (offset, count) => array.read(first + offset, count) }, axes);
}

interface Stored {
  readonly problem: Problem;
  readonly converged?: unknown;
  readonly accuracy?: { readonly axes?: unknown };
}

async function recordOf(source: ByteSource, path: string): Promise<Stored> {
  if (source.size > MOST_BYTES) throw new InputError(path, `is longer than ${MOST_BYTES / 1e6} MB; ${MEND}.`);
  const { text } = decodeText(new Uint8Array(await source.slice(0, source.size).arrayBuffer()), path);
  let record: unknown;
  try {
    record = JSON.parse(text);
  } catch {
    throw new InputError(path, `is not valid JSON; ${MEND}.`);
  }
  if (!isRecord(record) || !isRecord(record.problem)) throw new InputError(path, `records no problem; ${MEND}.`);
  if (record.formatVersion !== FORMAT_VERSION) {
    throw new InputError(path, `is not in version ${FORMAT_VERSION} of its format; use the sem that wrote it.`);
  }
  return record as unknown as Stored;
}

/** The grid of a record. */
function settingOf({ problem, accuracy }: Stored, path: string): Setting {
  try {
    return planSetting({ ...problem, axes: accuracy?.axes ?? problem.axes });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(path, `records a grid that cannot be built; ${MEND}. ${error.message}`);
  }
}

/** What the axes of the earlier run are called now. */
function namesOf(own: readonly string[], { key, file, axes }: Request, plan: Plan): string[] {
  const renamed = new Map<unknown, string>();
  for (const [name, old] of axes ?? []) {
    if (!own.includes(old as string) || renamed.has(old)) {
      throw new InputError(`${key}.axes.${name}`, `must name an axis of ${file}, and each once: ${own.join(", ")}.`);
    }
    renamed.set(old, name);
  }
  const names = own.map((old) => renamed.get(old) ?? old);
  const stray = names.findIndex((name, k) => !plan.axes.has(name) || names.indexOf(name) < k);
  if (stray < 0) return names;
  const free = [...plan.axes.keys()].find((name) => !names.includes(name));
  const mend = free ? `say what it is now, as in axes: { ${free}: ${own[stray]} }` : "use a result with no more axes";
  throw new InputError(file, `has the axis ${own[stray]}, which has no place in this problem; ${mend}.`);
}
