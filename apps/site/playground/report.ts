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

/** The numbers of a result but for its levels, each with its name. */
export function facts(result: Result): (readonly [string, string])[] {
  const long = (value: number): string => digits(value, result);
  const short = (value: number): string => value.toExponential(1);
  const row = (name: string, value: number | undefined, format: (value: number) => string) =>
    value === undefined ? [] : [[name, format(value)] as const];
  return [
    ...row("Energy", result.energy, long),
    ...row("Chemical potential", result.chemicalPotential, long),
    ...(result.mass === undefined ? row("Norm", result.norm, long) : row("Mass", result.mass, long)),
    ...Object.entries(result.observables ?? {}).flatMap(([name, value]) =>
      row(result.mass === undefined ? `⟨${name}⟩` : name, value, Math.abs(value) < 1e-3 ? short : long),
    ),
    ...Object.entries(result.probes ?? {}).map(([name, value]) => [name, [value].flat().map(long).join(", ")] as const),
    ...Object.entries(result.gradients ?? {}).map(
      ([name, slopes]) => [`∇ ${name}`, slopes.map((slope) => [slope].flat().map(long).join(", ")).join("; ")] as const,
    ),
    ...row("Error", result.error?.l2, short),
    ...row("Time", result.time, (time) => `${Number(time.toPrecision(6))}`),
    ...row("Steps", result.steps, String),
    ...row("Iterations", result.iterations, String),
    ...row("Residual", result.residual, short),
  ];
}
