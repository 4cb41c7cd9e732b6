import type { Task } from "../contract/task.js";
import type { Keys } from "../file/schema.js";
import { eigenstatesTask } from "./eigenstates/index.js";
import { evolveTask } from "./evolve/index.js";
import { groundStateTask } from "./ground-state/index.js";
import { allenCahnTask, cahnHilliardTask } from "./phase-field/index.js";
import { solveTask } from "./solve/index.js";

const ROWS = {
  solve: solveTask,
  eigenstates: eigenstatesTask,
  "ground-state": groundStateTask,
  evolve: evolveTask,
  "cahn-hilliard": cahnHilliardTask,
  "allen-cahn": allenCahnTask,
} as const;

/** The tasks, by the name that the file gives them. */
export const TASKS: Readonly<Record<string, Task<Keys, TaskValues>>> = ROWS;

/** The keys that any task adds to its result. Each is optional. */
export type TaskValues = Partial<typeof ALL_VALUES>;

// Only its type is used. That is inferred, so that the published declarations name the tasks' result types and nothing
// else of the rows.
const ALL_VALUES = allValuesOf(ROWS);

type ValuesOfTask<T> = T extends Task<infer _, infer V> ? V : never;
type Intersection<U> = (U extends unknown ? (member: U) => void : never) extends (all: infer I) => void ? I : never;

function allValuesOf<T extends object>(_rows: T): Intersection<ValuesOfTask<T[keyof T]>> {
  return {} as Intersection<ValuesOfTask<T[keyof T]>>;
}
