import {
  abs2,
  type Convergence,
  type Field,
  InputError,
  isExpression,
  leavesOf,
  Monitor,
  mul,
  type Owned,
  requirePositive,
  type Scope,
  type SolverOptions,
  scoped,
  transfer,
} from "@sem/core";
import { type SplitOperator, separable, singleOperator } from "@sem/direct";
import { lowestStatesArrays } from "@sem/eig";
import { collapseReason } from "./collapse.js";
import { Condensate } from "./condensate.js";
import { DEFAULT_TOLERANCE, descend, explain } from "./descent.js";
import { auFlow, h1Flow } from "./flows.js";
import type { FlowOptions, Method } from "./method.js";
import { RiemannianCg } from "./riemannian-cg.js";
import { type Start, seedWells, setStart } from "./starts.js";

/** Options of {@link groundState}. The default tolerance is 1e-9 in f64 and 1e-4 in f32, or what rounding allows. */
export interface GroundStateOptions extends SolverOptions {
  /** β of the term β|ψ|² (0). */
  readonly interaction?: number;
  /** The algorithm (`riemannian-cg`). The two flows are Liu and Zhang's, and take many more solves. */
  readonly method?: "riemannian-cg" | "h1-flow" | "au-flow";
  /** Where to start, in any normalization. By default it is chosen. */
  readonly initial?: Start;
  /** The parameters of a flow. */
  readonly flow?: FlowOptions;
}

/** A state of least energy at unit norm. `dispose` frees it. */
export interface GroundState extends Convergence, Owned, Disposable {
  /** ψ, of unit norm. It is real and positive unless H is complex. */
  readonly state: Field;
  /** ∫ κ|∇ψ|² + V|ψ|² + (β/2)|ψ|⁴. */
  readonly energy: number;
  /** The terms of the energy by name: `kinetic`, `potential` and `interaction`. */
  readonly energies: Readonly<Record<string, number>>;
  /** μ = ⟨ψ, (H + β|ψ|²)ψ⟩. The residual is ‖(H + β|ψ|² − μ)ψ‖ over the scale of μ. */
  readonly chemicalPotential: number;
  /** The energy, and the solves so far, at the start and after each iteration. */
  readonly course: readonly {
    /** The energy. */
    readonly energy: number;
    /** The solves so far. */
    readonly solves: number;
  }[];
}

/** The fields of each method, the state among them, and its default limit on the iterations. */
const METHODS = {
  "riemannian-cg": { arrays: 5, iterations: 5000 },
  "h1-flow": { arrays: 3, iterations: 100_000 },
  "au-flow": { arrays: 7, iterations: 10_000 },
} as const;

/** Checks the options, and gives the full-size fields that {@link groundState} needs at its peak, beside those of H. */
export function groundStateArrays(
  options: Pick<GroundStateOptions, "interaction" | "method" | "initial" | "flow"> & {
    /** Whether the separable part is all of H. */
    readonly separable: boolean;
  },
): number {
  const { interaction = 0, method = "riemannian-cg", initial, flow = {} } = options;
  if (!Number.isFinite(interaction)) throw new InputError("interaction", `is ${interaction}; use a finite number.`);
  if (!Object.hasOwn(METHODS, method)) {
    throw new InputError("method", `is ${method}; use one of ${Object.keys(METHODS).join(", ")}.`);
  }
  for (const [key, owners] of Object.entries({ step: ["h1-flow", "au-flow"], shift: ["h1-flow"] })) {
    const value = flow[key as keyof FlowOptions];
    if (value === undefined) continue;
    requirePositive(`flow.${key}`, value);
    if (owners.includes(method)) continue;
    throw new InputError(`flow.${key}`, `belongs to ${owners.join(" and ")}; remove it, or change the method.`);
  }
  if (method === "au-flow" && interaction < 0) {
    throw new InputError("method", "is au-flow, whose metric needs an interaction of 0 or more; use riemannian-cg.");
  }
  const linear = initial === "linear" || (initial === undefined && interaction === 0);
  return Math.max(METHODS[method].arrays, linear ? 2 + lowestStatesArrays({ separable: options.separable }) : 0);
}

