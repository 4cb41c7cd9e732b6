import { existsSync } from "node:fs";
import { open, readdir, rm, rmdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { InputError, SemError, type Team } from "@sem/core";
import type { ByteSource } from "../read/index.js";
import { Folder } from "../write/folder.js";
import { onFirst } from "../write/together.js";
import type { CheckpointStore } from "./format.js";

const ENDING = ".ckpt";

/**
 * Keeps checkpoints as files in a folder, which is tried at once and stays with the first. Without `resume` those that
 * are there are not listed, and are removed once a new one is whole.
 */
export async function checkpointFolder(
  path: string,
  options: {
    /** Whether to go on from the checkpoints that are there (false). */
    readonly resume?: boolean;
    /** That of the backend whose fields are saved. */
    readonly team?: Team;
  } = {},
): Promise<
  CheckpointStore & {
    /** Removes those of an earlier run now, unless it is resumed. */
    dropEarlier(): Promise<void>;
  }
> {
  const { team } = options;
  let folder: Folder | undefined;
  const found = await onFirst(team, async () => {
    const existed = existsSync(path);
    await Folder.open(path);
    const files = await told(path, readdir(path));
    if (!existed) await rmdir(path).catch(() => {});
    return files.filter((file) => file.endsWith(ENDING)).sort();
  });
  const stale = new Set(options.resume ? [] : found);
  const dropEarlier = async (spared?: string): Promise<void> => {
    if (stale.size === 0) return;
    await onFirst(team, async () => {
      for (const file of stale)
        if (file !== spared) await told(join(path, file), rm(join(path, file), { force: true }));
    });
    stale.clear();
  };
  return {
    dropEarlier: () => dropEarlier(),
    list: () =>
      Promise.all(
        (options.resume ? found : []).map(async (file) => {
          const whole = join(path, file);
          return { name: file.slice(0, -ENDING.length), path: whole, source: await sourceOf(whole) };
        }),
      ),
    async write(name, fill) {
      folder ??= await Folder.open(path, { team });
      try {
        await folder.write(name + ENDING, fill, () => dropEarlier(name + ENDING));
      } catch (error) {
        if (!(error instanceof SemError && existsSync(join(path, name + ENDING)))) throw error;
        throw new SemError(`${error.message} The last checkpoint is whole.`, { cause: error });
      }
      if (!team?.rank) await syncFolder(path);
    },
  };
}

async function sourceOf(path: string): Promise<ByteSource> {
  const read = async (start: number, end: number): Promise<ArrayBuffer> => {
    const bytes = new Uint8Array(end - start);
    const handle = await open(path);
    try {
      for (let done = 0; done < bytes.length; ) {
        const { bytesRead } = await handle.read(bytes, done, bytes.length - done, start + done);
        if (bytesRead === 0) return bytes.buffer.slice(0, done);
        done += bytesRead;
      }
      return bytes.buffer;
    } finally {
      await handle.close();
    }
  };
  const { size } = await told(path, stat(path));
  return { size, slice: (start, end) => ({ arrayBuffer: () => told(path, read(start, end)) }) };
}

/** Makes a renaming outlast a power cut. Windows and some file systems cannot. */
async function syncFolder(path: string): Promise<void> {
  const handle = await open(path).catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

function told<T>(path: string, work: Promise<T>): Promise<T> {
  return work.catch(({ code }: NodeJS.ErrnoException) => {
    throw new InputError(path, `cannot be used (the system says ${code}); check its permissions, or move it away.`);
  });
}
