import { type Backend, InputError } from "@sem/core";
import type { InputFile } from "../result/common.js";

/** Every process of a team reads the files for itself, and a stale copy on one machine would spoil its share. */
export async function requireSameFiles({ team }: Backend, files: readonly InputFile[]): Promise<void> {
  if (!team || files.length === 0) return;
  const all = await team.gather(files.map(({ digest }) => digest));
  for (const [k, { file }] of files.entries()) {
    const rank = all.findIndex((digests) => digests[k] !== all[0][k]);
    if (rank > 0) throw new InputError(file, `is not the same on ranks 0 and ${rank}; give all machines one copy.`);
  }
}
