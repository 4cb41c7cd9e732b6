import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { writeRedirects } from "../build/redirects.js";

const folder = mkdtempSync(join(tmpdir(), "sem-redirects-"));
writeFileSync(join(folder, "here.html"), "<title>Here</title>");
afterAll(() => rmSync(folder, { recursive: true }));

test("a redirect never replaces a page", () => {
  expect(() => writeRedirects(folder, "/", { "here.html": "there.html" }, {})).toThrow("here.html is a page");
});

test("a section cannot have moved from a page that is neither there nor moved", () => {
  expect(() => writeRedirects(folder, "/", {}, { "gone.html#part": "here.html" })).toThrow("gone.html is no page");
});
