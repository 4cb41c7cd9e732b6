import type { Progress } from "@sem/core";
import { formatSeconds } from "./terminal.js";

/** Where progress is written. */
export interface ProgressStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** Milliseconds before the first line, so that a quick run shows none, and the least between two lines. */
const PACE = { live: { first: 400, between: 100 }, plain: { first: 3000, between: 3000 } } as const;
const LONGEST_SILENCE = 60_000;
const BAR_WIDTH = 20;
const ERASE_TO_END = "\x1b[K";

/** The phases of a run, which have no measure of their progress. Other stages are solvers, shown by their names. */
const PHASES: Readonly<Record<string, string>> = {
  setup: "setting up",
  diagonalize: "diagonalizing a long axis",
  compute: "computing",
  check: "checking",
};

/** Shows a run's progress: one line that is redrawn on a terminal, and a plain line now and then in a log. */
export class ProgressDisplay {
  readonly #stream: ProgressStream;
  readonly #live: boolean;
  readonly #prefix: string;
  readonly #start: number = performance.now();
  readonly #timer: NodeJS.Timeout;
  #due: number;
  #latest?: Progress;
  #shown: boolean = false;

  /** `label` stands before each line. */
  constructor(stream: ProgressStream, label?: string) {
    this.#prefix = label ? `${label}  ` : "";
    this.#stream = stream;
    this.#live = Boolean(stream.isTTY) && process.env.TERM !== "dumb";
    this.#due = PACE[this.#live ? "live" : "plain"].first;
    // The clock also runs while the backend's threads work through one long step.
    this.#timer = setInterval(() => this.#draw(), PACE.live.between).unref();
  }

  /** Takes the latest report, and shows it if it is time to. */
  update(progress: Progress): void {
    this.#latest = progress;
    // No timer fires until this phase is over.
    if (progress.stage === "diagonalize") this.#due = 0;
    this.#draw();
  }

  /** Stops, and erases the live line. */
  dispose(): void {
    clearInterval(this.#timer);
    if (this.#live && this.#shown) this.#stream.write(`\r${ERASE_TO_END}`);
    this.#shown = false;
  }

  #draw(): void {
    const elapsed = performance.now() - this.#start;
    if (!this.#latest || elapsed < this.#due) return;
    this.#shown = true;
    const line = this.#prefix + describe(this.#latest, elapsed / 1000);
    if (this.#live) {
      // A line that wraps could not be erased.
      this.#stream.write(`\r${line.slice(0, (this.#stream.columns || 80) - 1)}${ERASE_TO_END}`);
      this.#due = elapsed + PACE.live.between;
    } else {
      this.#stream.write(`${line}\n`);
      this.#due = elapsed + Math.min(Math.max(PACE.plain.between, elapsed / 4), LONGEST_SILENCE);
    }
  }
}

function describe({ stage, iteration, residual, fraction }: Progress, seconds: number): string {
  const elapsed = seconds < 1 ? `${seconds.toFixed(1)} s` : formatSeconds(seconds);
  if (Object.hasOwn(PHASES, stage)) return `${PHASES[stage]}  ${elapsed}`;
  const bar = "#".repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const parts = [`${stage} [${bar}] ${`${Math.floor(100 * fraction)}`.padStart(3)}%`, `step ${iteration}`];
  if (residual !== undefined) parts.push(`residual ${residual.toExponential(1)}`);
  return [...parts, elapsed].join("  ");
}
