import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { readCheckpoint, writeCheckpoint } from "@sem/io";
import { checkpointFolder } from "@sem/io/node";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { bytesOf } from "./checkpoint-support.js";

const backend = await cpuReference();
const root = mkdtempSync(join(tmpdir(), "sem-checkpoint-"));
afterAll(() => rmSync(root, { recursive: true }));

const KINDS = [
  { shape: [2, 3], precision: "f64", complex: true },
  { shape: [5], precision: "f32", complex: false },
];
const VALUES = [Float64Array.from({ length: 12 }, (_, k) => Math.sin(k)), Float32Array.of(1, -0, 0.1, 1e-40, 3e38)];
const CONTENT = { step: 7, odd: [Number.NaN, -0, Infinity, -Infinity, 0.1 + 0.2], name: "ψ" };
const [fields, targets] = [0, 1].map(() => KINDS.map(({ complex, ...layout }) => backend.field(layout, { complex })));
await Promise.all(fields.map((field, k) => field.write(VALUES[k])));
const whole = await bytesOf((write) => writeCheckpoint(write, fields, CONTENT));
const DATA = Buffer.concat(VALUES.map(({ buffer }) => Buffer.from(buffer)));

async function open(bytes) {
  const checkpoint = await readCheckpoint(new Blob([bytes]), "f");
  await checkpoint.load(targets);
  return { content: checkpoint.content, values: await Promise.all(targets.map((field) => field.read())) };
}

/** A gzip stream ends with the CRC-32 and the length of its content. */
const crc = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE();

/** A file as docs/running/long-runs.md describes it, made without the writer. */
function assembled(index, version = 1) {
  const [text, head] = [Buffer.from(JSON.stringify(index)), Buffer.alloc(32)];
  head.write("SEMCHKPT");
  head.writeUInt32LE(version, 8);
  head.writeUInt32LE(crc(text), 12);
  head.writeBigUInt64LE(BigInt(32 + DATA.length), 16);
  head.writeUInt32LE(text.length, 24);
  head.writeUInt32LE(crc(head.subarray(0, 28)), 28);
  return Buffer.concat([head, DATA, text]);
}
const extent = (from, to) => [32 + from, to - from, crc(DATA.subarray(from, to))];
const INDEX = { fields: KINDS, extents: [extent(50, 116), extent(0, 3), extent(3, 50)], content: { step: 7 } };

const isClear = (error) => error instanceof InputError && /^f: [^\n]+\.$/.test(error.message);

describe("the format", () => {
  test("keeps every bit of the fields, and every number", async () => {
    expect(await open(whole)).toEqual({ content: CONTENT, values: VALUES });
  });

  test("is the documented one, whose extents may come in any order and length", async () => {
    expect(await open(assembled(INDEX))).toEqual({ content: { step: 7 }, values: VALUES });
    await expect(open(assembled({ ...INDEX, extents: INDEX.extents.slice(1) }))).rejects.toThrow("does not describe");
  });

  test("of a later release is refused as such", async () => {
    await expect(open(assembled(INDEX, 2))).rejects.toThrow("f: has format 2, and this release reads up to 1");
  });

  test("notices a changed bit in any byte, and a cut at any length", async () => {
    for (const [k, byte] of whole.entries()) {
      await expect(open(whole.with(k, byte ^ (1 << (k % 8))))).rejects.toThrow(/^f: is damaged/);
      await expect(open(whole.subarray(0, k))).rejects.toThrow(/^f: is damaged/);
    }
  });

  test("gives a clear error for seeded damage, and never other values", async () => {
    const edit = fc.tuple(fc.nat(whole.length), fc.nat(9), fc.array(fc.nat(255), { maxLength: 9 }));
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
      const bytes = [...whole];
      for (const [at, drop, added] of edits) bytes.splice(at, drop, ...added);
      return open(Uint8Array.from(bytes)).then(() => `${bytes}` === `${whole}`, isClear);
    });
    await fc.assert(property, { seed: 8, numRuns: 2000 });
  });

  test("gives a clear error for a seeded wrong index under a right checksum", async () => {
    const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.integer({ min: -1, max: 150 }), fc.constant(2 ** 52));
    const replaced = (value, [turn, ...rest], other) => {
      const keys = typeof value === "object" && turn !== undefined ? Object.keys(value) : [];
      if (keys.length === 0) return other;
      const key = keys[turn % keys.length];
      return Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, other) });
    };
    const property = fc.asyncProperty(fc.array(fc.nat(5), { maxLength: 4 }), junk, (path, other) =>
      open(assembled(replaced(INDEX, path, other))).then(({ values }) => `${values}` === `${VALUES}`, isClear),
    );
    await fc.assert(property, { seed: 8, numRuns: 2000 });
  });
});

describe("a folder of checkpoints", () => {
  const put = (store, name, step) => store.write(name, (write) => writeCheckpoint(write, fields, { step }));
  const steps = async (path) => {
    const listed = await (await checkpointFolder(path, { resume: true })).list();
    return Promise.all(
      listed.map(async ({ name, source }) => [name, (await readCheckpoint(source, name)).content.step]),
    );
  };

  test("is tried at once, and stays only with a checkpoint", async () => {
    await checkpointFolder(join(root, "idle"));
    expect(existsSync(join(root, "idle"))).toBe(false);
    writeFileSync(join(root, "file"), "");
    await expect(checkpointFolder(join(root, "file", "below"))).rejects.toThrow(
      /below cannot be written: a file stands/,
    );
  });

  test("keeps the last one whole when the disk fills up", async () => {
    const path = join(root, "full");
    const store = await checkpointFolder(path);
    await put(store, "a", 1);
    const [names, before] = [readdirSync(path), readFileSync(join(path, "a.ckpt"))];
    const failing = store.write("a", async (write) => {
      await write(new Uint8Array(40), 0);
      throw Object.assign(new Error(), { code: "ENOSPC", syscall: "write" });
    });
    await expect(failing).rejects.toThrow(/a\.ckpt cannot be written: the disk is full.* The last checkpoint is whole/);
    expect([readdirSync(path), readFileSync(join(path, "a.ckpt"))]).toEqual([names, before]);
  });

  test("drops those of an earlier run with its first own, unless it is resumed", async () => {
    const path = join(root, "twice");
    await put(await checkpointFolder(path), "a", 1);
    await put(await checkpointFolder(path, { resume: true }), "b", 2);
    const fresh = await checkpointFolder(path);
    expect([await fresh.list(), await steps(path)]).toEqual([
      [],
      [
        ["a", 1],
        ["b", 2],
      ],
    ]);
    await put(fresh, "b", 3);
    expect(await steps(path)).toEqual([["b", 3]]);
  });
});
