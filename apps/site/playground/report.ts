/** The words and numbers on the page. */
import type { Result } from "@sem/problem";
import type { RunState } from "./session.js";

/** A value with the digits that the precision and the residual support, and at most ten. */
export function digits(value: number, { precision, residual }: Result): string {
  const supported = residual ? Math.floor(-Math.log10(residual)) + 1 : 10;
  return value.toPrecision(Math.max(3, Math.min(supported, precision === "f32" ? 4 : 10)));
}

/** A span of time. */
export function duration(seconds: number): string {
  return seconds < 0.9995 ? `${Number((1000 * seconds).toPrecision(3))} ms` : `${seconds.toFixed(1)} s`;
}

/** One sentence on the run. */
export function status({ phase, engine, result }: RunState): string {
  if (phase === "running") return engine ? `Computing on ${engine}…` : "Starting…";
  if (phase !== "done" || !result) return { idle: "", done: "", stopped: "Stopped.", failed: "Not solved." }[phase];
  const { converged, shape, seconds } = result;
  const time = duration(seconds.setup + seconds.compute + seconds.check);
  return `${converged ? "Solved" : "Did not converge"} in ${time} on ${engine}: ${shape.join(" × ")} unknowns.`;
}
