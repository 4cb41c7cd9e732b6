import type { Task } from "./task.js";

export const groundStateTask: Task = {
  keys: {},
  plan: () => {
    throw new Error("unwritten");
  },
};
