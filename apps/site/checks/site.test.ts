import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchChromium, serveFolder } from "../../../scripts/chromium.js";
import { PAGES, ROOT } from "./markdown.js";

const BASE = "/some/path/";
const host = mkdtempSync(join(tmpdir(), "sem-site-"));
const server = await serveFolder(host, false);
const browser = await launchChromium("the site");
const home = new URL(BASE, server.url).href;
/** The HTML of each page, by its address. */
const built = new Map();

beforeAll(async () => {
  await promisify(execFile)("npm", ["run", "site", "--", "--outDir", join(host, BASE)], {
    cwd: join(ROOT, "apps/site"),
    env: { ...process.env, NODE_ENV: "production", SITE_BASE: BASE },
  });
  for (const file of readdirSync(join(host, BASE), { recursive: true })) {
    if (file.endsWith(".html")) built.set(home + file, readFileSync(join(host, BASE, file), "utf8"));
  }
});

afterAll(async () => {
  await browser?.close();
  server.close();
  rmSync(host, { recursive: true });
});

test("every link, anchor and picture is within the site", () => {
  const broken = [...built].flatMap(([address, html]) =>
    [...html.matchAll(/<(\w+) [^>]*?\b(?:href|src)="([^"]*)"/g)]
      .filter(([, tag, link]) => {
        const { href, origin, pathname, hash, protocol } = new URL(link, address);
        if (protocol === "data:" || (tag === "a" && protocol === "https:")) return false;
        const path = pathname.replace(/\/$/, "/index.html");
        if (!href.startsWith(home) || !existsSync(join(host, decodeURIComponent(path)))) return true;
        return hash.length > 1 && !built.get(origin + path).includes(` id="${decodeURIComponent(hash.slice(1))}"`);
      })
      .map(([, , link]) => `${address}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the sidebar has every page", () => {
  const sidebar = built.get(`${home}quick-start.html`).match(/<aside class="VPSidebar".*?<\/aside>/s)[0];
  const pages = PAGES.filter((page) => page.startsWith("docs/") && page !== "docs/index.md");
  expect(pages.filter((page) => !sidebar.includes(`"${BASE}${page.slice(5, -3)}.html"`))).toEqual([]);
});

test.for(readdirSync(join(ROOT, "packages")))("the reference has every export of @sem/%s", async (name) => {
  const exports = Object.keys(await import(join(ROOT, "packages", name, "dist/index.js")));
  const html = built.get(`${home}api/${name}.html`);
  expect(exports.filter((key) => !html.includes(` id="api-${key.toLowerCase()}"`))).toEqual([]);
});

describe.runIf(browser)("in Chromium, under a sub-path", () => {
  /** A tab that records its errors, its failed requests, and every request that leaves the site. */
  async function open(width) {
    const context = await browser.newContext({ viewport: { width, height: 800 } });
    const faults = [];
    context.on("request", (request) => request.url().replace("blob:", "").startsWith(home) || faults.push(request.url()));
    context.on("response", (response) => response.ok() || faults.push(`${response.status()} ${response.url()}`));
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    return { page: await context.newPage(), faults };
  }

  test("every page loads, fits a phone, and asks no other host", async () => {
    const { page, faults } = await open(375);
    for (const address of built.keys()) {
      if (address.endsWith("404.html")) continue;
      await page.goto(address);
      await page.waitForFunction(() => document.querySelector("#app").__vue_app__);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), address).toBeLessThanOrEqual(375);
    }
    await page.close();
    expect(faults).toEqual([]);
  });

  test.for([
    ["Thomas Fermi virial", "tutorials/condensate.html"],
    ["lowestStatesArrays", "api/eig.html#api-loweststatesarrays"],
  ])("a search for %s leads to %s", async ([words, target]) => {
    const { page, faults } = await open(1280);
    await page.goto(home, { waitUntil: "networkidle" });
    await page.getByRole("button", { name: "Search" }).click();
    await page.locator("#localsearch-input").fill(words);
    await page.locator(`a.result[href^="${BASE}${target}"]`).first().click();
    await page.waitForURL((url) => url.href.startsWith(home + target));
    await page.locator("main").getByText(words.split(" ").at(-1)).first().waitFor();
    await page.close();
    expect(faults).toEqual([]);
  });
});
