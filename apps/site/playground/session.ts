import type { Result } from "@sem/problem";
import { shallowReactive } from "vue";
import {
  type Cut,
  type Fault,
  firstCut,
  type Job,
  type Layout,
  type Reply,
  type Section,
  type Summary,
  type Timing,
} from "./messages.js";
import { Solver } from "./solver.js";

/** What is known of the last run. */
export interface RunState {
  phase: "idle" | "running" | "done" | "stopped" | "failed";
  /** Its problem file. */
  text: string;
  engine: string;
  stage: string;
  fraction: number;
  residuals: readonly number[];
  /** The states or frames that the worker holds. */
  fields: number;
  layout: Layout | undefined;
  /** The cut that is wanted. `section` follows it. */
  cut: Cut | undefined;
  section: Section | undefined;
  result: Result | undefined;
  summary: Summary | undefined;
  fault: Fault | undefined;
}

const BLANK: RunState = {
  phase: "idle",
  text: "",
  engine: "",
  stage: "",
  fraction: 0,
  residuals: [],
  fields: 0,
  layout: undefined,
  cut: undefined,
  section: undefined,
  result: undefined,
  summary: undefined,
  fault: undefined,
};

/** Runs problems and the benchmark in the worker, and keeps what the page shows of them. */
export class Session {
  /** The last run. */
  readonly state: RunState = shallowReactive({ ...BLANK });
  /** The last benchmark. */
  readonly bench = shallowReactive({ running: false, timings: [] as readonly Timing[], fault: "" });
  readonly #solver = new Solver();
  /** Counts the runs, so that the replies to an earlier one are dropped. */
  #runs = 0;
  #cutting = false;

  /** Whether there is something to stop. */
  get busy(): boolean {
    return this.state.phase === "running" || this.bench.running;
  }

  /** Runs a problem in place of whatever is running. */
  run(job: Job): void {
    this.#reset({ phase: "running", text: job.text });
    this.#solver.ask({ kind: "run", job }, this.#receiver());
  }

  /** Shows a fault in place of a run. */
  refuse(fault: Fault): void {
    this.#reset({ phase: "failed", fault });
  }

  /** Asks for another picture. Of the wishes that come while one is being cut, the last counts. */
  async show(change: Partial<Cut>): Promise<void> {
    const { state } = this;
    if (!state.cut || state.fields === 0) return;
    state.cut = { ...state.cut, ...change };
    if (this.#cutting) return;
    this.#cutting = true;
    for (let asked: Cut | undefined; state.cut && state.fields > 0 && asked !== state.cut; ) {
      asked = state.cut;
      await this.#solver.ask({ kind: "cut", cut: asked }, this.#receiver());
    }
    this.#cutting = false;
  }

  /** Times the backends. */
  benchmark(): void {
    const { bench } = this;
    if (this.busy) this.stop();
    Object.assign(bench, { running: true, timings: [], fault: "" });
    this.#solver.ask({ kind: "benchmark" }, (reply) => {
      if (reply.kind === "timing") bench.timings = [...bench.timings, reply.timing];
      else Object.assign(bench, { running: false, fault: reply.kind === "failed" ? reply.fault.message : "" });
    });
  }

  /** Stops all work at once. What is on the page stays. */
  stop(): void {
    this.#solver.stop();
    this.bench.running = false;
    this.state.fields = 0;
    if (this.state.phase === "running") this.state.phase = "stopped";
  }

  #reset(start: Partial<RunState>): void {
    if (this.busy) this.stop();
    this.#runs++;
    Object.assign(this.state, BLANK, start);
  }

  #receiver(): (reply: Reply) => void {
    const run = this.#runs;
    return (reply) => run === this.#runs && this.#receive(reply);
  }

  #receive(reply: Reply): void {
    const { state } = this;
    if (reply.kind === "engine") state.engine = reply.name;
    else if (reply.kind === "section") state.section = reply.section;
    else if (reply.kind === "layout") Object.assign(state, { layout: reply.layout, cut: firstCut(reply.layout) });
    else if (reply.kind === "failed") Object.assign(state, { phase: "failed", fault: reply.fault, fields: 0 });
    else if (reply.kind === "progress") {
      const { stage, fraction, residuals } = reply;
      Object.assign(
        state,
        { stage, fraction },
        residuals.length > 0 && { residuals: state.residuals.concat(residuals) },
      );
    } else if (reply.kind === "result") {
      Object.assign(state, { phase: "done", result: reply.result, summary: reply.summary, fields: reply.fields });
      this.show({ index: reply.result.time === undefined ? 0 : reply.fields - 1 });
    }
  }
}
