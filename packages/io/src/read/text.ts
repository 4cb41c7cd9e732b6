import { InputError } from "@sem/core";
import { type ByteSource, bytesOf } from "./bytes.js";

/** The bytes that are decoded at a time, and the most characters of a line. */
const CHUNK = 2 ** 20;
const LEGACY = "windows-1252";

/** The text of a file, and what was assumed in reading it. */
export interface DecodedText {
  /** The text, without a byte-order mark. */
  readonly text: string;
  /** A sentence if the code page was guessed and matters. */
  readonly warnings: readonly string[];
}

/**
 * Decodes UTF-8 and UTF-16, with or without a byte-order mark, and takes anything else as Windows-1252. `name` is what
 * messages call the file.
 */
export function decodeText(bytes: Uint8Array, name: string): DecodedText {
  const encoding = encodingOf(bytes, name, true);
  // Without `stream`, Node 20 reads Windows-1252 as Latin-1, which lacks its dashes and quotes.
  const text = withoutMarks(new TextDecoder(encoding).decode(bytes, { stream: true }), name);
  // A wrong guess of the code page does no harm in a comment.
  const line = encoding === LEGACY ? text.split(/\r\n?|\n/).findIndex((row) => /^[^#]*\P{ASCII}/u.test(row)) : -1;
  const warning = `${name} is not UTF-8, so line ${line + 1} was read as Windows-1252; save it as UTF-8 to be sure.`;
  return { text, warnings: line < 0 ? [] : [warning] };
}

/** The lines of a text file of any length, in batches. Its start decides the encoding. */
export async function* linesOf(source: ByteSource, name: string): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = "";
  for (let offset = 0; offset < source.size; offset += CHUNK) {
    const bytes = await bytesOf(source, name, offset, CHUNK);
    const last = offset + CHUNK >= source.size;
    decoder ??= new TextDecoder(encodingOf(bytes, name, last));
    const text = rest + withoutMarks(decoder.decode(bytes, { stream: true }), name) + (last ? decoder.decode() : "");
    // A carriage return at the end may be the first half of a line end.
    const lines = text.split(last ? /\r?\n|\r/ : /\r?\n|\r(?!$)/);
    if (lines.some((line) => line.length >= CHUNK)) {
      throw new InputError(
        name,
        `has a line of ${CHUNK} characters or more; give one sample a line, or use a .npy file.`,
      );
    }
    rest = last ? "" : (lines.pop() as string);
    yield lines;
  }
}

/** `whole` says that the bytes do not stop within a character. */
function encodingOf(bytes: Uint8Array, name: string, whole: boolean): string {
  const marked = markedEncoding(bytes);
  try {
    new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes, { stream: !whole });
    return marked ?? "utf-8";
  } catch {
    if (marked) throw notText(name);
    return LEGACY;
  }
}

/** The encoding that the first bytes show: by a mark, or by the zero half of an ASCII character in UTF-16. */
function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}

/** Joined files hold further byte-order marks, and DOS ends a file with Ctrl-Z. */
function withoutMarks(text: string, name: string): string {
  if (text.includes("\0")) throw notText(name);
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\uFEFF", "");
}

function notText(name: string): InputError {
  return new InputError(name, "is not text in UTF-8 or UTF-16; save it as plain text in UTF-8.");
}
