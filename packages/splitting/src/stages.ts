import type { Scheme } from "./schemes.js";

/** One flow within a step. The numbers are shares of the step. */
export interface Stage {
  /** The separable part, the pointwise part or the coupling. */
  readonly part: "a" | "b" | "c";
  readonly share: number;
  /** The share for which the absorber acts with B. It is never negative, so nothing is amplified. */
  readonly loss: number;
  /** The time at which it starts. Time advances with A alone, which keeps the order when B or C depends on it. */
  readonly offset: number;
}

/** A scheme with neighbouring flows of one part merged. A run of n steps is `first`, n − 1 times `next`, and `closing`. */
export interface Stages {
  readonly first: readonly Stage[];
  readonly next: readonly Stage[];
  readonly closing: readonly Stage[];
}

/** A share of the coupling below this is the rounding of 0. */
const NEGLIGIBLE = 1e-13;

/** Merges within a step and across steps. With `coupled` there is a third flow. */
export function stagesOf({ a, b }: Scheme, coupled: boolean = false): Stages {
  const pairs: Stage[] = [];
  let offset = 0;
  const append = (part: Stage["part"], share: number): void => {
    if (share === 0) return;
    const before = pairs.at(-1)?.part === part ? pairs.pop() : undefined;
    pairs.push({ part, share: share + (before?.share ?? 0), loss: 0, offset: before?.offset ?? offset });
  };
  a.forEach((share, k) => {
    append("a", share);
    offset += share;
    append("b", b[k]);
  });
  const stages = withLosses(coupled ? withCoupling(pairs) : pairs);
  const [head, tail] = [stages[0], stages[stages.length - 1]];
  if (head.part !== tail.part) return { first: stages, next: stages, closing: [] };
  const first = stages.slice(0, -1);
  const merged = { ...head, share: head.share + tail.share, loss: head.loss + tail.loss };
  return { first, next: first.with(0, merged), closing: [tail] };
}

/**
 * A splitting is a composition of the step AB and its adjoint BA, for shares αᵢ = shareᵢ − αᵢ₋₁. Its order holds for any
 * such pair, and so for ACB and BCA.
 */
function withCoupling(pairs: readonly Stage[]): Stage[] {
  let share = 0;
  return pairs.flatMap((stage, k) => {
    share = stage.share - share;
    const next = pairs[k + 1];
    return next && Math.abs(share) > NEGLIGIBLE ? [stage, { part: "c", share, loss: 0, offset: next.offset }] : stage;
  });
}

/** The forward flows of B share the absorption among them. A symmetric scheme stays symmetric. */
function withLosses(stages: readonly Stage[]): Stage[] {
  const forward = stages.map(({ part, share }) => (part === "b" ? Math.max(share, 0) : 0));
  const total = forward.reduce((sum, share) => sum + share);
  return stages.map((stage, k) => ({ ...stage, loss: forward[k] / total }));
}
