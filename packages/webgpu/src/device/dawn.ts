import { BackendError } from "@sem/core";

/** The parts of Node's `process` used here. They are looked up at run time, so that this file loads in a browser. */
interface NodeProcess {
  readonly platform: string;
  readonly env: Record<string, string | undefined>;
  once(event: "exit", listener: () => void): void;
  dlopen(module: object, path: string, flags: number): void;
  getBuiltinModule(name: "node:module"): { createRequire(place: string): (name: string) => Dawn };
  getBuiltinModule(name: "node:fs"): { existsSync(path: string): boolean; readdirSync(path: string): string[] };
}

interface Dawn {
  create(flags: string[]): GPU;
}

const CHROMIUM_FOLDERS: readonly string[] = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const SWIFTSHADER = "vk_swiftshader_icd.json";
/** SwiftShader clears workgroup memory with unrolled code, which makes a kernel take five times as long to compile. */
const SWIFTSHADER_FLAG = "disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension";
const LOADER = "libvulkan.so.1";
/** RTLD_LAZY | RTLD_NODELETE */
const KEEP_LOADED = 0x1001;

/** Dawn crashes if an instance is collected while one of its devices lives, so these are kept for ever. */
const instances: { system?: GPU; swiftShader?: GPU } = {};

/** The devices that backends have used, as long as anything else holds them. */
let devices: WeakRef<GPUDevice>[] | undefined;

/** Node's `process`, if this is Node. */
export function nodeProcess(): NodeProcess | undefined {
  const { process } = globalThis as { process?: Partial<NodeProcess> };
  return process?.getBuiltinModule ? (process as NodeProcess) : undefined;
}

/** An adapter from Dawn: the system's, or else Chromium's SwiftShader if `software` allows it. */
export async function dawnAdapter(
  process: NodeProcess,
  request: GPURequestAdapterOptions,
  software: boolean,
): Promise<GPUAdapter | null> {
  const dawn = load(process, "webgpu");
  const { env } = process;
  const { existsSync } = process.getBuiltinModule("node:fs");
  const linux = process.platform === "linux";
  const chromium = CHROMIUM_FOLDERS.find((folder) => linux && existsSync(`${folder}/${SWIFTSHADER}`));
  if (chromium && !preload(process, LOADER)) preload(process, `${chromium}/${LOADER}`);
  const chosen = env.VK_ICD_FILENAMES || env.VK_DRIVER_FILES;
  // Dawn prints warnings when it finds no driver, so it is not asked where none is installed.
  if (!linux || chosen || env.VK_ADD_DRIVER_FILES || hasVulkanDriver(process)) {
    instances.system ??= dawn.create(chosen?.endsWith(SWIFTSHADER) ? [SWIFTSHADER_FLAG] : []);
    const adapter = await instances.system.requestAdapter(request);
    if (adapter) return adapter;
  }
  if (chosen || !chromium || !software) return null;
  // An instance reads the variable once, during its first request. So this is another instance.
  env.VK_ICD_FILENAMES = `${chromium}/${SWIFTSHADER}`;
  try {
    instances.swiftShader ??= dawn.create([SWIFTSHADER_FLAG]);
    return instances.swiftShader.requestAdapter(request);
  } finally {
    delete env.VK_ICD_FILENAMES;
  }
}

/** Work that is still running at `process.exit()` can crash Node as the driver unloads. Destroying a device waits for it. */
export function destroyAtExit(device: GPUDevice): void {
  if (!devices) {
    nodeProcess()?.once("exit", () => {
      for (const held of devices ?? []) held.deref()?.destroy();
    });
  }
  const others = (devices ?? []).filter((held) => ![undefined, device].includes(held.deref()));
  devices = [...others, new WeakRef(device)];
}

/** It is required through Node, so that bundlers leave it alone. */
function load(process: NodeProcess, name: string): Dawn {
  try {
    return process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new BackendError(
      `WebGPU in Node needs the package "${name}", which did not load (${cause}). ` +
        `Run "npm install ${name}", or use another backend.`,
    );
  }
}

/** Loads a library for good, so that Dawn finds it by name. Node then complains that it is no addon. */
function preload(process: NodeProcess, path: string): boolean {
  try {
    process.dlopen({ exports: {} }, path, KEEP_LOADED);
    return true;
  } catch (error) {
    return (error as Error).message.includes("self-register");
  }
}

/** Whether a driver's manifest lies in a folder that the Vulkan loader searches on Linux. */
function hasVulkanDriver(process: NodeProcess): boolean {
  const { HOME, XDG_CONFIG_HOME, XDG_CONFIG_DIRS, XDG_DATA_HOME, XDG_DATA_DIRS } = process.env;
  const roots = [
    XDG_CONFIG_HOME || `${HOME}/.config`,
    XDG_DATA_HOME || `${HOME}/.local/share`,
    XDG_CONFIG_DIRS || "/etc/xdg",
    XDG_DATA_DIRS || "/usr/local/share:/usr/share",
    "/etc:/usr/local/etc:/run/opengl-driver/share",
  ].flatMap((list) => list.split(":"));
  return roots.some((root) => {
    try {
      return process.getBuiltinModule("node:fs").readdirSync(`${root}/vulkan/icd.d`).length > 0;
    } catch {
      return false;
    }
  });
}
