import { appendFile, lstat, mkdir, open, readdir, readFile, rename, rm, rmdir, statfs } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SemError, type Team } from "@sem/core";
import type { WriteAt } from "./field-bytes.js";
import { onEach, onFirst, type Writers } from "./together.js";

/** Lists the files that were written here, one JSON object a line. Nothing else is ever removed. */
const JOURNAL = ".sem-files";
/** A file has this name until it is whole. */
const PARTIAL = /^\.sem-partial-(\d+)-[\da-f-]+$/;
/** In a container, an earlier process may have had the same number. */
const OWN = `${Date.now().toString(16)}-`;
let partials = 0;
/** A file in the folder or one level below it. */
const NAME = /^(?:[a-z]+\/)?[\p{L}\p{N}][\p{L}\p{N}\p{M}_.-]*$/u;

const MENDS: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full; free some space, or choose another folder",
  EDQUOT: "the disk quota is used up; free some space, or choose another folder",
  EFBIG: "it is larger than a file may be here; raise the limit, or choose another disk",
  EACCES: "permission is denied; choose a folder that you may write to",
  EPERM: "permission is denied; choose a folder that you may write to",
  EROFS: "the disk is read-only; choose another folder",
  EEXIST: "a file stands where a folder is needed; move it, or choose another folder",
  ENOTDIR: "a file stands where a folder is needed; move it, or choose another folder",
  EISDIR: "a folder has that name; move it, or choose another folder",
};

/** A file that was written to a {@link Folder}. */
export interface FolderEntry {
  /** Its path within the folder. */
  readonly name: string;
  /** For a frame of an evolution: its time. */
  readonly time?: number;
}

/**
 * A folder whose files appear whole or not at all, and which knows those that it wrote from all others. With a team, all
 * its processes make the same calls on one folder that they share, and each writes its own part of every file.
 */
export class Folder {
  /** Its path. */
  readonly path: string;
  readonly #team?: Writers;
  #entries: Map<string, FolderEntry>;

  private constructor(path: string, entries: readonly FolderEntry[], team?: Writers) {
    this.path = path;
    this.#team = team;
    this.#entries = new Map(entries.map((entry) => [entry.name, entry]));
  }

  /** Creates the folder if need be, and tries a write to it. Like every method, it throws a `SemError` that names the cause. */
  static async open(
    path: string,
    options: {
      /** That of the backend whose fields go there. */
      readonly team?: Team;
    } = {},
  ): Promise<Folder> {
    const entries = await onFirst(options.team, () =>
      explained(path, async () => {
        await makeFolder(path);
        for (const name of await readdir(path)) if (isAbandoned(name)) await rm(join(path, name), { force: true });
        return readJournal(path);
      }),
    );
    const folder = new Folder(path, entries, options.team);
    await folder.#staged(
      path,
      (write) => write(new Uint8Array(1), 0),
      async () => {},
    );
    return folder;
  }

  /** The files that this run or an earlier one wrote, and that are still there. */
  get entries(): FolderEntry[] {
    return [...this.#entries.values()];
  }

  /** The bytes that are free on its disk, or `Infinity` if the system does not tell. */
  room(): Promise<number> {
    return onFirst(this.#team, async () => {
      const disk = await statfs(this.path).catch(() => undefined);
      return disk?.blocks ? disk.bavail * disk.bsize : Infinity;
    });
  }

  /** Writes or replaces a file. `before` is called once it is whole, just before it takes its name. */
  async write(
    file: string | FolderEntry,
    content: string | ((write: WriteAt) => unknown),
    before?: () => Promise<void>,
  ): Promise<void> {
    const entry = typeof file === "string" ? { name: file } : file;
    if (!NAME.test(entry.name)) throw new SemError(`${entry.name} is no plain file name; pass it through fileNames.`);
    const target = join(this.path, entry.name);
    await this.#staged(target, content, async (partial) => {
      await before?.();
      await this.#lead(target, async () => {
        await mkdir(dirname(target), { recursive: true });
        // The line end comes first, so that a line cut short by a kill does not spoil the next.
        await appendFile(join(this.path, JOURNAL), `\n${JSON.stringify(entry)}`);
        await rename(partial, target);
      });
      this.#entries.set(entry.name, entry);
    });
  }

  /** Removes some of its entries, in the order given. Other names are ignored. */
  async remove(names: readonly string[]): Promise<void> {
    const own = names.filter((name) => this.#entries.has(name));
    if (own.length === 0) return;
    await this.#lead(this.path, async () => {
      for (const name of own) await rm(join(this.path, name), { force: true });
      for (const below of new Set(own.map(dirname))) {
        if (below !== ".") await rmdir(join(this.path, below)).catch(() => {});
      }
    });
    for (const name of own) this.#entries.delete(name);
    const lines = this.entries.map((entry) => JSON.stringify(entry)).join("\n");
    await this.#staged(this.path, lines, (partial) =>
      this.#lead(this.path, () => rename(partial, join(this.path, JOURNAL))),
    );
  }

  /** Removes all its entries, the newest first, and then itself if nothing else is in it. */
  async erase(): Promise<void> {
    await this.remove([...this.#entries.keys()].reverse());
    await this.#lead(this.path, async () => {
      await rm(join(this.path, JOURNAL), { force: true });
      await rmdir(this.path).catch(() => {});
    });
  }

  /** Work for one process. Its errors are blamed on `target`. */
  #lead<T>(target: string, work: () => Promise<T>): Promise<T> {
    return onFirst(this.#team, () => explained(target, work));
  }

  async #staged(
    target: string,
    content: string | ((write: WriteAt) => unknown),
    publish: (partial: string) => Promise<void>,
  ): Promise<void> {
    const team = this.#team;
    const name = await this.#lead(target, async () => {
      const own = `.sem-partial-${process.pid}-${OWN}${partials++}`;
      await (await open(join(this.path, own), "wx")).close();
      return own;
    });
    const partial = join(this.path, name);
    const fill =
      typeof content === "string"
        ? (write: WriteAt) => team?.rank || write(new TextEncoder().encode(content), 0)
        : content;
    try {
      await onEach(team, () => explained(target, () => fillFile(partial, fill, team)));
      await publish(partial);
    } finally {
      if (!team?.rank) await rm(partial, { force: true }).catch(() => {});
    }
  }
}

