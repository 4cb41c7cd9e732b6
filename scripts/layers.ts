/** A row of the table of layers. Packages are named by their folders. */
export interface Layer {
  readonly name: string;
  readonly packages: readonly string[];
  /** The layers and the single packages that it may import. */
  readonly imports: readonly string[];
}

const packages = (...names: string[]): string[] => names.map((name) => `packages/${name}`);
const LIBRARIES: readonly string[] = ["contracts", "discretizations", "solvers", "physics", "input and output"];

/** A solver imports no backend and no discretization, so that each package installs alone. */
export const LAYERS: readonly Layer[] = [
  { name: "contracts", packages: packages("core"), imports: [] },
  { name: "discretizations", packages: packages("qk", "hermite", "fourier"), imports: ["contracts"] },
  {
    name: "backends",
    packages: packages("cpu-reference", "native", "wasm", "webgpu", "mpi", "backend-kit"),
    imports: ["contracts"],
  },
  {
    name: "solvers",
    packages: packages("direct", "pcg", "eig", "splitting", "quasi-newton"),
    imports: ["contracts", "solvers"],
  },
  {
    name: "physics",
    packages: packages("schrodinger", "gpe", "poisson", "cahn-hilliard"),
    imports: ["contracts", "solvers", "packages/formula"],
  },
  { name: "input and output", packages: packages("formula", "io", "units"), imports: ["contracts"] },
  { name: "composition", packages: packages("problem"), imports: LIBRARIES },
  {
    name: "apps",
    packages: ["apps/cli", "apps/bench", "apps/site"],
    imports: [...LIBRARIES, "backends", "composition", "apps"],
  },
];

/** These need not run in a browser. */
export const NODE_ONLY: readonly string[] = [...packages("native", "mpi"), "apps/cli", "apps/bench"];

/** In these, only what src/index.ts reaches has to run in a browser. */
export const WITH_NODE_ENTRY: readonly string[] = packages("io");

/** The imports, as [file, target], that may close a circle of folders. Each needs a reason. */
export const ALLOWED_BACK_IMPORTS: readonly (readonly [string, string])[] = [
  // A field is a leaf of expressions, and a backend runs expressions. Only the type is imported.
  ["packages/core/src/expression/tree.ts", "packages/core/src/backend/field.ts"],
];
