import { closeSync, openSync, readSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "@sem/core";
import { type ByteSource, type DecodedText, decodeText } from "@sem/io";
import { type Problem, parseProblem } from "@sem/problem";

/** Far above any problem file; what is longer is some other file. */
const MOST_BYTES = 4e6;

const UNREADABLE: Readonly<Record<string, string>> = {
  ENOENT: "does not exist; check the path, or start a file with: sem example oscillator > problem.yaml",
  EISDIR: "is a folder; name the problem file in it.",
  EACCES: "may not be read; check its permissions.",
};

/** Reads a problem file, or standard input for `-`. `name` is what messages call it. */
export async function readText(file: string, name: string): Promise<DecodedText> {
  let bytes: Uint8Array;
  try {
    bytes = file === "-" ? await readInput() : readPart(file, MOST_BYTES + 1);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(name, UNREADABLE[code] ?? `cannot be read (${message}); check the path.`);
  }
  if (bytes.length > MOST_BYTES) {
    throw new InputError(name, `is longer than ${MOST_BYTES / 1e6} MB; name a problem file, in YAML or JSON.`);
  }
  return decodeText(bytes, name);
}

/** Parses a problem. An error calls the text as a whole by `name`, and tells of a guessed code page, which may be its cause. */
export function parseFile({ text, warnings }: DecodedText, name: string, overrides?: readonly string[]): Problem {
  try {
    return parseProblem(text, { overrides });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.key === "problem" ? name : error.key, [error.detail, ...warnings].join("\n"));
  }
}

/** The files that a problem names, by paths from its folder. For standard input that is the working directory. */
export function filesBeside(file: string): (path: string) => ByteSource | undefined {
  return (path) => {
    // A problem that was written on Windows runs anywhere.
    const whole = resolve(dirname(file), path.replaceAll("\\", "/"));
    const attempt = <T>(body: () => T): T | undefined => {
      try {
        return body();
      } catch (error) {
        const { code = "", message } = error as NodeJS.ErrnoException;
        if (code === "ENOENT" || code === "ENOTDIR") return undefined;
        throw new InputError(path, UNREADABLE[code] ?? `cannot be read (${message}); check the path.`);
      }
    };
    const status = attempt(() => statSync(whole));
    if (!status || status.isDirectory()) return undefined;
    if (!status.isFile())
      throw new InputError(path, "is a pipe or a device; save its content to a file, and name that.");
    const read = (start: number, end: number): ArrayBuffer => {
      const bytes = attempt(() => readPart(whole, end - start, start)) ?? new Uint8Array(0);
      return bytes.length === end - start ? bytes.buffer : bytes.slice().buffer;
    };
    return { size: status.size, slice: (start, end) => ({ arrayBuffer: async () => read(start, end) }) };
  };
}

/** Reads no more than `most` bytes, since a device or a pipe may have no end. Those have no `position` either. */
function readPart(file: string, most: number, position?: number): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(most);
  const descriptor = openSync(file, "r");
  try {
    let length = 0;
    for (let count = 1; count > 0 && length < most; length += count) {
      count = readSync(descriptor, bytes, length, most - length, position === undefined ? null : position + length);
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

async function readInput(): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MOST_BYTES) break;
  }
  return Buffer.concat(chunks);
}
