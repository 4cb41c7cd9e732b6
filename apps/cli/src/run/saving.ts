import { join } from "node:path";
import type { RunProblemOptions } from "@sem/problem";
import type { Output, OutputFlags, OutputSetting } from "../output/index.js";
import { printable } from "../terminal.js";
import { listen } from "./interrupt.js";

/** The flags that concern checkpoints. */
export interface SavingFlags {
  readonly resume?: boolean;
  readonly checkpointEvery?: number;
}

/** What a run writes to its folder while it goes on. */
export interface Saving {
  /** For `runProblem`. */
  readonly options: Pick<RunProblemOptions, "checkpoints" | "onSample">;
  /** Removes the checkpoints of the run that this one replaces. They must not outlast its other files. */
  dropEarlier(): Promise<void>;
}

/** Opens the checkpoints in the folder of a run. */
export async function openSaving(
  output: Output,
  { problem, team }: OutputSetting,
  flags: OutputFlags & SavingFlags,
): Promise<Saving> {
  const { resume, checkpointEvery: seconds, frames, vtk, uniform } = flags;
  const store = await (await import("@sem/io/node")).checkpointFolder(join(output.folder, "checkpoint"), {
    resume,
    team,
  });
  if (resume && (await store.list()).length === 0) {
    process.stderr.write(`${printable(output.folder)} has no checkpoint, so the run starts from the beginning.\n`);
  }
  const writesFrames = (frames || vtk) && (problem.time as { samples?: unknown } | undefined)?.samples !== undefined;
  // The frames before a checkpoint cannot be written again in another form.
  const settings = writesFrames ? { "--frames": frames, "--vtk": vtk, "--uniform": uniform } : {};
  const onSample: Output["onSample"] = async (...sample) => {
    await store.dropEarlier();
    await output.onSample(...sample);
  };
  return {
    options: { checkpoints: { store, seconds, settings, listen }, ...(writesFrames && { onSample }) },
    dropEarlier: store.dropEarlier,
  };
}
