import { InputError, SemError } from "@sem/core";
import { csvText } from "@sem/io";
import { Folder } from "@sem/io/node";
import type { Problem } from "@sem/problem";
import { traitsOf } from "@sem/problem/internal";
import { Claim, RECORD } from "./folder/claim.js";
import { type Contents, contentsOf } from "./folder/contents.js";
import { writeArchive, writeArrays, writeGrids, writeUniform } from "./formats.js";
import { Frames } from "./frames.js";
import type { Output, OutputFlags, OutputSetting } from "./index.js";
import { jsonText, movedProblem, recordOf } from "./record.js";
import { writeReport } from "./report/page.js";
import { tablesOf } from "./tables.js";

/** Opens the folder for one run. */
export async function startOutput(path: string, flags: OutputFlags, setting: OutputSetting): Promise<Output> {
  const { problem, resume, team } = setting;
  if (flags.frames && (problem.time as { samples?: unknown } | undefined)?.samples === undefined) {
    throw new InputError("--frames", "needs an evolution with time.samples; add those, or leave it out.");
  }
  if (flags.vtk && listedDirections(problem).length === 0) {
    throw new InputError("--vtk", "needs a direction of space, and there are only components; leave it out.");
  }
  const folder = await Folder.open(path, { team });
  if (Array.isArray(flags.uniform)) requireUniform(flags.uniform, problem, await folder.room());
  const expected = [RECORD, "field.npy", "problem.json", ...(flags.pictures === false ? [] : ["report.html"])];
  const claim = new Claim(folder, { overwrite: flags.overwrite, resume, problem }, expected);
  const frames = new Frames(claim, flags, traitsOf(problem).field.name);
  return {
    folder: path,
    onSample: (...sample) => frames.add(...sample),
    async finish(run, result) {
      const contents = contentsOf(problem, run, result);
      const own = recordOf(contents, flags);
      // The ranks' times differ, and all must lay a file out alike.
      const record = (await team?.gather(team.rank === 0 && own))?.[0] || own;
      await writeArrays(claim, contents);
      await claim.write("problem.json", jsonText(movedProblem(contents, setting.file, path)));
      await claim.write(RECORD, jsonText(record));
      try {
        await frames.finish(result.series?.map(({ time }) => time) ?? []);
        await writeExtras(claim, contents, record, flags);
      } catch (error) {
        if (!(error instanceof SemError)) throw error;
        throw new SemError(`${error.message} ${RECORD} and field.npy are whole.`, { cause: error });
      }
    },
  };
}

async function writeExtras(
  claim: Claim,
  contents: Contents,
  record: Record<string, unknown>,
  { uniform, vtk, hdf5, pictures = true }: OutputFlags,
): Promise<void> {
  for (const [name, rows] of tablesOf(contents)) await claim.write(`${name}.csv`, csvText(rows));
  if (uniform) await writeUniform(claim, contents, uniform);
  if (vtk) await writeGrids(claim, contents, uniform);
  if (hdf5) await writeArchive(claim, contents, jsonText(record));
  if (pictures) await writeReport(claim, contents, record);
}

/** Refuses counts that do not match the axes, or of which even one real field in f32 would fill the disk. */
function requireUniform(counts: readonly number[], problem: Problem, room: number): void {
  const names = listedDirections(problem);
  if (counts.length > 1 && counts.length !== names.length) {
    throw new InputError(
      "--uniform",
      `has ${counts.length} numbers; give one, or one for each of ${names.join(", ")}.`,
    );
  }
  const copies = Number((problem.particles as { count?: unknown } | undefined)?.count) || 1;
  const points = names.reduce((all, _, k) => all * counts[k % counts.length], 1) ** copies;
  if (4 * points > room) {
    throw new InputError("--uniform", `makes ${points.toPrecision(2)} points, more than the disk holds; use fewer.`);
  }
}

function listedDirections({ axes }: Problem): string[] {
  const listed = Object.entries(axes as Record<string, { basis?: string } | undefined>);
  return listed.filter(([, axis]) => axis?.basis !== "components").map(([name]) => name);
}
