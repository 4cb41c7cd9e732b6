import { InputError } from "@sem/core";
import type { ByteSource } from "@sem/io";
import type { InputFile } from "../result/common.js";

/** Gives the content of a file by the path in the problem. It gives nothing for a folder, or if there is no such file. */
export type Files = (
  path: string,
) => ByteSource | Uint8Array | undefined | Promise<ByteSource | Uint8Array | undefined>;

/** Web Crypto cannot hash a stream, so a longer file is hashed in blocks of this many bytes. */
const DIGEST_BLOCK = 2 ** 26;

/** Opens the files of one run, and keeps a list of them. */
export class InputReader {
  readonly #files: Files;
  readonly #opened = new Map<string, ByteSource>();

  constructor(files: Files) {
    this.#files = files;
  }

  /** The file, if there is one. */
  async find(path: string): Promise<ByteSource | undefined> {
    const content = this.#opened.get(path) ?? (await this.#files(path));
    if (!content) return undefined;
    const source = ArrayBuffer.isView(content) ? sourceOf(content) : content;
    this.#opened.set(path, source);
    return source;
  }

  /** The file, which must be there. */
  async open(path: string): Promise<ByteSource> {
    const source = await this.find(path);
    if (source) return source;
    throw new InputError(path, "does not exist; check the path, which starts at the folder of the problem file.");
  }

  /** Each file that was opened, with the digest of its content. */
  async list(): Promise<InputFile[]> {
    const listed: InputFile[] = [];
    for (const [file, source] of this.#opened)
      listed.push({ file, bytes: source.size, digest: await digestOf(source) });
    return listed;
  }
}

/** Runs `body`, and puts an error whose key is a path under the key of the problem that names the file. */
export async function underKey<T>(key: string, body: () => Promise<T>): Promise<T> {
  try {
    return await body();
  } catch (error) {
    if (!(error instanceof InputError) || `${error.key}.`.startsWith(`${key}.`)) throw error;
    throw new InputError(key, `${error.key} ${error.detail}`);
  }
}

function sourceOf(bytes: Uint8Array): ByteSource {
  const copy = (start: number, end: number): ArrayBuffer => new Uint8Array(bytes.subarray(start, end)).buffer;
  return { size: bytes.length, slice: (start, end) => ({ arrayBuffer: async () => copy(start, end) }) };
}

async function digestOf(source: ByteSource): Promise<string> {
  const sha256 = async (bytes: BufferSource): Promise<string> =>
    Array.from(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)), (byte) =>
      byte.toString(16).padStart(2, "0"),
    ).join("");
  const blocks: string[] = [];
  for (let start = 0; start < source.size; start += DIGEST_BLOCK) {
    blocks.push(await sha256(await source.slice(start, Math.min(start + DIGEST_BLOCK, source.size)).arrayBuffer()));
  }
  if (blocks.length === 1) return `sha256:${blocks[0]}`;
  return `sha256-blocks:${await sha256(new TextEncoder().encode(blocks.join("")))}`;
}
