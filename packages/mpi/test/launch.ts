import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";

const MPIRUN = process.env.MPIRUN || "mpirun";

/** Shared memory only, on as many ranks as are asked for, for any user. The first are Open MPI's, the last MPICH's. */
export const LOCAL_ONLY = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  PRTE_MCA_rmaps_default_mapping_policy: ":oversubscribe",
  OMPI_MCA_hwloc_base_binding_policy: "none",
  OMPI_MCA_pml: "ob1",
  OMPI_MCA_btl: "self,vader",
  OMPI_MCA_oob_tcp_if_include: "lo",
  HYDRA_IFACE: "lo",
  UCX_TLS: "self,sm",
};

/** Whether MPI is here. If not, it says what is left out. */
export function hasMpi(what: string): boolean {
  const found = [MPIRUN, process.env.MPICC || "mpicc"].every((name) => spawnSync(name, ["--version"]).status === 0);
  const absence = "There is no mpirun and mpicc; install Debian's openmpi-bin and libopenmpi-dev.";
  if (!found && process.env.SEM_REQUIRE_ALL) throw new Error(absence);
  if (!found) process.stderr.write(`Left out: ${what}. ${absence}\n`);
  return found;
}

/** Starts a command on some ranks. `ended` gives the launcher's exit code and all that it wrote. */
export function launch(ranks: number, command: readonly string[], { input = "", env = {} } = {}) {
  const child = spawn(MPIRUN, ["-n", `${ranks}`, ...command], { env: { ...process.env, ...LOCAL_ONLY, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {}).end(input);
  // A job that hangs must not outlive its test.
  const timer = setTimeout(() => child.kill(), 110_000);
  const ended = once(child, "close").then(([code]) => {
    clearTimeout(timer);
    return { code, ...output };
  });
  return { child, ended };
}
