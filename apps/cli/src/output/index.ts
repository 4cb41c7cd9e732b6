/** `--out`: its options, and the way in. The writers are loaded only when it is given. */

import { type Field, type Grid, InputError, type Team } from "@sem/core";
import type { Problem, Result, Run } from "@sem/problem";
import { InvalidArgumentError, Option } from "commander";
import type { Uniform } from "./folder/contents.js";

/** The flags that the output heeds. */
export interface OutputFlags {
  readonly out?: string;
  readonly overwrite?: boolean;
  readonly vtk?: boolean;
  readonly hdf5?: boolean;
  readonly frames?: boolean;
  readonly uniform?: Uniform;
  readonly pictures?: boolean;
  readonly threads?: number;
  /** The absolute path or the package name that `--backend` came to, unless it is built in. */
  readonly backendModule?: string;
}

/** What the output needs to know before the run. */
export interface OutputSetting {
  readonly problem: Problem;
  readonly resume?: boolean;
  /** The problem file, or `-`. The paths in the problem start from its folder. */
  readonly file: string;
  /** The processes that write the folder together. */
  readonly team?: Team;
}

/** The folder of one run. */
export interface Output {
  readonly folder: string;
  /** For `runProblem`: writes a frame, if any were asked for. */
  readonly onSample: (grid: Grid, fields: readonly Field[], time: number, row: number) => Promise<void>;
  /** Writes all files. Print the result first, since a full disk makes this throw. */
  finish(run: Run, result: Result): Promise<void>;
}

/** The options of `sem run` that concern its files. */
export const OUTPUT_OPTIONS: readonly Option[] = [
  new Option("--out <folder>", "write the result, its fields and a report with pictures to this folder"),
  new Option("--overwrite", "replace an earlier result in that folder"),
  new Option("--vtk", "also write VTK files for ParaView, with a frame for each of time.samples"),
  new Option("--hdf5", "also write the result as one HDF5 file"),
  new Option("--frames", "also write the field at each of time.samples, for NumPy"),
  new Option("--uniform [points]", "also resample to even points, such as 128 or 128,128,32").argParser(parsePoints),
  new Option("--no-pictures", "write no report and no pictures"),
];

/** Tries the folder of `--out`, if there is one, and refuses one that holds a result. It removes nothing yet. */
export async function openOutput(flags: OutputFlags, setting: OutputSetting): Promise<Output | undefined> {
  if (flags.out === "") throw new InputError("--out", "is empty; name a folder.");
  if (flags.out !== undefined) return (await import("./output.js")).startOutput(flags.out, flags, setting);
  const idle = (["overwrite", "vtk", "hdf5", "frames", "uniform"] as const).find((name) => flags[name]);
  if (idle) throw new InputError(`--${idle}`, "needs a folder; add --out FOLDER.");
  return undefined;
}

function parsePoints(text: string): number[] {
  const counts = text.split(",").map((count) => (/^\s*\d+\s*$/.test(count) ? Number(count) : 0));
  if (counts.every((count) => count >= 2 && count <= 2 ** 24)) return counts;
  throw new InvalidArgumentError(
    `Use a whole number from 2 to ${2 ** 24}, or one for each direction, such as 64,64,32.`,
  );
}
