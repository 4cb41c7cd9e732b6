import { closeSync, openSync, readSync } from "node:fs";
import { InputError } from "@sem/core";

/** Far above any problem file; what is longer is some other file. */
const MOST_BYTES = 4e6;

const UNREADABLE: Readonly<Record<string, string>> = {
  ENOENT: "does not exist; check the path, or start a file with: sem example oscillator > problem.yaml",
  EISDIR: "is a folder; name the problem file in it.",
  EACCES: "may not be read; check its permissions.",
};

/** The text of a file, and what was assumed in reading it. */
export interface Text {
  readonly text: string;
  readonly warnings: readonly string[];
}

/** Reads a problem file, or standard input for `-`. `name` is what messages call it. */
export async function readText(file: string, name: string): Promise<Text> {
  let bytes: Buffer;
  try {
    bytes = file === "-" ? await readInput() : readStart(file);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(name, UNREADABLE[code] ?? `cannot be read (${message}); check the path.`);
  }
  if (bytes.length > MOST_BYTES) {
    throw new InputError(name, `is longer than ${MOST_BYTES / 1e6} MB; name a problem file, in YAML or JSON.`);
  }
  return decode(bytes, name);
}

/** Reads no further than the limit, since a device or a pipe may have no end. */
function readStart(file: string): Buffer {
  const buffer = Buffer.allocUnsafe(MOST_BYTES + 1);
  const descriptor = openSync(file, "r");
  try {
    let length = 0;
    for (let count = 1; count > 0 && length < buffer.length; length += count) {
      count = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
    return buffer.subarray(0, length);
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

/** Decodes UTF-8 and UTF-16, with or without a byte-order mark, and takes anything else as Windows-1252. */
export function decode(bytes: Uint8Array, name: string): Text {
  const encoding = markedEncoding(bytes);
  const unicode = attempt(bytes, encoding ?? "utf-8");
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1, which lacks its dashes and quotes.
  const text = unicode ?? (encoding ? undefined : new TextDecoder("windows-1252").decode(bytes, { stream: true }));
  if (text === undefined || text.includes("\0")) {
    throw new InputError(name, "is not text in UTF-8 or UTF-16; save the problem as plain text in UTF-8.");
  }
  // A wrong guess of the code page does no harm in a comment.
  const line = unicode === undefined ? text.split(/\r\n?|\n/).findIndex((row) => /^[^#]*\P{ASCII}/u.test(row)) : -1;
  const warning = `${name} is not UTF-8, so line ${line + 1} was read as Windows-1252; save it as UTF-8 to be sure.`;
  return { text, warnings: line < 0 ? [] : [warning] };
}

/** The encoding that the first bytes show: by a mark, or by the zero half of an ASCII character in UTF-16. */
function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}

function attempt(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