/** Writes this process's part of a file. In a team it goes through `fill` even after a failure, since the others do. */
async function fillFile(path: string, fill: (write: WriteAt) => unknown, team?: Writers): Promise<void> {
  let failure: unknown;
  const fail = (error: NodeJS.ErrnoException): undefined => {
    if (!team) throw error;
    const mend = "choose a folder on a file system that all machines share";
    failure ??=
      error.code === "ENOENT" ? new SemError(`Rank ${team.rank} cannot see ${dirname(path)}; ${mend}.`) : error;
  };
  const handle = await open(path, "r+").catch(fail);
  try {
    await fill(async (bytes, position) => {
      for (let done = 0; handle && !failure && done < bytes.length; ) {
        done += (await handle.write(bytes, done, bytes.length - done, position + done).catch(fail))?.bytesWritten ?? 0;
      }
    });
    if (failure) throw failure;
    // Some file systems tell of a full disk only now.
    await handle?.sync();
    await handle?.close();
  } finally {
    await handle?.close().catch(() => {});
  }
}

/** A recursive `mkdir` blames a read-only or full disk on a missing folder, so a plain one is asked for the cause. */
async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || dirname(path) === path) throw error;
    await makeFolder(dirname(path));
    await mkdir(path);
  }
}

async function readJournal(path: string): Promise<FolderEntry[]> {
  const text = await readFile(join(path, JOURNAL), "utf8").catch(() => "");
  const entries: FolderEntry[] = [];
  for (const line of text.split("\n")) {
    try {
      const { name, time } = JSON.parse(line);
      const inside = NAME.test(name) && (!name.includes("/") || (await lstat(join(path, dirname(name)))).isDirectory());
      if (inside && (await lstat(join(path, name))).isFile()) entries.push({ name, time });
    } catch {
      // The line was cut short, or its file is gone.
    }
  }
  return entries;
}

/** Whether this is the unfinished file of a process that has ended. */
function isAbandoned(name: string): boolean {
  const writer = Number(PARTIAL.exec(name)?.[1]);
  if (!writer) return false;
  try {
    return writer === process.pid ? !name.includes(OWN) : !process.kill(writer, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

async function explained<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const { code = "", syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new SemError(
      `${path} cannot be written: ${MENDS[code] ?? `the system says ${code}; choose another folder`}.`,
    );
  }
}
