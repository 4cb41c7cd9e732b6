/** The built playground in Chromium, on a server that sets no special headers. */
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchChromium, serveFolder } from "../../../scripts/chromium.js";
import { toFragment } from "../playground/link.js";

export const browser = await launchChromium("the playground");
export const node = (script, ...args) =>
  promisify(execFile)(process.execPath, [join(import.meta.dirname, script), ...args]);
export const folder = mkdtempSync(join(tmpdir(), "sem-playground-"));

let server: Awaited<ReturnType<typeof serveFolder>>;
const mishaps = [];

beforeAll(async () => {
  if (!browser) return;
  await node("playground-build.js", join(folder, "site"));
  server = await serveFolder(join(folder, "site"), false);
});
afterEach(async () => {
  for (const context of browser?.contexts() ?? []) await context.close();
  expect(mishaps.splice(0)).toEqual([]);
});
afterAll(async () => {
  await browser?.close();
  server?.close();
  rmSync(folder, { recursive: true });
});

/** Opens the page, with a link to `text` if it is given, and waits for the end of its first run. */
export async function open(text, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1300, height: 900 }, reducedMotion: "reduce", ...options });
  page.on("pageerror", (error) => mishaps.push(error.message));
  page.on("request", (request) => request.url().includes(server.url) || mishaps.push(request.url()));
  await page.goto(`${server.url}playground.html${text === undefined ? "" : toFragment(text)}`);
  await ended(page);
  return page;
}

export const ended = (page) => page.waitForSelector("[data-phase=done], [data-phase=failed]", { timeout: 90_000 });
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const status = (page) => page.innerText(".playground .status");
export const levels = async (page) => (await page.locator(".playground .level").allInnerTexts()).map(Number);
export const fact = async (page, name) => Number(await page.innerText(`dt:text-is("${name}") + dd`));
export const titled = (page, title) => page.waitForSelector(`.state text:text-is("${title}")`);

export async function pick(page, preset) {
  await page.selectOption("#preset", preset);
  await ended(page);
}

export async function run(page, text) {
  await page.fill("#file", text);
  await button(page, "Run").click();
  await ended(page);
}

/** Where the map is brightest, as shares of its width from the left and of its height from the bottom. */
export function brightest(page) {
  return page.evaluate(async () => {
    const image = Object.assign(new Image(), { src: document.querySelector(".state image").getAttribute("href") });
    await image.decode();
    const { width, height } = image;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(image, 0, 0);
    const green = context.getImageData(0, 0, width, height).data.filter((_, k) => k % 4 === 1);
    const best = green.indexOf(green.reduce((a, b) => Math.max(a, b)));
    return [(best % width) / (width - 1), 1 - Math.floor(best / width) / (height - 1)];
  });
}
