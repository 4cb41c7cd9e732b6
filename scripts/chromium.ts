/** A real Chromium, and a server on the loopback address, for the tests that need a browser. */
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

const PLACES: readonly (string | undefined)[] = [
  process.env.CHROMIUM,
  ...(process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium")),
];
const FLAGS: readonly string[] = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  // SwiftShader compiles large kernels five times as fast without it.
  "--disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension",
  // The tests reach no other host.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** Chromium with a software GPU. Without it the tests of `purpose` are left out, unless SEM_REQUIRE_ALL is set. */
export async function launchChromium(purpose: string): Promise<Browser | undefined> {
  const executablePath = PLACES.find((path) => path && existsSync(path));
  if (executablePath) {
    return chromium.launch({ executablePath, args: [...FLAGS] });
  }
  const missing = `${purpose}: Chromium is not installed. Install it, or name it in CHROMIUM.`;
  if (process.env.SEM_REQUIRE_ALL) throw new Error(`Cannot test ${missing}`);
  process.stderr.write(`Left out ${missing}\n`);
  return undefined;
}

/** Serves a folder. `isolated` adds the headers that give a page shared memory. */
export async function serveFolder(folder: string, isolated: boolean): Promise<Server & { readonly url: string }> {
  const server = createServer(({ url = "/" }, response) => {
    const path = join(folder, new URL(url, "http://localhost").pathname);
    const file = [path, join(path, "index.html")].find((name) => existsSync(name) && statSync(name).isFile());
    const type = TYPES[extname(file ?? "")] ?? "application/octet-stream";
    response.writeHead(file ? 200 : 404, { "Content-Type": type, ...(isolated && ISOLATION) });
    response.end(file && readFileSync(file));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return Object.assign(server, { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` });
}
