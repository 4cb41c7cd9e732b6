import {
  abs2,
  type Convergence,
  type Field,
  InputError,
  inner,
  mul,
  type Owned,
  type SolverOptions,
  scoped,
} from "@sem/core";
import {
  isExpression,
  leavesOf,
  Monitor,
  requireInteger,
  requireOptions,
  requirePositive,
  SOLVER_OPTIONS,
  transfer,
} from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { checkDensityTerms, singleOperator } from "@sem/direct/internal";
import { lowestStatesArrays } from "@sem/eig/internal";
import { collapseReason } from "./collapse.js";
import { componentAxis } from "./components.js";
import { Condensate } from "./condensate.js";
import { DEFAULT_TOLERANCE, descend, explain } from "./descent.js";
import type { FlowOptions } from "./method.js";
import type { GasTerms } from "./repulsion.js";
import { bestOfStarts, leaveSaddle, prepareMethod, type Saving, triedOf } from "./search.js";
import { type InitialState, seedWells, setStart } from "./starts.js";

/** Options of {@link groundState}. The default tolerance is 1e-9 in f64 and 1e-4 in f32, or what rounding allows. */
export interface GroundStateOptions extends SolverOptions, GasTerms {
  /** The algorithm (`riemannian-cg`). The two flows are Liu and Zhang's, and take many more solves. */
  readonly method?: "riemannian-cg" | "h1-flow" | "au-flow";
  /** Where to start, in any normalization. By default it is chosen. */
  readonly initial?: InitialState;
  /** How many spoilt copies of the start to try. The default is 6 for a gas with a coupling or components and no `initial`, and otherwise 0. */
  readonly starts?: number;
  /** Chooses how they are spoilt (0). */
  readonly seed?: number;
  /** The Ω by which `starts` are given vortices, if a coupling of your own rotates. It does not change H (that of H). */
  readonly rotationHint?: number;
  /** The parameters of a flow. */
  readonly flow?: FlowOptions;
}

/** A state of least energy at unit norm. `dispose` frees it. */
export interface GroundState extends Convergence, Owned, Disposable {
  /** ψ, of unit norm. It is real and positive unless H has a coupling. */
  readonly state: Field;
  /** ∫ κ|∇ψ|² + V|ψ|² + (β/2)|ψ|⁴. */
  readonly energy: number;
  /** The terms of the energy by name: `kinetic`, `potential`, `interaction`, and any `coupling`. */
  readonly energies: Readonly<Record<string, number>>;
  /** μ = ⟨ψ, (H + β|ψ|²)ψ⟩. The residual is ‖(H + β|ψ|² − μ)ψ‖ over the scale of μ. */
  readonly chemicalPotential: number;
  /** With `populations`: the μ of each component. `chemicalPotential` is their mean over the atoms. */
  readonly chemicalPotentials?: readonly number[];
  /** If several starts were tried: the energy that each reached. The state may then be only a local minimum. */
  readonly trials?: readonly number[];
  /** The energy, and the solves so far, at the start and after each iteration. */
  readonly trace: readonly {
    /** The energy. */
    readonly energy: number;
    /** The solves so far. */
    readonly solves: number;
  }[];
}

const DEFAULT_STARTS = 6;

/** The fields of each method, the state among them, and its default limit on the iterations. */
const METHODS = {
  "riemannian-cg": { arrays: 5, iterations: 5000 },
  "h1-flow": { arrays: 3, iterations: 100_000 },
  "au-flow": { arrays: 7, iterations: 10_000 },
} as const;

/** Checks the options, and gives the full-size fields that {@link groundState} needs at its peak, beside those of H. */
export function groundStateArrays(
  options: Pick<GroundStateOptions, "interaction" | "method" | "initial" | "flow" | "starts"> & {
    /** Whether there are other terms than β|ψ|², or components (false). */
    readonly general?: boolean;
    /** Whether the state is complex: H is, or it couples the components of a gas (false). */
    readonly complex?: boolean;
    /** Whether the separable part is all of H. */
    readonly separable: boolean;
  },
): number {
  const { interaction = 0, method = "riemannian-cg", initial, flow = {} } = options;
  requireOptions(flow, ["step", "shift"], "flow");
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
  if (options.general && method !== "riemannian-cg") {
    throw new InputError("method", `is ${method}, which takes one component and β|ψ|² alone; use riemannian-cg.`);
  }
  if (method === "au-flow" && interaction < 0) {
    throw new InputError("method", "is au-flow, whose metric needs an interaction of 0 or more; use riemannian-cg.");
  }
  const { general = false, complex = false, starts = general || complex ? DEFAULT_STARTS : 0 } = options;
  const linear = initial === "linear" || (initial === undefined && interaction === 0 && !general);
  // Trying starts keeps the first and the best, testing a minimum keeps it, and a coupling takes a field of its own.
  const kept = starts > 0 ? 2 : Number(general || complex || interaction < 0);
  const search = METHODS[method].arrays + kept + Number(complex);
  const fields = Math.max(search, linear ? 2 + lowestStatesArrays({ separable: options.separable }) : 0);
  // A nonlocal term has a density, a potential and a response, which are real.
  return fields * (complex ? 2 : 1) + (general ? 3 : 0);
}

// biome-ignore format: a list
const OPTIONS = [
  "interaction", "nonlinearity", "nonlocal", "populations", "method", "initial", "starts", "seed", "rotationHint",
  "flow",  ...SOLVER_OPTIONS,
] as const;

