/** The parts of Node's `process` used here. They are looked up at run time, so that this file loads in a browser. */
interface NodeProcess {
  constrainedMemory(): number | undefined;
  memoryUsage: { rss(): number };
  getBuiltinModule(name: "node:os"): { freemem(): number; availableParallelism(): number };
  getBuiltinModule(name: "node:fs"): { readFileSync(path: string, encoding: "utf8"): string };
  getBuiltinModule(name: "node:v8"): { setFlagsFromString(flags: string): void };
  getBuiltinModule(name: "node:vm"): { runInNewContext(code: string): unknown };
}

/** What a page may assume: browsers do not tell. */
const BROWSER_MEMORY = 4e9;

function nodeProcess(): NodeProcess | undefined {
  const { process } = globalThis as { process?: Partial<NodeProcess> };
  return process?.getBuiltinModule ? (process as NodeProcess) : undefined;
}

/** The bytes that this process can still take, within a container's limit, less a margin for the runtime. */
export function hostMemory(): number {
  const process = nodeProcess();
  if (!process) return BROWSER_MEMORY;
  const limit = process.constrainedMemory() || Infinity;
  const free = Math.min(process.getBuiltinModule("node:os").freemem(), limit - process.memoryUsage.rss());
  return Math.max(free - Math.min(0.15 * free, 500e6), 0);
}

/** Collects garbage now, where the runtime allows it. A browser does not. */
export function collectGarbage(): void {
  const process = nodeProcess();
  const { gc } = globalThis as { gc?: () => void };
  gc?.();
  if (gc || !process) return;
  try {
    const v8 = process.getBuiltinModule("node:v8");
    v8.setFlagsFromString("--expose-gc");
    const collect = process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void;
    v8.setFlagsFromString("--no-expose-gc");
    collect();
  } catch {
    // Other runtimes offer these modules in part only.
  }
}

/** The CPUs that this process may use: its affinity mask, within a container's quota. */
export function hostThreads(): number {
  const process = nodeProcess();
  if (!process) return globalThis.navigator?.hardwareConcurrency ?? 1;
  const quota = cpuQuota((path) => {
    try {
      return process.getBuiltinModule("node:fs").readFileSync(path, "utf8");
    } catch {
      return "";
    }
  });
  return Math.min(process.getBuiltinModule("node:os").availableParallelism(), Math.max(Math.round(quota), 1));
}

/** The tightest CPU quota of this process's control group and its ancestors, version 1 or 2. */
export function cpuQuota(read: (path: string) => string): number {
  const root = "/sys/fs/cgroup";
  const group = (/^0::\/(.*)$/m.exec(read("/proc/self/cgroup"))?.[1] ?? "").split("/").filter(Boolean);
  const limits = [`${read(`${root}/cpu/cpu.cfs_quota_us`)} ${read(`${root}/cpu/cpu.cfs_period_us`)}`];
  for (let depth = 0; depth <= group.length; depth++) {
    limits.push(read([root, ...group.slice(0, depth), "cpu.max"].join("/")));
  }
  const shares = limits.map((text) => {
    const [quota, period] = text.trim().split(/\s+/).map(Number);
    return quota > 0 && period > 0 ? quota / period : Infinity;
  });
  return Math.min(...shares);
}
