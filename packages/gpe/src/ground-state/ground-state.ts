import {
  abs2,
  disposable,
  InputError,
  inner,
  leavesOf,
  Monitor,
  mul,
  type Operator,
  requireInteger,
  requireOptions,
  requirePositive,
  SOLVER_OPTIONS,
  type Space,
  scoped,
  transfer,
} from "@sem/core";
import { firstFault, isExpression, requireSynchronous } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { checkDensityTerms, singleOperator } from "@sem/direct/internal";
import { isSeparable, lowestStatesArrays } from "@sem/eig/internal";
import { DEFAULT_TOLERANCE, descend, explain } from "../descent/descent.js";
import type { FlowOptions } from "../descent/method.js";
import { Condensate, type Measurement } from "../state/condensate.js";
import { checkLinear, linearArrays, linearPart } from "../state/linear-part.js";
import { componentAxis } from "../terms/components.js";
import { certified } from "./certificate.js";
import { collapseReason } from "./collapse.js";
import { bestOfStarts, nudge, oneSign, prepareMethod, type Saving, testMinimum, triedOf } from "./search.js";
import { seedWells, setStart } from "./starts.js";
import type { GroundState, GroundStateOptions } from "./types.js";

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
  "flow", "preconditioner", ...SOLVER_OPTIONS,
] as const;

/**
 * The state of unit norm with the least Gross–Pitaevskii energy, ⟨ψ, Hψ⟩ + (β/2)∫|ψ|⁴, for a Hamiltonian or any other
 * self-adjoint H.
 */
export async function groundState(
  H: SplitOperator | Operator<Space>,
  options: GroundStateOptions<Space> = {},
): Promise<GroundState> {
  requireOptions(options, OPTIONS);
  const split = checkLinear(H, options);
  const found = await minimize(H, options, split);
  return split ? found : certified(H, found, options, minimize);
}

