import type { Scheme } from "./schemes.js";

/** One flow within a step. Both numbers are shares of the step. */
export interface Stage {
  readonly part: "a" | "b";
  readonly share: number;
  /** The time at which it starts. Time advances with A alone, which keeps the order when B depends on it. */
  readonly offset: number;
}

/** A scheme with neighbouring flows of one part merged. A run of n steps is `first`, n − 1 times `next`, and `closing`. */
export interface Stages {
  readonly first: readonly Stage[];
  readonly next: readonly Stage[];
  readonly closing: readonly Stage[];
}

/** Merges within a step and across steps. */
export function stagesOf({ a, b }: Scheme): Stages {
  const stages: Stage[] = [];
  let offset = 0;
  const append = (part: Stage["part"], share: number): void => {
    if (share === 0) return;
    const before = stages.at(-1)?.part === part ? stages.pop() : undefined;
    stages.push({ part, share: share + (before?.share ?? 0), offset: before?.offset ?? offset });
  };
  a.forEach((share, k) => {
    append("a", share);
    offset += share;
    append("b", b[k]);
  });
  const [head, tail] = [stages[0], stages[stages.length - 1]];
  if (head.part !== tail.part) return { first: stages, next: stages, closing: [] };
  const first = stages.slice(0, -1);
  return { first, next: first.with(0, { ...head, share: head.share + tail.share }), closing: [tail] };
}
