import {
  add,
  call,
  div,
  type Expression,
  type Field,
  InputError,
  inner,
  type Kernel,
  mul,
  type Operator,
  type Preconditioner,
  type Scope,
  type Space,
  scoped,
  variable,
} from "@sem/core";
import { magnitude, requireOperator, requirePreconditioner, scatteredSigns } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { isSplit } from "@sem/direct/internal";
import { lowestStates } from "@sem/eig";
import { levelScale, surveyOf } from "@sem/eig/internal";

/** The linear part H of a gas and its preconditioner, as the methods see them. */
export interface LinearPart {
  readonly H: Operator<Space>;
  /** H, if its potential and its separable part are known. */
  readonly split?: SplitOperator;
  readonly preconditioner?: Preconditioner;
  /** The lowest level, of the separable part if there is one. */
  readonly lowest: number;
  /** The scale of the low energies. */
  readonly zeroPoint: number;
  /** The energy to count from: the least value of the potential, or else `zeroPoint` below the lowest level. */
  readonly floor: number;
  /** The size of the terms that cancel in Hu, over |u|. */
  readonly rowMagnitude: Expression;
  /** H − A₁, if `precondition` inverts A₁ + shift exactly, so that the image of its result needs no product. */
  readonly remainder?: Expression;
  /** Why no result can be trusted, if these scales could not be found. */
  readonly doubt?: string;
  /** A count that rises by 1 with each use of the preconditioner. */
  solves(): number;
  /** Functions of unit norm that resemble the `count` lowest states. */
  modes(count: number): Expression[];
  /** output ← about scale·(H + shift)⁻¹·input, in place if they are one. `full` keeps a mixed grid from using f32. */
  precondition(input: Field, output: Field, options: { shift: number; scale?: number }, full?: boolean): Promise<void>;
}

/** What the solvers take beside H. */
export interface LinearOptions {
  /**
   * An approximate inverse of H plus a constant of the order of the chemical potential, in any scaling. Without it a split
   * operator takes its separable part, and any other operator takes none.
   */
  readonly preconditioner?: Preconditioner;
}

/** The low levels of an operator that has no separable part only set the scales, and give a start. */
const SURVEY_TOLERANCE = 1e-3;
const USABLE_RESIDUAL = 0.1;

/** Throws unless H and the preconditioner are of the right kinds. Gives H if it has a separable part. */
export function checkLinear(H: Operator<Space>, { preconditioner }: LinearOptions): SplitOperator | undefined {
  requireOperator("H", H);
  if (preconditioner !== undefined) requirePreconditioner(preconditioner);
  return isSplit(H) ? H : undefined;
}

/** The fields that {@link linearPart} holds, with the one that a method then needs for products. */
export function linearArrays(H: Operator<Space>, { preconditioner }: LinearOptions): number {
  if (isSplit(H)) return preconditioner ? 2 : 0;
  return componentCount(H.grid) + 3;
}

/** The number of components, which is 1 without an axis of them. */
export function componentCount({ shape, discreteAxes }: Space): number {
  return shape[discreteAxes[0]] ?? 1;
}

/** Describes H. Without a separable part that takes a rough search for its lowest states. What it holds is given to the scope. */
export async function linearPart(
  H: Operator<Space>,
  { preconditioner, signal }: LinearOptions & { readonly signal?: AbortSignal },
  scope: Scope,
): Promise<LinearPart> {
  if (isSplit(H)) {
    const part = splitPart(H);
    if (!preconditioner) return part;
    const fixed = fixedPreconditioner(H.grid, preconditioner, part.zeroPoint, scope);
    return { ...part, ...fixed, remainder: undefined, solves: () => part.solves() + fixed.solves() };
  }
  const { grid } = H;
  const count = Math.min(componentCount(grid) + 1, grid.size);
  const found = scope.own(await lowestStates(H, { count, preconditioner, tolerance: SURVEY_TOLERANCE, signal }));
  const [lowest] = found.values;
  const zeroPoint = levelScale(await surveyOf(H), lowest, found.values[count - 1] - lowest);
  const fixed = fixedPreconditioner(grid, preconditioner, zeroPoint, scope);
  return {
    ...{ H, lowest, zeroPoint, floor: lowest - zeroPoint, ...fixed },
    doubt:
      found.residual <= USABLE_RESIDUAL
        ? undefined
        : `The lowest states of H, which set the scales, were not found. ${found.reason}`,
    rowMagnitude: await cancellingTerms(H, found.states[0]),
    solves: () => found.solves + fixed.solves(),
    modes: (wanted) => found.states.slice(0, wanted),
  };
}

