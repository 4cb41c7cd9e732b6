import { components } from "@sem/gpe";
import { required, WHOLE } from "../file/schema.js";
import { type Basis, under } from "./plan.js";

const KEYS = { count: required(WHOLE, "The number of components. The coordinate numbers them from 0.") } as const;

/** The components of a gas. */
export const componentsBasis: Basis<typeof KEYS> = {
  keys: KEYS,
  plan(path, axis, formulas) {
    const built = under(path, () => components(formulas.whole(`${path}.count`, axis.count)));
    return { size: built.size, range: built.range, discrete: true, build: () => built };
  },
};
