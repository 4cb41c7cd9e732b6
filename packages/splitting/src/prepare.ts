import { type Field, InputError, type Scope } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type CollapseWatch, watchCollapse } from "./collapse.js";
import { CouplingFlow } from "./coupling.js";
import { dampedSeparableFlow, separableFlow } from "./flows.js";
import type { NormKeeper } from "./norm.js";
import { type EvolveOptions, schemeOf } from "./options.js";
import { adaptivePace, equalPace, exactPace, merged, type Pace } from "./pace.js";
import { hasPointwisePart, pointwiseFlow } from "./pointwise.js";
import { orderOf, splittingScheme } from "./schemes.js";
import { type Stages, stagesOf } from "./stages.js";
import { type Flows, propagations, Stepper } from "./stepper.js";
import type { Leg } from "./timeline.js";

const EXACT: Stages = { first: [{ part: "a", share: 1, loss: 0, offset: 0 }], next: [], closing: [] };
/** The most that is enqueued between two reports, unless one step is more: flows, those of a watched gas, and flows times nodes. */
const BATCH = { flows: 256, watched: 8, work: 2 ** 25 } as const;
/** `glance` is called between this many equal parts of the run. */
export const GLANCES = 8;

/** The stages of the scheme, or one propagation if there is nothing to split. */
export function chooseStages(H: SplitOperator, options: EvolveOptions): Stages {
  const pointwise = hasPointwisePart(H, options);
  if (!pointwise && !H.coupling) return EXACT;
  const rest = "H has a part that is not separable, depends on time or is nonlinear";
  if (options.scheme === "exact") throw new InputError("scheme", `is exact, but ${rest}; choose a splitting scheme.`);
  if (options.step === undefined && options.tolerance === undefined) {
    throw new InputError("step", `is missing, and ${rest}; give the length of a step, or a tolerance.`);
  }
  return stagesOf(splittingScheme(schemeOf(options), options.nodes), pointwise && H.coupling !== undefined);
}

/** Builds the flows, and what drives and watches them. What they hold is given to the scope. `equal` takes equal steps. */
export async function prepare(
  H: SplitOperator,
  psi: Field,
  options: EvolveOptions,
  { stages, legs, keeper }: { stages: Stages; legs: readonly Leg[]; keeper: NormKeeper },
  scope: Scope,
): Promise<{ pace: Pace; watch?: CollapseWatch; equal?: Stepper }> {
  const { grid, separable, coupling } = H;
  const { start = 0, end, step, tolerance, damping } = options;
  const known = stages === EXACT ? legs.map(merged) : tolerance === undefined ? legs : [];
  const a = scope.own(
    damping
      ? dampedSeparableFlow(separable, psi, damping.rate)
      : separableFlow(separable, psi, propagations(stages, known)),
  );
  if (stages === EXACT) return { pace: exactPace(new Stepper(stages, { a })) };
  const b = hasPointwisePart(H, options) ? pointwiseFlow(H, psi, options, scope) : undefined;
  const c = coupling && scope.own(new CouplingFlow(coupling, psi, damping?.rate));
  // Without a pointwise part the coupling takes its place.
  const plain: Flows = b ? { a, b, ...(c && { c }) } : { a, b: c };
  const kept = Object.entries(plain).map(([name, flow]) => [name, keeper.keeping(flow)]);
  const keepsNorm = damping && damping.chemicalPotential === undefined;
  const stepper = new Stepper(stages, keepsNorm ? Object.fromEntries(kept) : plain);
  const longest = known.reduce((most, leg) => Math.max(most, Math.abs(leg.step)), 0);
  const watch = b && (await watchCollapse(H, psi, options, { flow: b, step: longest }, scope));
  if (tolerance !== undefined) {
    const order = Math.min(orderOf(schemeOf(options)), options.absorber === undefined ? Infinity : 2);
    const target = { tolerance, span: Math.abs(end - start), step, order, norm: keeper.norm };
    return { pace: adaptivePace(stepper, grid, psi, target, scope), watch };
  }
  const flows = Math.min(watch ? BATCH.watched : BATCH.flows, BATCH.work / grid.size);
  const between = options.glance ? legs.reduce((sum, { steps }) => sum + steps, 0) / GLANCES : Infinity;
  return { pace: equalPace(stepper, Math.ceil(Math.min(flows / stages.first.length, between))), watch, equal: stepper };
}