/** The description of an H that is preconditioned by its separable part. */
export function splitPart(H: SplitOperator): LinearPart {
  const { separable, remainder = 0 } = H;
  const before = separable.solves;
  return {
    ...{ H, split: H, lowest: separable.lowest, zeroPoint: separable.zeroPoint, floor: H.potentialMinimum },
    rowMagnitude: add(separable.rowMagnitude, call("abs", remainder)),
    remainder: H.coupling || separable.single ? undefined : remainder,
    solves: () => separable.solves - before,
    modes: (count) => separable.modes(count).map(({ state }) => state),
    async precondition(input, output, options, full) {
      if (full) separable.solve(input, output, options);
      else await separable.precondition(input, output, options);
    },
  };
}

/** One P for every shift. Its units are unknown, so its first use sets its size to that of 1/`energy`. */
function fixedPreconditioner(
  grid: Space,
  preconditioner: Preconditioner | undefined,
  energy: number,
  scope: Scope,
): Pick<LinearPart, "preconditioner" | "precondition" | "solves"> {
  const [from, to] = [variable("from"), variable("to")];
  const rescale = scope.own(grid.kernel({ assign: [[to, mul(variable("factor"), from)]] }));
  const peaks: Kernel<"from" | "to"> = scope.own(grid.kernel({ maxima: { from: magnitude(from), to: magnitude(to) } }));
  let work: Field | undefined;
  let gain: number | undefined;
  let solves = 0;
  return {
    preconditioner,
    solves: () => solves,
    async precondition(input, output, { scale = 1 }) {
      if (preconditioner) {
        work ??= scope.own(grid.field({ complex: input.complex }));
        await preconditioner.solve(input, work);
        solves++;
        if (!gain) {
          const sizes = await peaks.reduce({ from: input, to: work });
          gain = sizes.from / sizes.to;
          if (sizes.from > 0) await requirePositiveForm(grid, [input, work], sizes);
        }
      }
      rescale.run({ from: work ?? input, to: output, factor: ((gain || 1) * scale) / energy });
    },
  };
}

/** Throws unless ⟨input, P⁻¹·input⟩ is positive. `peaks` are the largest magnitudes of the two fields. */
async function requirePositiveForm(
  grid: Space,
  [input, image]: readonly Field[],
  peaks: Readonly<Record<"from" | "to", number>>,
): Promise<void> {
  const form = inner(div(input, peaks.from), div(image, peaks.to));
  if ((await grid.compute({ integrals: { form } })).form > 0) return;
  throw new InputError(
    "preconditioner",
    "is not positive definite, or writes nothing finite; its solve must put about (H + shift)⁻¹·input in its second argument.",
  );
}

/** ‖H·(±state)‖ with scattered signs, in which nothing cancels. */
function cancellingTerms(H: Operator<Space>, state: Field): Promise<number> {
  return scoped(async (scope) => {
    const { grid } = H;
    const [scattered, image] = [0, 1].map(() => scope.own(grid.field({ complex: state.complex })));
    grid.assign(scattered, mul(scatteredSigns(grid.shape), state));
    H.apply(scattered, image);
    return grid.norm(image);
  });
}
