import { setTimeout } from "node:timers/promises";

/** One timed run, and a number that stands for its result. */
export interface Lap {
  readonly seconds: number;
  /** Absent where another benchmark compares the result of the same job. */
  readonly answer?: number;
}

/** A job that has been set up, and can be run again and again. */
export interface Runner {
  run(): Promise<Lap>;
}

/** Medians over the rounds. `ratio` is the peer's time over ours, taken round by round. */
export interface Outcome {
  readonly seconds: number;
  readonly peerSeconds: number;
  readonly ratio: number;
  readonly ratioRange: readonly [number, number];
}

/** Figures that have no peer, each as what it is and its value. */
export type Lines = (readonly [string, string])[];

/** How a race is run. */
export interface RaceOptions {
  readonly rounds: number;
  /** The relative difference up to which two answers are the same. */
  readonly agreement: number;
  /** Idle threads spin for a while; a pause lets those of one side go to sleep before the other side runs. */
  readonly pauseMilliseconds?: number;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs both sides in turn, after one round to warm up. Throws if their answers differ. */
export async function race(ours: Runner, peer: Runner, options: RaceOptions): Promise<Outcome> {
  const { rounds, agreement, pauseMilliseconds = 300 } = options;
  const laps: Lap[][] = [];
  for (let round = 0; round <= rounds; round++) {
    const pair: Lap[] = [];
    for (const runner of [peer, ours]) {
      pair.unshift(await runner.run());
      await setTimeout(pauseMilliseconds);
    }
    const [found, wanted] = pair.map(({ answer }) => answer);
    if (found !== undefined && wanted !== undefined && !(Math.abs(found - wanted) <= agreement * Math.abs(wanted))) {
      throw new Error(`The two sides did not solve the same problem: ${found} against the peer's ${wanted}.`);
    }
    if (round > 0) laps.push(pair);
  }
  const ratios = laps.map(([mine, theirs]) => theirs.seconds / mine.seconds);
  return {
    seconds: median(laps.map(([mine]) => mine.seconds)),
    peerSeconds: median(laps.map(([, theirs]) => theirs.seconds)),
    ratio: median(ratios),
    ratioRange: [Math.min(...ratios), Math.max(...ratios)],
  };
}

/** The seconds that `work` takes. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}
