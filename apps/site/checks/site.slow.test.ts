// Builds the site for a sub-path, and reads it in Chromium from a plain static server.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import ts from "typescript";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchChromium, serveFolder } from "../../../scripts/chromium.js";
import { hasAnchor } from "../build/links.js";
import { MOVED_PAGES, MOVED_SECTIONS } from "../build/moved.js";
import { addressOf, DOCS, filesBelow, ROOT } from "../build/paths.js";
import RELEASED from "./released-addresses.json" with { type: "json" };

const BASE = "/some/path/";
const host = mkdtempSync(join(tmpdir(), "sem-site-"));
const built = join(host, BASE);
const pages = filesBelow(DOCS, ".md").map(addressOf);
const read = (file) => readFileSync(join(built, file.replace(/(^|\/)$/, "$1index.html")), "utf8");
const browser = await launchChromium("the site in a browser");
const server = await serveFolder(host, false);
const home = new URL(BASE, server.url).href;

beforeAll(async () => {
  const env = { ...process.env, NODE_ENV: "production", SITE_BASE: BASE };
  await promisify(execFile)("npm", ["run", "site", "--", "--outDir", built], { cwd: join(ROOT, "apps/site"), env });
});

afterAll(async () => {
  await browser?.close();
  server.close();
  rmSync(host, { recursive: true });
});

test("every page but the two front pages is in a sidebar", () => {
  const sidebars = ["quick-start.html", "api/index.html"]
    .map((page) => read(page).match(/<aside class="VPSidebar".*?<\/aside>/s)[0])
    .join();
  const unlisted = pages.filter((page) => !sidebars.includes(`href="${BASE}${page}"`));
  expect(unlisted).toEqual(["api/", ""]);
});

test("the reference has a heading for every export of the built packages", () => {
  const entries = readdirSync(join(ROOT, "packages")).map((name) => [name, `packages/${name}/dist/index.d.ts`]);
  entries.push(["core/driver", "packages/core/dist/driver.d.ts"], ["io/node", "packages/io/dist/node.d.ts"]);
  const files = entries.map(([, file]) => join(ROOT, file));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  for (const [k, [name]] of entries.entries()) {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[k])));
    const headings = [
      ...read(`api/@sem/${name}.html`).matchAll(/<h3 [^>]*>(?:<em>|<code>abstract<\/code> )?([\w$]+)/g),
    ];
    expect(headings.map(([, text]) => text)).toEqual(expect.arrayContaining(exported.map((symbol) => symbol.name)));
  }
});

test("the styles name no font file and no other host", () => {
  const styles = filesBelow(built, ".css").map(read).join();
  expect(styles).toContain("--vp-c-brand");
  expect(styles).not.toMatch(/@font-face|@import|url\(["']?(https?:)?\/\//);
});

/** Where an old address should lead. */
function placeOf(address) {
  const [page, anchor] = address.split("#");
  return (
    MOVED_SECTIONS[address] ?? (MOVED_PAGES[page] ?? page.replace(/index\.html$/, "")) + (anchor ? `#${anchor}` : "")
  );
}

test("every page and heading of the released site has a place in this one", () => {
  const released = Object.entries(RELEASED).flatMap(([page, anchors]) => [
    page,
    ...anchors.map((id) => `${page}#${id}`),
  ]);
  const lost = [...released, ...Object.keys(MOVED_PAGES), ...Object.keys(MOVED_SECTIONS)].filter((address) => {
    const [page, anchor] = placeOf(address).split("#");
    return !pages.includes(page) || (anchor && !hasAnchor(read(page), anchor));
  });
  expect(released.length).toBeGreaterThanOrEqual(392);
  expect(lost, "Say in build/moved.ts where these went").toEqual([]);
});

/** A tab, and what goes wrong in it. */
async function open(width, options = {}) {
  const tab = await browser.newPage({ viewport: { width, height: 800 }, ...options });
  const faults = [];
  tab.on("request", (request) => {
    if (![home, "data:", "blob:"].some((start) => request.url().startsWith(start))) faults.push(request.url());
  });
  tab.on("response", (response) => response.ok() || faults.push(`${response.status()} ${response.url()}`));
  tab.on("pageerror", (error) => faults.push(`${tab.url()}: ${error.message}`));
  tab.on("console", (message) => message.type() === "error" && faults.push(`${tab.url()}: ${message.text()}`));
  return { tab, faults };
}

describe.runIf(browser)("in Chromium", () => {
  test("every page loads without an error or a request outside the site, and fits a phone", async () => {
    const { tab, faults } = await open(375);
    for (const page of pages) {
      await tab.goto(home + page);
      await tab.waitForFunction(() => document.querySelector("#app").__vue_app__);
      if (page === "playground.html") await tab.locator(".playground").waitFor();
      if (await tab.evaluate(() => document.documentElement.scrollWidth > innerWidth))
        faults.push(`${page} is too wide`);
    }
    await tab.close();
    expect(faults).toEqual([]);
  });

  test("every old page leads on with its anchor, and so does every section that moved", async () => {
    const { tab, faults } = await open(1280);
    const kept = Object.keys(MOVED_PAGES).map((page) => {
      const anchor = RELEASED[page]?.findLast((id) => !MOVED_SECTIONS[`${page}#${id}`]);
      return anchor ? `${page}#${anchor}` : page;
    });
    for (const address of [...kept, ...Object.keys(MOVED_SECTIONS), "installing.html#platforms"]) {
      const place = new URL(placeOf(address), home);
      // From the same page, a new anchor alone would load nothing.
      await tab.goto("about:blank");
      await tab.goto(home + address, { waitUntil: "commit" });
      await tab.waitForURL(place.href);
      await tab.waitForFunction(
        (id) => {
          const box = (id ? document.getElementById(id) : document.querySelector("h1"))?.getBoundingClientRect();
          return document.querySelector("#app").__vue_app__ && box?.top >= 0 && box.top < innerHeight;
        },
        decodeURIComponent(place.hash.slice(1)),
      );
    }
    await tab.close();
    expect(faults).toEqual([]);
  });

  test("a redirect keeps the query, and Back skips it", async () => {
    const { tab, faults } = await open(1280);
    await tab.goto(home);
    await tab.goto(`${home}axes.html?from=mail#fourier-axes`, { waitUntil: "commit" });
    await tab.waitForURL(`${home}domains/axes.html?from=mail#fourier-axes`);
    await tab.goBack();
    expect(tab.url()).toBe(home);
    await tab.close();
    expect(faults).toEqual([]);
  });

  test("an old page leads on without scripts too", async () => {
    const { tab } = await open(1280, { javaScriptEnabled: false });
    await tab.goto(`${home}paper.html`, { waitUntil: "commit" });
    await tab.waitForURL(`${home}measurements/papers/liu-zhang/`);
    expect(await tab.title()).toContain("Liu and Zhang");
    await tab.close();
  });

  test("the search finds an export, and leads to it", async () => {
    const { tab, faults } = await open(1280);
    await tab.goto(home);
    await tab.waitForFunction(() => document.querySelector("#app").__vue_app__);
    await tab.getByRole("button", { name: "Search" }).click();
    await tab.locator("#localsearch-input").fill("lowestStates");
    await tab.locator('a.result[href$="eig.html#loweststates"]').click();
    await tab.locator("h3#loweststates").waitFor();
    expect(tab.url()).toBe(`${home}api/@sem/eig.html#loweststates`);
    expect(faults).toEqual([]);
  });
});
