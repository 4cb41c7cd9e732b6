import { type Backend, BackendError, InputError } from "@sem/core";

/** A backend that the command can load. */
interface BackendEntry {
  /** Whether it heeds `--threads`. */
  readonly threaded: boolean;
  /** Imports and starts it. Throws a `BackendError` if it cannot run here. */
  start(options: { readonly threads?: number }): Promise<Backend>;
}

/** The backends by name. Each is imported only when it is tried. */
const BACKENDS: Readonly<Record<string, BackendEntry>> = {
  native: {
    threaded: true,
    start: async (options) => (await import("@sem/native")).native(options),
  },
  wasm: {
    threaded: true,
    start: async (options) => (await import("@sem/wasm")).wasm(options),
  },
  webgpu: {
    threaded: false,
    start: async () => (await import("@sem/webgpu")).webgpu(),
  },
  "cpu-reference": {
    threaded: false,
    start: async () => (await import("@sem/cpu-reference")).cpuReference(),
  },
};

/** The backends that `auto` tries, the fastest first. WebGPU is not among them, as it has no f64. */
const AUTOMATIC: readonly string[] = ["native", "wasm", "cpu-reference"];

/** The built-in values of `--backend`. Any other names a module. */
export const BACKEND_NAMES: readonly string[] = ["auto", ...Object.keys(BACKENDS), "mpi"];

/** A backend that is ready. */
export interface Started {
  readonly backend: Backend;
  /** Its threads, unless they are its default. */
  readonly threads?: number;
  /** For a contributor's backend: the absolute path of its module, or the name of its package. */
  readonly module?: string;
  readonly warnings: string[];
}

/** Starts the backend of this name, or of this module. Only `auto` falls back, and the warnings then say so. */
export async function startBackend(wanted: string, threads: number | undefined): Promise<Started> {
  if (wanted === "mpi") return startOnRanks(threads);
  if (!BACKEND_NAMES.includes(wanted)) return startFromModule(wanted, threads);
  const names = wanted === "auto" ? AUTOMATIC : [wanted];
  const failures: string[] = [];
  for (const name of names) {
    try {
      const backend = await BACKENDS[name].start({ threads });
      const warnings = failures.map((failure) => `The slower ${name} backend was used, as ${failure}`);
      if (!BACKENDS[name].threaded) warnings.push(...threadWarnings(name, threads));
      return { backend, threads, warnings };
    } catch (error) {
      failures.push(`${name} cannot start: ${reasonOf(name, error)}`);
    }
  }
  throw new BackendError(`--backend: ${failures.join(" ")}`);
}

async function startFromModule(specifier: string, threads: number | undefined): Promise<Started> {
  if (specifier.trim() === "") {
    throw new InputError("--backend", `is empty; give the path of a module, or one of ${BACKEND_NAMES.join(", ")}.`);
  }
  const { backend, threaded, module } = await (await import("./contributed.js")).startContributed(
    specifier,
    threads,
    BACKEND_NAMES,
  );
  if (threaded) return { backend, module, threads, warnings: [] };
  return { backend, module, threads: 1, warnings: threadWarnings(backend.name, threads) };
}

function threadWarnings(name: string, threads: number = 1): string[] {
  return threads > 1 ? [`--threads has no effect: the ${name} backend has no threads of its own.`] : [];
}

/** Each rank computes with what `auto` gives it. */
async function startOnRanks(threads: number | undefined): Promise<Started> {
  let local!: Started;
  const backend = await (await import("@sem/mpi")).mpi(async (share) => {
    local = await startBackend("auto", threads ?? share.threads);
    return local.backend;
  });
  return { ...local, backend };
}

/** Why a backend is not to be had. Any other error is thrown on, so that no fallback hides it. */
function reasonOf(name: string, error: unknown): string {
  if (error instanceof BackendError) return error.message;
  if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return `install and build @sem/${name}.`;
  throw error instanceof InputError && error.key === "threads" ? new InputError("--threads", error.detail) : error;
}
