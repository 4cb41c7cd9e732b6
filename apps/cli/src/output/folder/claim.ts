import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@sem/core";
import type { Folder, FolderEntry } from "@sem/io/node";
import type { Problem } from "@sem/problem";

/** The record of a run. It is written after the fields that it describes, and removed before them. */
export const RECORD = "result.json";

type Content = Parameters<Folder["write"]>[1];

/** Whose files a run may replace. */
export interface Rights {
  readonly overwrite?: boolean;
  readonly resume?: boolean;
  readonly problem: Problem;
  /** Whether there is work to go on with, other than a checkpoint of its own. */
  readonly resumable?: boolean;
}

/** One run's use of a folder. An earlier result stays whole until the first new file is. */
export class Claim {
  readonly folder: Folder;
  readonly #rights: Rights;
  #cleared: boolean = false;

  /** Refuses a folder with a result, or with a file of the user's that has one of the `expected` names. */
  constructor(folder: Folder, rights: Rights, expected: readonly string[]) {
    this.folder = folder;
    this.#rights = rights;
    const { path, entries } = folder;
    if (rights.overwrite) return;
    const finished = existsSync(join(path, RECORD));
    const saved = rights.resumable || listing(join(path, "checkpoint")).length > 0;
    // A checkpoint of another problem is refused when it is read, before anything is written.
    const continues = rights.resume && (!finished || saved || recordsProblem(path, rights.problem));
    if (!continues && (finished || saved || entries.length > 0)) {
      const held = finished
        ? `the result of ${rights.resume ? "another problem" : "an earlier run"}; add`
        : `an unfinished run; add ${saved ? "--resume to go on with it, or " : ""}`.trimEnd();
      throw new InputError("--out", `${path} holds ${held} --overwrite to replace it, or choose another folder.`);
    }
    for (const name of expected) this.#requireFree(name);
  }

  /** The frames that are there, of this run or of the one that it goes on with. */
  get frames(): Required<FolderEntry>[] {
    if (!this.#cleared && !this.#rights.resume) return [];
    return this.folder.entries.filter((entry): entry is Required<FolderEntry> => entry.time !== undefined);
  }

  /** Writes a file. The first one removes the earlier run's, but for the frames of one that is resumed. */
  write(file: string | FolderEntry, content: Content): Promise<void> {
    return this.folder.write(file, content, async () => {
      this.#requireFree(typeof file === "string" ? file : file.name);
      if (this.#cleared) return;
      const kept = new Set(this.frames.map(({ name }) => name));
      const names = this.folder.entries.map(({ name }) => name);
      await this.folder.remove([RECORD, ...names.filter((name) => !kept.has(name))]);
      this.#cleared = true;
    });
  }

  /** This also stops the later of two runs that were given one folder. */
  #requireFree(name: string): void {
    const path = join(this.folder.path, name);
    if (this.#rights.overwrite || !existsSync(path) || this.folder.entries.some((own) => own.name === name)) return;
    throw new InputError("--out", `${path} is in the way; add --overwrite to replace it, or choose another folder.`);
  }
}

function listing(path: string): string[] {
  try {
    return readdirSync(path).filter((name) => !name.startsWith("."));
  } catch {
    return [];
  }
}

function recordsProblem(path: string, problem: Problem): boolean {
  try {
    return JSON.stringify(JSON.parse(readFileSync(join(path, RECORD), "utf8")).problem) === JSON.stringify(problem);
  } catch {
    return false;
  }
}
