import {
  abs2,
  add,
  along,
  type Convergence,
  call,
  disposable,
  type Field,
  type Grid,
  InputError,
  Monitor,
  mul,
  type Operator,
  type Owned,
  requireOptions,
  SOLVER_OPTIONS,
  type SolverOptions,
  type Space,
  scoped,
  sub,
} from "@sem/core";
import { requireSynchronous } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { preconditionerShift } from "../descent/riemannian-cg.js";
import { fractions } from "../ground-state/trials.js";
import { Condensate } from "../state/condensate.js";
import { checkLinear, type LinearOptions, linearArrays, linearPart } from "../state/linear-part.js";
import type { GasTerms } from "../terms/repulsion.js";
import { ModeSpace } from "./mode-space.js";

/** Options of {@link excitations}. The terms are those of the ground state. The default tolerance is 1e-6, and 1e-3 in f32. */
export interface ExcitationOptions<S extends Space = Grid> extends SolverOptions, GasTerms<S>, LinearOptions {
  /** How many modes (1). */
  readonly count?: number;
}

/** The lowest Bogoliubov–de Gennes modes. `dispose` frees them. */
export interface Excitations extends Convergence, Owned, Disposable {
  /** The frequencies ω, ascending. Those of the phases, which are 0, are left out. */
  readonly frequencies: number[];
  /** For each, δψ = u·exp(−iωt) + v*·exp(iωt), with ∫ |u|² − |v|² = 1. */
  readonly modes: {
    /** The part of positive frequency. */
    readonly u: Field;
    /** The part of negative frequency. */
    readonly v: Field;
  }[];
}

/** The frequencies about a state with a larger residual would have hardly three digits. */
const STATIONARY = 2e-3;
const DEFAULT_MAX_ITERATIONS = 300;
/** The basis holds this many vectors for each mode before it is cut back. */
const ROOM = 8;
/** Modes beyond those that are wanted speed up the last of them. */
const SPARE = 2;

/** Checks the count for a grid of so many unknowns, and gives the real full-size arrays that {@link excitations} holds at most. */
export function excitationArrays(count: number, unknowns: number): number {
  const most = Math.floor(unknowns / ROOM) - SPARE;
  if (!(Number.isInteger(count) && count >= 1 && count <= most)) {
    throw new InputError(
      "excitations",
      most < 1
        ? `need at least ${ROOM * (SPARE + 1)} unknowns, and there are ${unknowns}; refine the grid, or diagonalize by hand.`
        : `is ${count}; this grid allows a whole number from 1 to ${most}. Ask for fewer, or refine it.`,
    );
  }
  return 2 * ((3 * ROOM + 4) * (count + SPARE) + 8);
}

/**
 * The small oscillations about a ground state. They obey i ∂δ/∂t = Mδ, where M is half the second derivative of the
 * energy. Davidson's method projects that onto a growing basis, to which it adds the preconditioned residuals.
 */
