import { type Expression, InputError, requireOptions } from "@sem/core";
import { nearestName } from "@sem/formula/internal";
import * as z from "zod/mini";
import { nonzeroEnd } from "../axes/ends.js";
import type { TaskPlan } from "../contract/task.js";
import type { Traits } from "../contract/traits.js";
import { DOMAIN_KEYS, planDomain } from "../domain/plan.js";
import type { Setting } from "../domain/setting.js";
import { applyOverride } from "../file/overrides.js";
import type { Problem } from "../file/problem.js";
import { optional, required, section, type ValuesOf, validate, word } from "../file/schema.js";
import { isRecord, readData, WHOLE_FILE } from "../file/text.js";
import type { Datum } from "../formulas/formulas.js";
import { VIEW_KEYS, withViews } from "../measures/views.js";
import { traitsOf } from "../tasks/lookup.js";
import { TASKS, type TaskValues } from "../tasks/table.js";
import { ACCURACY_KEYS, type AccuracyPlan, noAccuracy, planAccuracy, withPlaceholderSizes } from "./accuracy.js";
import { planRequest, type Request, takeFiles, withData } from "./requests.js";
import { planSweep, SWEEP_KEYS, type SweepPlan } from "./sweep.js";

/** Options of {@link parseProblem}. */
export interface ParseOptions {
  /** Changes to the file, applied in order, each as `KEY=VALUE`: `axes.x.cells=8`, `axes.*.degree=12`, `exact=null`. */
  readonly overrides?: readonly string[];
}

/** A problem that has been checked, of which nothing has been built. */
export interface Plan extends Setting, TaskPlan<TaskValues> {
  /** What it is the plan of. */
  readonly problem: Problem;
  readonly traits: Traits;
  /** The files that it names. */
  readonly requests: readonly Request[];
  /** With `accuracy`. The axes that it chooses then have a placeholder size. */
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
  ...DOMAIN_KEYS,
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
  const traits = traitsOf(problem);
  if (written.accuracy !== undefined && !traits.takesAccuracy) throw noAccuracy(task, traits);
  const { setting, axes } = planDomain(withPlaceholderSizes(written));
  if (!traits.takesBoundaryValues) refuseBoundaryValues(setting, task);
  // A task sees the file as if it listed the axes of every particle.
  const file = { ...written, axes };
  const plan = withViews(TASKS[task].plan(file, setting), file, setting);
  const requests = declarations.map((declaration) => planRequest(declaration, setting));
  const [accuracy, sweep] = [planAccuracy(written, setting), planSweep(written, setting.formulas)];
  return { ...setting, ...plan, problem, traits, requests, potential: plan.potential ?? 0, accuracy, sweep };
}

/** The domain of a problem. Only the keys that shape it are read, so the files that it names are not needed. */
export function planSetting(problem: Readonly<Record<string, unknown>>): Setting {
  const [plain, declarations] = takeFiles(
    Object.fromEntries(Object.keys(DOMAIN_KEYS).map((key) => [key, problem[key]])),
  );
  return planDomain(withData(validate(section(DOMAIN_KEYS, KEYS_WANTED), plain), declarations)).setting;
}

function refuseBoundaryValues({ axes, formulas }: Setting, task: string): void {
  const end = nonzeroEnd(axes, formulas);
  if (!end) return;
  const owners = Object.keys(TASKS).filter((name) => traitsOf({ task: name }).takesBoundaryValues);
  throw new InputError(
    end.key,
    `is ${end.value}, but only the task ${owners.join(" or ")} takes boundary values; in ${task} give 0.`,
  );
}

function taskOf(data: unknown): string {
  if (data === null || data === undefined) throw new InputError(WHOLE_FILE, `is empty; give ${KEYS_WANTED}.`);
  if (isRecord(data) && data.task === undefined) {
    const misspelt = Object.keys(data).find((key) => nearestName(key, ["task"]));
    if (misspelt) throw new InputError(misspelt, 'is not a known key; did you mean "task"?');
  }
  return validate(z.object({ task: word(Object.keys(TASKS)) }, KEYS_WANTED), data).task;
}
