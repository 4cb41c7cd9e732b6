import { InputError } from "@sem/core";
import type { Problem, RunProblemOptions } from "@sem/problem";

/** What `runProblem` knows before it builds anything. */
export type Plan = Parameters<NonNullable<RunProblemOptions["onPlan"]>>[0];

type Written = number | string;

/** Refuses a problem that is too large to start on the word of a link. It goes by sizes alone. */
export function requireLinkSize(problem: Problem, { shape, arrays, number }: Plan): void {
  const unknowns = shape.reduce((count, size) => count * size);
  const { end = 0, step, samples = 0 } = (problem.time ?? {}) as Partial<Record<string, Written>>;
  const steps = step === undefined ? number(samples) : Math.ceil(Math.abs(number(end)) / number(step));
  const sizes: readonly (readonly [string, number, number])[] = [
    ["unknowns", unknowns, 2e6],
    ["unknowns on one axis", Math.max(...shape), 1500],
    ["megabytes of arrays", Math.ceil((8 * arrays * unknowns) / 1e6), 500],
    ["states", number((problem.states ?? 1) as Written), 100],
    ["time steps", steps, Math.min(1e5, Math.floor(1e9 / unknowns))],
    ["views", Object.keys(problem.views ?? {}).length, 4],
  ];
  for (const [what, size, most] of sizes) {
    if (size <= most) continue;
    const [has, limit] = [size, most].map((count) => count.toLocaleString("en"));
    throw new InputError(
      "link",
      `holds a problem with ${has} ${what}, and may have ${limit}. Make it smaller, or download it and run it with sem.`,
    );
  }
}