export function excitations(
  H: SplitOperator | Operator<Space>,
  groundState: Field,
  options: ExcitationOptions<Space> = {},
): Promise<Excitations> {
  return scoped(async (scope) => {
    requireOptions(options, [
      "count",
      "interaction",
      "nonlinearity",
      "nonlocal",
      "populations",
      "preconditioner",
      ...SOLVER_OPTIONS,
    ]);
    checkLinear(H, options);
    const { grid } = H;
    const {
      count = 1,
      maxIterations = DEFAULT_MAX_ITERATIONS,
      tolerance = grid.precision === "f64" ? 1e-6 : 1e-3,
    } = options;
    const monitor = new Monitor("excitations", options);
    const arrays = excitationArrays(count, grid.size) + 2 * linearArrays(H, options);
    grid.backend.requireMemory(grid, arrays, "Finding the excitations");
    if (options.nonlocal) await requireSynchronous("nonlocal", options.nonlocal);
    const linear = await linearPart(H, options, scope);
    const psi = scope.own(grid.field({ complex: true }));
    grid.assign(psi, mul(groundState, (await grid.norm(1)) / (await grid.norm(groundState))));
    const state = scope.own(new Condensate(linear, options, psi));
    const status = await state.measure();
    const space = scope.own(new ModeSpace(state, status.levels));
    const [wanted, random] = [count + SPARE, fractions(0)];
    const shift = preconditionerShift(state, 2 * status.repulsion);
    const work = state.field();
    const { checkpoint } = options;
    const saved = checkpoint?.saved;
    if (saved) {
      await scoped(async (inner) => {
        const fields = saved.fields.map(() => inner.own(grid.field({ complex: true })));
        await saved.load(fields);
        for (const field of fields) await space.add(field);
      });
    }
    for (let k = 0; !saved && k < 2 * wanted; k++) {
      const waves = grid.shape.map((size, axis) =>
        along(
          axis,
          new Float64Array(size).map(() => 2 * random() - 1),
        ),
      );
      grid.assign(work, mul(psi, add(...waves, mul(...waves))));
      await linear.precondition(work, work, { shift, scale: state.unit }, true);
      await space.add(work);
    }
    const outcome = (
      frequencies: number[],
      modes: Excitations["modes"],
      ending: Pick<Convergence, "iterations" | "residual" | "reason">,
    ): Excitations => {
      const work = { tolerance, solves: linear.solves(), history: monitor.history };
      const fields = modes.flatMap(({ u, v }) => [u, v]);
      return disposable({ converged: !ending.reason, ...ending, ...work, frequencies, modes }, fields);
    };
    if (linear.doubt) return outcome([], [], { iterations: 0, residual: Infinity, reason: linear.doubt });
    if (!(status.residual <= STATIONARY)) {
      const reason =
        `The excitations are not defined: under these terms the state has the residual ${status.residual.toExponential(1)}. ` +
        "Give the terms that the ground state was found with, or find it to a tighter tolerance.";
      return outcome([], [], { iterations: 0, residual: Infinity, reason });
    }
    for (let iterations = 0; ; iterations++) {
      const found = space.modes(wanted);
      if (!found) {
        const reason = "The excitations are not defined: this state is no minimum of the energy. Try another start.";
        return outcome([], [], { iterations, residual: Infinity, reason });
      }
      const residuals: number[] = [];
      const fresh: Field[] = [];
      await scoped(async (inner) => {
        for (const mode of found) {
          const parts = space.residuals(mode).map((value) => {
            const field = inner.own(grid.field({ complex: true }));
            value(field);
            return field;
          });
          const square = await state.mean(add(...parts.map(abs2)));
          residuals.push(Math.sqrt(square) / Math.max(mode.frequency, linear.zeroPoint / state.unit / 8));
          if (residuals[residuals.length - 1] > tolerance / 2) fresh.push(...parts);
        }
        monitor.record(Math.max(...residuals.slice(0, count)), tolerance);
        if (monitor.history[iterations] <= tolerance || iterations >= maxIterations) return;
        if (checkpoint?.due()) await scoped((own) => monitor.offer(space.fieldsOf(found, own)));
        if (space.size + fresh.length > ROOM * wanted) await space.shrink(found);
        for (const field of fresh) {
          await linear.precondition(field, field, { shift, scale: state.unit }, true);
          await space.add(field);
        }
      });
      const residual = monitor.history[iterations];
      if (residual > tolerance && iterations < maxIterations) continue;
      const modes: Excitations["modes"] = [];
      for (const mode of found.slice(0, count)) {
        const [u, v] = [0, 1].map(() => scope.keep(grid.field({ complex: true })));
        space.combine(mode.p, u);
        space.combine(mode.q, work);
        const turned = mul(call("complex", 0, -1), work);
        await grid.compute({
          assign: [
            [u, add(u, turned)],
            [v, call("conj", sub(u, turned))],
          ],
        });
        const factor = 1 / Math.sqrt(Math.abs(await state.mean(sub(abs2(u), abs2(v)))) * state.volume);
        for (const field of [u, v]) grid.assign(field, mul(factor, field));
        modes.push({ u, v });
      }
      const reason =
        `After ${iterations} iterations the residual of the excitations is ${residual.toExponential(1)}. Tighten the ` +
        "tolerance of the ground state, or raise maxIterations.";
      const frequencies = found.slice(0, count).map(({ frequency }) => frequency * state.unit);
      return outcome(frequencies, modes, { iterations, residual, ...(!(residual <= tolerance) && { reason }) });
    }
  });
}