/** The state of unit norm with the least Gross–Pitaevskii energy, ⟨ψ, Hψ⟩ + (β/2)∫|ψ|⁴. */
export async function groundState(H: SplitOperator, options: GroundStateOptions = {}): Promise<GroundState> {
  if (!H?.separable) {
    throw new InputError("H", "has no separable part; build it with hamiltonian() or splitOperator().");
  }
  const { grid } = H;
  const { interaction = 0, method: name = "riemannian-cg", initial, flow = {}, tolerance, signal } = options;
  const arrays = groundStateArrays({ ...options, separable: H.remainder === undefined && !H.coupling });
  const monitor = new Monitor(name, options);
  grid.backend.requireMemory(
    grid,
    (arrays + (H.coupling || grid.single ? 1 : 0)) * (H.complex ? 2 : 1),
    "Finding the ground state",
  );

  return scoped(async (scope) => {
    const solvesBefore = H.separable.solves;
    const psi = scope.keep(grid.field({ complex: H.complex }));
    const state = scope.own(new Condensate(H, interaction, psi));
    if (!(await startRoughly(state, options))) await setStart(state, initial, signal);
    let start = await state.measure();
    if (initial !== undefined || interaction !== 0) {
      await seedWells(state, start.energy, Math.sqrt(tolerance ?? DEFAULT_TOLERANCE[grid.precision]));
      start = await state.measure();
    }
    const method = await prepareMethod(name, state, flow, scope);
    const solves = (): number => H.separable.solves - solvesBefore + method.solves;
    const course: GroundState["course"][number][] = [];
    const end = await descend(state, method, start, {
      tolerance,
      maxIterations: options.maxIterations ?? METHODS[name].iterations,
      monitor,
      onStep: ({ energy }) => course.push({ energy: state.absolute(energy), solves: solves() }),
    });
    const potential = await state.mean(mul(state.potential, abs2(psi)));
    const collapse = await collapseReason(state, end.energy - potential);
    const reason = collapse ?? (end.failure && explain(end, grid.precision, flow.step));
    const repulsion = (state.g * end.quartic) / 2;
    const energies = {
      kinetic: (end.energy - potential - repulsion) * state.unit,
      potential: state.absolute(potential),
      interaction: repulsion * state.unit,
    };
    grid.assign(psi, mul(psi, 1 / Math.sqrt(state.volume)));
    await grid.backend.idle();
    const dispose = (): void => psi.dispose();
    return {
      ...{ converged: reason === undefined, ...(reason && { reason }), solves: solves(), history: monitor.history },
      ...{ iterations: end.iterations, residual: end.residual, tolerance: end.tolerance, course },
      ...{ energy: state.absolute(end.energy), energies, chemicalPotential: state.absolute(end.level) },
      ...{ state: psi, dispose, [Symbol.dispose]: dispose },
    };
  });
}

/** In mixed precision, starts from the state as far as f32 gets it, which no field leaves the device for. */
function startRoughly({ H, u, volume }: Condensate, options: GroundStateOptions): Promise<boolean> {
  return scoped(async (scope) => {
    const { initial, interaction = 0 } = options;
    // A start that holds fields lives on the host, and is probably good.
    const portable =
      typeof initial !== "object" || !isExpression(initial) || leavesOf(initial).every(({ kind }) => kind !== "field");
    const single = portable && interaction !== 0 ? await singleOperator(H) : undefined;
    if (!single) return false;
    const rough = scope.own(await groundState(scope.own(single), { ...options, tolerance: undefined }));
    await transfer(rough.state, u, Math.sqrt(volume));
    return Number.isFinite(rough.energy);
  });
}

async function prepareMethod(
  name: keyof typeof METHODS,
  state: Condensate,
  flow: FlowOptions,
  scope: Scope,
): Promise<Method> {
  if (name === "riemannian-cg") return new RiemannianCg(state);
  if (name === "au-flow") return scope.own(auFlow(state, flow));
  const { grid, kinetic } = state.H.separable;
  return h1Flow(state, scope.own(await separable(grid, { kinetic })), flow);
}
