/** What each release offered. releases/NAME holds its record, and the folders there are the list of releases. */
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Examples } from "../../apps/site/checks/project.js";
import { type CommandLine, commandLineOf } from "./command-line.js";
import { declarationsOf } from "./declarations.js";
import { type Schema, withoutProse } from "./schema.js";

/** All that the promise covers and that a build can describe. */
export interface Surface {
  readonly api: string;
  readonly commandLine: CommandLine;
  readonly schema: Schema;
}

export interface Release extends Surface {
  readonly name: string;
  readonly commit: string;
  readonly examples: readonly Examples[];
}

const RELEASES: string = fileURLToPath(new URL("../../releases", import.meta.url));

/** Of the built checkout at `root`. */
export function surfaceOf(root: string): Surface {
  const sem = (...args: string[]): string =>
    execFileSync(process.execPath, [join(root, "apps/cli/bin/sem.js"), ...args], {
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    });
  return {
    api: declarationsOf(root),
    commandLine: commandLineOf((words) => sem(...words, "--help")),
    schema: withoutProse(JSON.parse(sem("schema"))),
  };
}

export function readReleases(): Release[] {
  const names = readdirSync(RELEASES, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  if (names.length === 0) throw new Error(`${RELEASES} records no release.`);
  return names.map(({ name }) => {
    const read = (file: string): string => readFileSync(join(RELEASES, name, file), "utf8");
    const [commandLine, schema, examples] = ["command-line", "schema", "examples"].map((file) =>
      JSON.parse(read(`${file}.json`)),
    );
    return { name, commit: read("commit.txt").trim(), api: read("api.txt"), commandLine, schema, examples };
  });
}

/** It refuses to replace a record. */
export function writeRelease({ name, commit, api, commandLine, schema, examples }: Release): void {
  const terms = Object.entries(commandLine).map(
    ([term, { help, ...rest }]) => `  ${JSON.stringify(term)}: ${JSON.stringify(rest)}`,
  );
  const files = {
    "commit.txt": `${commit}\n`,
    "api.txt": api,
    "command-line.json": `{\n${terms.join(",\n")}\n}\n`,
    "schema.json": `${JSON.stringify(schema)}\n`,
    "examples.json": `[\n${examples.map((page) => JSON.stringify(page)).join(",\n")}\n]\n`,
  };
  mkdirSync(join(RELEASES, name));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(RELEASES, name, file), text);
}
