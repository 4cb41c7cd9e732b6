import { FIGURE_2, TABLE_3, TABLE_4 } from "./condensates.js";
import { TABLE_1 } from "./direct-solves.js";
import { FIGURE_8, TABLE_5, TABLE_7, TABLE_8, TABLE_11, TABLE_12, TABLE_14, TABLE_15, TABLE_18 } from "./evolutions.js";
import type { Exhibit } from "./exhibit.js";
import { TABLE_2, TABLE_6 } from "./ground-states.js";
import { TABLE_10, TABLE_13, TABLE_16 } from "./particles.js";
import { FIGURE_1, FIGURE_9, TABLE_9 } from "./preconditioners.js";
import { TABLE_17 } from "./whole-space.js";

/** The tables and figures, in the paper's order. */
export const EXHIBITS: readonly Exhibit[] = [
  ...[TABLE_1, FIGURE_1, TABLE_2, FIGURE_2, TABLE_3, TABLE_4, TABLE_5, TABLE_6, TABLE_7, TABLE_8, TABLE_9, TABLE_10],
  ...[TABLE_11, TABLE_12, TABLE_13, TABLE_14, TABLE_15, TABLE_16, FIGURE_8, TABLE_17, FIGURE_9, TABLE_18],
];
