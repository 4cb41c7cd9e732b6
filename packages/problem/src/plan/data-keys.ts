import * as z from "zod/mini";
import { optional, REAL, required, section, WHOLE, word } from "../file/schema.js";

/** The keys that take a file in place of a formula, as every constant does. */
export const DATA_KEYS: readonly string[] = ["potential", "source", "initial", "exact"];

const COLUMN = z.union([z.string(), z.number()], "the name of a column, or its number from 1");
const PATH = required(z.string("a path, such as v.csv"), "A path from the folder of the problem file.");
const POSITIONS_WANTED = "the first and last position, such as [-8, 8]; { file: x.npy }; or a column";
const POSITIONS = z.union(
  [z.tuple([REAL, REAL], POSITIONS_WANTED), section({ file: PATH }, POSITIONS_WANTED), COLUMN],
  POSITIONS_WANTED,
);

/** A function that is given by samples in a file. */
export const DATA_SECTION = section(
  {
    file: required(
      z.string("a path, such as v.csv"),
      "A table, a .npy file, or the output folder of an earlier run, by its path from the folder of the problem file.",
    ),
    axes: optional(
      z.record(z.string(), POSITIONS, "positions by axis, such as { x: [-8, 8] }"),
      "Where the samples lie on each axis, in the order of the array: [first, last] for equal steps, a file of positions, a column of the table, or an axis of the earlier run.",
    ),
    nodal: optional(z.boolean("true or false"), "Says that the array holds the values at the nodes of this very grid."),
    column: optional(
      z.union([COLUMN, z.tuple([COLUMN, COLUMN])], "a column by name or number, or a pair [real, imaginary]"),
      "The column of a table that holds the values, by name or by number from 1; or a pair [real, imaginary].",
    ),
    decimal: optional(word(["point", "comma"]), "The decimal mark of a table whose numbers do not show it."),
    state: optional(WHOLE, "Which state of an earlier run to take. The lowest is 0."),
    degree: optional(
      WHOLE,
      "The degree of the interpolation: 0 (nearest), 1 (linear), 3, 5, 7 or 9. The default is 5.",
    ),
    outside: optional(
      word(["zero", "nearest", "periodic"]),
      "The value at nodes beyond the samples. Without it they are refused, except beyond a Dirichlet end of an earlier run.",
    ),
  },
  "a file, such as { file: v.csv }",
);

/** The keys of such a function, as they are written. */
export type DataSection = z.output<typeof DATA_SECTION>;
