import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium, serveFolder } from "../../chromium.js";
import { relativeTargets } from "../../readme/links.js";
import { install, packAll, ROOT, run } from "../../tarballs.js";
import { scratch, sem, solveOscillator } from "./support.js";

const tarballs = await packAll(scratch);
const browser = await launchChromium("the test of the installed packages in a browser");
afterAll(() => browser?.close());

describe("qk, direct and wasm", () => {
  const folder = join(scratch, "minimal");
  const modules = join(folder, "node_modules");
  const EXAMPLES = [
    ["qk", [47, 2, Math.sin(1)]],
    ["direct", [Math.PI / 2]],
    ["wasm", [8]],
  ];
  const expectNumbers = (lines, numbers) => expect(lines.map(Number)).toEqual(numbers.map((x) => expect.closeTo(x, 8)));

  beforeAll(async () => {
    await install(folder, ["@sem/qk", "@sem/direct", "@sem/wasm"], tarballs);
    for (const [name] of EXAMPLES) {
      const [, code] = /```ts\n(.*?)```/s.exec(readFileSync(join(modules, "@sem", name, "README.md"), "utf8"));
      for (const extension of ["js", "ts"]) writeFileSync(join(folder, `${name}.${extension}`), code);
      writeFileSync(join(folder, `${name}.html`), `<script type="module" src="./${name}.js"></script>`);
    }
  });

  test("pull in nothing but core", () => {
    expect(readdirSync(modules).filter((name) => !name.startsWith("."))).toEqual(["@sem"]);
    expect(readdirSync(join(modules, "@sem"))).toEqual(["core", "direct", "qk", "wasm"]);
  });

  test("keep their inner files to themselves", async () => {
    const loading = run(folder, [process.execPath, "--eval", 'import("@sem/qk/dist/index.js")']);
    await expect(loading).rejects.toThrow(/ERR_PACKAGE_PATH_NOT_EXPORTED/);
  });

  test("have types that a strict project accepts", async () => {
    const tsc = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict"];
    const settings = ["--module", "nodenext", "--lib", "es2022,esnext.disposable,dom"];
    const files = EXAMPLES.map(([name]) => `${name}.ts`);
    expect(await run(folder, [...tsc, ...settings, ...files]).catch((error) => error)).toMatchObject({ stdout: "" });
  });

  test("show the line of their TypeScript in a stack trace", async () => {
    const program = 'import("@sem/qk").then(({ qk }) => qk({ range: [0, 1], degree: 0, cells: 1 }))';
    const { stderr } = await run(folder, [process.execPath, "--enable-source-maps", "--eval", program]).catch((e) => e);
    const [, file, line] = /([^\s(]*node_modules\/@sem\/\w+\/src\/.*\.ts):(\d+):\d+/.exec(stderr);
    expect(readFileSync(file, "utf8").split("\n")[line - 1]).toContain("new InputError(");
  });

  test.each(EXAMPLES)("run the example of %s's README in Node", async (name, numbers) => {
    expectNumbers((await run(folder, [process.execPath, `${name}.js`])).stdout.trim().split("\n"), numbers);
  });

  if (browser) {
    test.each(EXAMPLES)("run the example of %s's README through Vite in Chromium", async (name, numbers) => {
      const input = join(folder, `${name}.html`);
      await build({ root: folder, configFile: false, logLevel: "error", build: { rolldownOptions: { input } } });
      for (const isolated of [false, true]) {
        const [server, page] = [await serveFolder(join(folder, "dist"), isolated), await browser.newPage()];
        onTestFinished(() => Promise.all([page.close(), server.close()]));
        const lines = [];
        page.on("console", (message) => message.type() === "log" && lines.push(message.text()));
        page.on("pageerror", (error) => lines.push(error.message));
        await page.goto(`${server.url}${name}.html`);
        await expect.poll(() => lines.length, { timeout: 60_000 }).toBeGreaterThanOrEqual(numbers.length);
        expectNumbers(lines, numbers);
      }
    });
  }
});

describe("the command", () => {
  const NO_COMPILER = { CC: join(scratch, "no-compiler") };
  const BINARY = `prebuilds/${process.platform}-${process.arch}/sem.napi.node`;
  const hasCompiled = (folder) => existsSync(join(folder, "node_modules/@sem/native/build/Release/sem.node"));

  /** The tarballs, with `change` made to the path of the binary in that of @sem/native. */
  async function withBinary(name, change) {
    const folder = join(scratch, name);
    mkdirSync(folder);
    await run(folder, ["tar", "xzf", tarballs["@sem/native"]]);
    change(join(folder, "package", BINARY));
    await run(folder, ["tar", "czf", "native.tgz", "package"]);
    return { ...tarballs, "@sem/native": join(folder, "native.tgz") };
  }

  test("takes the binary of the tarball, and needs no compiler", async () => {
    const folder = join(scratch, "prebuilt");
    expect(await install(folder, ["@sem/cli"], tarballs, NO_COMPILER)).not.toMatch(/compiler/);
    expect(await solveOscillator(folder)).toMatchObject({ backend: "native", warnings: [] });
    expect((await sem(folder, "example", "oscillator")).stdout).toMatch(/task: eigenstates/);
  });

  test("shows the line of its TypeScript in the trace of a fault", async () => {
    const folder = join(scratch, "traced");
    await install(folder, ["@sem/cli"], tarballs);
    writeFileSync(join(folder, "fault.cjs"), 'process.stdout.write = () => { throw new Error("a fault"); };');
    const env = { NODE_OPTIONS: "--enable-source-maps --require ./fault.cjs" };
    const { stderr } = await run(folder, ["node_modules/.bin/sem", "schema"], env).catch((error) => error);
    const [, source, line] = /@sem\/cli\/(src\/.*\.ts):(\d+):\d+/.exec(stderr);
    expect(readFileSync(join(ROOT, "apps/cli", source), "utf8").split("\n")[line - 1]).toContain("stdout.write(");
  });

  test("compiles if that binary does not load", async () => {
    const folder = join(scratch, "compiled");
    await install(folder, ["@sem/cli"], await withBinary("spoilt", (path) => writeFileSync(path, "for another libc")));
    expect(hasCompiled(folder)).toBe(true);
    expect(await solveOscillator(folder)).toMatchObject({ backend: "native", warnings: [] });
  });

  test("warns and takes Wasm with neither binary nor compiler, until it is rebuilt", async () => {
    const folder = join(scratch, "bare");
    const output = await install(folder, ["@sem/cli"], await withBinary("removed", rmSync), NO_COMPILER);
    expect(output).toMatch(/no-compiler" was not found.*Warning: @sem\/native has no addon/s);
    const warnings = [expect.stringContaining("npm rebuild @sem/native")];
    expect(await solveOscillator(folder)).toMatchObject({ backend: "wasm", warnings });

    await run(folder, ["npm", "rebuild", "@sem/native"], { CFLAGS: "-O0" });
    expect(await solveOscillator(folder)).toMatchObject({ backend: "native", warnings: [] });
  });
});

test("npm packs a README with portable links too, and puts the original back", async () => {
  const folder = join(ROOT, "packages/eig");
  const original = readFileSync(join(folder, "README.md"), "utf8");
  const destination = join(scratch, "by-npm");
  mkdirSync(destination);
  await run(folder, ["npm", "pack", "--pack-destination", destination]);
  const { stdout } = await run(destination, ["tar", "xzOf", readdirSync(destination)[0], "package/README.md"]);
  expect(relativeTargets(original)).not.toEqual([]);
  expect(relativeTargets(stdout)).toEqual([]);
  expect(readFileSync(join(folder, "README.md"), "utf8")).toBe(original);
});

test("every package loads from its tarball, by each of its entries", async () => {
  const folder = join(scratch, "all");
  const names = Object.keys(tarballs).filter((name) => name !== "@sem/cli");
  await install(folder, names, tarballs);
  const entries = names.flatMap((name) => {
    const { exports } = JSON.parse(readFileSync(join(folder, "node_modules", name, "package.json"), "utf8"));
    return Object.keys(exports).map((path) => name + path.slice(1));
  });
  const imports = entries.map(
    (entry) => `import "${entry}"${entry.endsWith(".json") ? ' with { type: "json" }' : ""};`,
  );
  writeFileSync(join(folder, "all.js"), imports.join("\n"));
  expect(await run(folder, [process.execPath, "all.js"])).toEqual({ stdout: "", stderr: "" });
});
