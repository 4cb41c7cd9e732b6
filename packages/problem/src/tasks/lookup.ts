import type { Traits } from "../contract/traits.js";
import type { Problem } from "../file/problem.js";
import type { CommonResult } from "../result/common.js";
import type { Topic } from "../result/topic.js";
import { TASKS, type TaskValues } from "./table.js";

/** What a run found, as plain data: the object that `sem run --json` prints. */
export interface Result extends CommonResult, TaskValues {}

/** The traits of a problem whose `task` has been checked. */
export function traitsOf(problem: Problem): Traits {
  return TASKS[problem.task].traits(problem);
}

/** How the task of a result shows it. */
export function topicsOf({ task }: Result): readonly Topic<TaskValues>[] {
  return TASKS[task].report;
}