async function minimize(
  H: Operator<Space>,
  options: GroundStateOptions<Space>,
  split?: SplitOperator,
): Promise<GroundState> {
  const { grid } = H;
  const { interaction = 0, method: name = "riemannian-cg", initial, flow = {}, tolerance, signal } = options;
  const { populations, seed = 0, rotationHint: rotation = split?.rotation ?? 0 } = options;
  const mixed = grid.discreteAxes.length > 0;
  const coupled = split ? Boolean(split.coupling) : Boolean(H.complex) || (mixed && !populations);
  const general = mixed || options.nonlinearity !== undefined || options.nonlocal !== undefined;
  const nonlinear =
    interaction !== 0 || [options.nonlinearity, options.nonlocal, populations].some((own) => own !== undefined);
  // The phases between coupled components are free, and a real state could not turn one.
  const complex = Boolean(H.complex || (coupled && nonlinear));
  const { starts = nonlinear && initial === undefined && (coupled || mixed) ? DEFAULT_STARTS : 0 } = options;
  requireInteger("starts", starts, 0);
  requireInteger("seed", seed, 0);
  if (split) checkDensityTerms(options, [], split.separable);
  if (
    populations &&
    (populations.length !== grid.shape[componentAxis(grid, "populations")] ||
      !populations.every((norm) => norm > 0 && norm < Infinity))
  ) {
    throw new InputError("populations", "does not fit the components; give one number above 0 for each.");
  }
  const separable = split !== undefined && isSeparable(split);
  const arrays = groundStateArrays({ ...options, general, separable, starts, complex });
  const monitor = new Monitor(name, options);
  const further = (split?.grid.single ? 1 : 0) + linearArrays(H, options) * (complex ? 2 : 1);
  grid.backend.requireMemory(grid, arrays + further, "Finding the ground state");
  if (options.nonlocal) await requireSynchronous("nonlocal", options.nonlocal);

  return scoped(async (scope) => {
    const linear = await linearPart(H, options, scope);
    if (!split) checkDensityTerms(options, [], { grid, zeroPoint: linear.zeroPoint });
    const psi = scope.keep(grid.field({ complex }));
    const state = scope.own(new Condensate(linear, options, psi));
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
    const solves = (): number => linear.solves() + method.solves;
    const trace: GroundState["trace"][number][] = [];
    let end = await descend(state, method, start, {
      tolerance,
      maxIterations,
      monitor,
      onStep: ({ energy }) => trace.push({ energy: state.absolute(energy), solves: solves() }),
      offer: () => saving.offer([psi], trials),
    });
    const convex = interaction >= 0 && !general && state.hasOneSign;
    for (const perturb of [...(split ? [] : [oneSign]), ...(convex || starts > 0 ? [] : [nudge])]) {
      if (end.failure) break;
      const again = { tolerance, maxIterations, monitor: new Monitor("testing the minimum", options), onStep() {} };
      end = await scoped((brief) => testMinimum(state, perturb, method, end, again, saving, brief));
    }
    const potential = await state.mean(mul(state.potential, abs2(psi)));
    const collapse = await collapseReason(state, end.energy - potential);
    const fault = end.failure && (await firstFault({ coupling: split?.coupling, "nonlocal term": options.nonlocal }));
    const reason = linear.doubt ?? fault ?? collapse ?? (end.failure && explain(end, state, flow.step));
    const atoms = populations?.reduce((sum, norm) => sum + norm) ?? 1;
    const energies = await energyParts(state, end, potential, atoms);
    const sign = split || complex || (await state.mean(psi)) >= 0 ? 1 : -1;
    grid.assign(psi, mul(psi, sign * Math.sqrt(atoms / state.volume)));
    await grid.backend.idle();
    const found = {
      ...{ converged: reason === undefined, ...(reason && { reason }), solves: solves(), history: monitor.history },
      ...{ iterations: end.iterations, residual: end.residual, tolerance: end.tolerance, trace },
      ...{ energy: state.absolute(end.energy) * atoms, energies, chemicalPotential: state.absolute(end.level) },
      ...(populations && { chemicalPotentials: end.levels.map((level) => state.absolute(level)) }),
      ...(starts > 0 && { trials: trials.map((energy) => energy * atoms) }),
    };
    return disposable({ ...found, state: psi }, [psi]);
  });
}

/** The terms of the energy, for so many atoms. `potential` is the mean of the state's potential. */
async function energyParts(
  state: Condensate,
  end: Measurement,
  potential: number,
  atoms: number,
): Promise<Record<string, number>> {
  const { u, r, unit } = state;
  const { split } = state.linear;
  const interaction = end.repulsion * unit * atoms;
  if (!split) return { linear: state.absolute(end.energy - end.repulsion) * atoms, interaction };
  split.coupling?.apply(u, r);
  const coupling = split.coupling ? await state.mean(inner(u, mul(r, 1 / unit))) : 0;
  return {
    kinetic: (end.energy - potential - end.repulsion - coupling) * unit * atoms,
    potential: state.absolute(potential) * atoms,
    interaction,
    ...(split.coupling && { coupling: coupling * unit * atoms }),
  };
}

/** In mixed precision, starts from the state as far as f32 gets it, which no field leaves the device for. */
function startRoughly({ linear, u, volume }: Condensate, options: GroundStateOptions<Space>): Promise<boolean> {
  return scoped(async (scope) => {
    const { initial, interaction = 0 } = options;
    // A start that holds fields lives on the host, and is probably good.
    const portable =
      typeof initial !== "object" || !isExpression(initial) || leavesOf(initial).every(({ kind }) => kind !== "field");
    const single =
      portable && interaction !== 0 && linear.split && !linear.preconditioner
        ? await singleOperator(linear.split)
        : undefined;
    if (!single) return false;
    const rough = scope.own(await groundState(scope.own(single), { ...options, tolerance: undefined }));
    await transfer(rough.state, u, Math.sqrt(volume));
    return Number.isFinite(rough.energy);
  });
}
