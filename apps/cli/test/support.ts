import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const BIN = fileURLToPath(new URL("../bin/sem.js", import.meta.url));
export const EXAMPLES = fileURLToPath(new URL("../examples", import.meta.url));

export const folder = mkdtempSync(join(tmpdir(), "sem-cli-"));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
export function saved(content) {
  const path = join(folder, `problem-${files++}.yaml`);
  writeFileSync(path, content);
  return path;
}

/** Starts the built command. `ended` gives its exit code, its signal and all that it wrote. */
export function start(args, { input = "", nodeFlags = [], env = {}, cwd } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, BIN, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.end(input);
  return { child, ended: once(child, "close").then(([code, signal]) => ({ code, signal, ...output })) };
}

export const sem = (...args) => start(args).ended;
