// For the command and the playground alone. Any release may change these.
export type { Traits } from "./contract/traits.js";
export { didYouMean } from "./file/schema.js";
export { MOST_DIGITS, plain, rough, table } from "./result/format.js";
export type { Cell, Chart, Fact, Table } from "./result/topic.js";
export { topicsOf, traitsOf } from "./tasks/lookup.js";