/** The state of unit norm with the least Gross–Pitaevskii energy, ⟨ψ, Hψ⟩ + (β/2)∫|ψ|⁴. */
export async function groundState(H: SplitOperator, options: GroundStateOptions = {}): Promise<GroundState> {
  requireOptions(options, OPTIONS);
  if (!H?.separable) {
    throw new InputError("H", "has no separable part; build it with hamiltonian() or splitOperator().");
  }
  const { grid } = H;
  const { interaction = 0, method: name = "riemannian-cg", initial, flow = {}, tolerance, signal } = options;
  const { populations, seed = 0, rotationHint: rotation = H.rotation ?? 0 } = options;
  const mixed = grid.axes.some(({ discrete }) => discrete);
  const general = mixed || options.nonlinearity !== undefined || options.nonlocal !== undefined;
  const nonlinear =
    interaction !== 0 || [options.nonlinearity, options.nonlocal, populations].some((own) => own !== undefined);
  // The phases between coupled components are free, and a real state could not turn one.
  const complex = Boolean(H.complex || (H.coupling && nonlinear));
  const { starts = nonlinear && initial === undefined && (H.coupling || mixed) ? DEFAULT_STARTS : 0 } = options;
  requireInteger("starts", starts, 0);
  requireInteger("seed", seed, 0);
  checkDensityTerms(options, [], H.separable);
  if (
    populations &&
    (populations.length !== grid.shape[componentAxis(grid, "populations")] ||
      !populations.every((norm) => norm > 0 && norm < Infinity))
  ) {
    throw new InputError("populations", "does not fit the components; give one number above 0 for each.");
  }
  const separable = H.remainder === undefined && !H.coupling;
  const arrays = groundStateArrays({ ...options, general, separable, starts, complex });
  const monitor = new Monitor(name, options);
  grid.backend.requireMemory(grid, arrays + (grid.single ? 1 : 0), "Finding the ground state");

  return scoped(async (scope) => {
    const solvesBefore = H.separable.solves;
    const psi = scope.keep(grid.field({ complex }));
    const state = scope.own(new Condensate(H, options, psi));
    const saved = options.checkpoint?.saved;
    const saving: Saving = { saved, offer: (fields, trials) => monitor.offer(fields, { trials }) };
    const descending = saved !== undefined && triedOf(saved).length >= starts;
    if (descending) await saved.load([psi]);
    else if (general || saved || !(await startRoughly(state, options))) await setStart(state, initial, signal);
    let start = await state.measure();
    if (!descending && (initial !== undefined || nonlinear)) {
      await seedWells(state, start.energy, Math.sqrt(tolerance ?? DEFAULT_TOLERANCE[grid.precision]));
      start = await state.measure();
    }
    const method = await prepareMethod(name, state, !general, flow, scope);
    const maxIterations = options.maxIterations ?? METHODS[name].iterations;
    const limits = { maxIterations, monitor: () => new Monitor("trying starts", options) };
    const tries = starts > 0 && !descending;
    const tried = tries
      ? await bestOfStarts(state, method, { starts, seed, rotation }, limits, saving, scope)
      : undefined;
    const trials = tried?.energies ?? triedOf(saved);
    start = tried?.best ?? start;
    const solves = (): number => H.separable.solves - solvesBefore + method.solves;
    const trace: GroundState["trace"][number][] = [];
    let end = await descend(state, method, start, {
      tolerance,
      maxIterations,
      monitor,
      onStep: ({ energy }) => trace.push({ energy: state.absolute(energy), solves: solves() }),
      offer: () => saving.offer([psi], trials),
    });
    const convex = interaction >= 0 && !general && !H.coupling;
    if (!convex && starts === 0 && !end.failure) {
      const again = { tolerance, maxIterations, monitor: new Monitor("testing the minimum", options), onStep() {} };
      end = await leaveSaddle(state, method, end, again, saving, scope);
    }
    const potential = await state.mean(mul(state.potential, abs2(psi)));
    const collapse = await collapseReason(state, end.energy - potential);
    const reason = collapse ?? (end.failure && explain(end, grid.precision, flow.step));
    H.coupling?.apply(psi, state.r);
    const coupling = H.coupling ? await state.mean(inner(psi, mul(state.r, 1 / state.unit))) : 0;
    const atoms = populations?.reduce((sum, norm) => sum + norm) ?? 1;
    const energies = {
      kinetic: (end.energy - potential - end.repulsion - coupling) * state.unit * atoms,
      potential: state.absolute(potential) * atoms,
      interaction: end.repulsion * state.unit * atoms,
      ...(H.coupling && { coupling: coupling * state.unit * atoms }),
    };
    grid.assign(psi, mul(psi, Math.sqrt(atoms / state.volume)));
    await grid.backend.idle();
    const dispose = (): void => psi.dispose();
    return {
      ...{ converged: reason === undefined, ...(reason && { reason }), solves: solves(), history: monitor.history },
      ...{ iterations: end.iterations, residual: end.residual, tolerance: end.tolerance, trace },
      ...{ energy: state.absolute(end.energy) * atoms, energies, chemicalPotential: state.absolute(end.level) },
      ...(populations && { chemicalPotentials: end.levels.map((level) => state.absolute(level)) }),
      ...(starts > 0 && { trials: trials.map((energy) => energy * atoms) }),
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
