import { add, type Expression, InputError } from "@sem/core";
import { requireOptions } from "@sem/core/internal";
import { nearestName } from "@sem/formula/internal";
import * as z from "zod/mini";
import { ACCURACY_KEYS, type AccuracyPlan, planAccuracy, withStandIns } from "./accuracy/plan.js";
import { requireZeroEnds } from "./axes/ends.js";
import { AXIS_KEYS, planAxes } from "./axes/index.js";
import { polarOf } from "./axes/radial.js";
import { applyOverride } from "./file/overrides.js";
import { optional, required, section, type ValuesOf, validate, type Written, word } from "./file/schema.js";
import { isRecord, readData, WHOLE_FILE } from "./file/text.js";
import { CONSTANT_KEYS } from "./formulas.js";
import { type Datum, planRequest, type Request, takeFiles, withData } from "./inputs/requests.js";
import { expandParticles, PARTICLE_KEYS } from "./particles.js";
import { planSweep, SWEEP_KEYS, type SweepPlan } from "./sweep.js";
import { TASKS } from "./tasks/index.js";
import type { Setting, TaskPlan } from "./tasks/task.js";
import { VIEW_KEYS, withViews } from "./views.js";

/** The content of a problem file as plain data, which can be stored as JSON or posted to a worker. */
export interface Problem {
  /** What to compute: `solve`, `eigenstates`, `ground-state`, `evolve`, `cahn-hilliard` or `allen-cahn`. */
  readonly task: string;
  /** The other keys of the file. */
  readonly [key: string]: unknown;
}

/** Options of {@link parseProblem}. */
export interface ParseOptions {
  /** Changes to the file, applied in order, each as `KEY=VALUE`: `axes.x.cells=8`, `axes.*.degree=12`, `exact=null`. */
  readonly overrides?: readonly string[];
}

/** A problem that has been checked, of which nothing has been built. */
export interface Plan extends Setting, TaskPlan {
  /** What it is the plan of. */
  readonly problem: Problem;
  /** The files that it names. */
  readonly requests: readonly Request[];
  /** With `accuracy`. The axes that it chooses then have a stand-in size. */
  readonly accuracy?: AccuracyPlan;
  /** With `sweep`. The rest of the plan is that of the constant's own value. */
  readonly sweep?: SweepPlan;
  /** V, with the terms of `particles`. */
  readonly potential: Expression;
}

const EDITOR_KEYS = {
  $schema: optional(z.string("the path of a schema"), "The JSON Schema that an editor checks this file by."),
} as const;
const SHARED_KEYS = {
  ...AXIS_KEYS,
  ...CONSTANT_KEYS,
  ...PARTICLE_KEYS,
  ...VIEW_KEYS,
  ...ACCURACY_KEYS,
  ...SWEEP_KEYS,
  ...EDITOR_KEYS,
} as const;
const KEYS_WANTED = 'lines of "key: value", starting with task and axes';

/**
 * Reads a problem from YAML or JSON, and checks all that can be checked without a backend. A fault gives an
 * `InputError` whose key is the dotted path in the file, or `problem` for the text as a whole.
 */
export function parseProblem(text: string, options: ParseOptions = {}): Problem {
  requireOptions(options, ["overrides"]);
  const { overrides = [] } = options;
  const data = readData(text);
  const problem = (isRecord(data) ? overrides.reduce(applyOverride, data) : data) as Problem;
  planProblem(problem);
  return problem;
}

/** The schema of a file with the given task. */
export function schemaOf(task: string): z.ZodMiniType<ValuesOf<typeof SHARED_KEYS>> {
  const keys = { task: required(z.literal(task), "What to compute."), ...SHARED_KEYS, ...TASKS[task].keys };
  return section(keys, KEYS_WANTED, (key) => {
    const owners = Object.keys(TASKS).filter((name) => Object.hasOwn(TASKS[name].keys, key));
    if (owners.length === 0) return undefined;
    return `belongs to the task ${owners.join(" or ")}, not to ${task}; remove it, or change the task.`;
  });
}

/** Checks a problem's keys, numbers and formulas. `data` holds the values of its files, by key, once they are read. */
export function planProblem(problem: Problem, data?: ReadonlyMap<string, Datum>): Plan {
  const task = taskOf(problem);
  const [plain, declarations] = takeFiles(problem);
  const written = withData(validate(schemaOf(task), plain), declarations, data);
  const { formulas, particles, axes: allAxes } = expandParticles(withStandIns(written));
  // A task sees the file as if it listed the axes of every particle.
  const file = { ...written, axes: allAxes };
  const axes = planAxes(file, formulas);
  polarOf(axes);
  if (task !== "solve") requireZeroEnds(axes, task, formulas);
  const shape = [...axes.values()].map(({ size }) => size);
  const setting = { formulas, particles, axes, shape, unknowns: shape.reduce((count, size) => count * size) };
  const plan = withViews(TASKS[task].plan(file, setting), file, setting);
  const potential = add(particles?.potential ?? 0, formulas.expression("potential", (plain.potential ?? 0) as Written));
  const requests = declarations.map((declaration) => planRequest(declaration, setting));
  const [accuracy, sweep] = [planAccuracy(written, setting), planSweep(written, formulas)];
  return { ...setting, ...plan, problem, requests, potential, accuracy, sweep };
}

function taskOf(data: unknown): string {
  if (data === null || data === undefined) throw new InputError(WHOLE_FILE, `is empty; give ${KEYS_WANTED}.`);
  if (isRecord(data) && data.task === undefined) {
    const misspelt = Object.keys(data).find((key) => nearestName(key, ["task"]));
    if (misspelt) throw new InputError(misspelt, 'is not a known key; did you mean "task"?');
  }
  return validate(z.object({ task: word(Object.keys(TASKS)) }, KEYS_WANTED), data).task;
}
