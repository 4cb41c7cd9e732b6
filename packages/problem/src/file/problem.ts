/** The content of a problem file as plain data, which can be stored as JSON or posted to a worker. */
export interface Problem {
  /** What to compute: `solve`, `eigenstates`, `ground-state`, `evolve`, `cahn-hilliard` or `allen-cahn`. */
  readonly task: string;
  /** The other keys of the file. */
  readonly [key: string]: unknown;
}
