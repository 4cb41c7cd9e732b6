import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

// The guide's blocks, joined, register the suite for the backend that they define.
const page = readFileSync(new URL("../../../docs/extending/write-a-backend.md", import.meta.url), "utf8");
const file = new URL("../.generated/guide.ts", import.meta.url);
mkdirSync(new URL(".", file), { recursive: true });
writeFileSync(file, [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code).join("\n"));
await import(file.href);
