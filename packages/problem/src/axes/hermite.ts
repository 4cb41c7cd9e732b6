import { hermite, hermiteSize } from "@sem/hermite";
import { optional, REAL, required, WHOLE } from "../file/schema.js";
import { type Basis, under } from "./plan.js";

const KEYS = {
  points: required(WHOLE, "The number of nodes, and of Hermite functions."),
  scale: optional(REAL, "The unit of length: the nodes are this times the Gauss–Hermite nodes. The default is 1."),
} as const;

/** Hermite functions on the whole line. */
export const hermiteBasis: Basis<typeof KEYS> = {
  keys: KEYS,
  plan(path, axis, formulas) {
    const points = formulas.whole(`${path}.points`, axis.points);
    const options = { points, scale: formulas.real(`${path}.scale`, axis.scale ?? 1) };
    const size = under(path, () => hermiteSize(options));
    return { size, range: [-Infinity, Infinity], build: () => hermite(options) };
  },
};
