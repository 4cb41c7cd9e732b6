import { setImmediate as nextTurn } from "node:timers/promises";
import type { Checkpoints } from "@sem/problem";

/** Open MPI's launcher passes the last on and waits, where it follows the others with SIGKILL after a second. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGUSR2"] as const;

/** Ends a run that was asked to stop, and has saved its work. */
export class Interrupted extends Error {
  readonly signal: NodeJS.Signals;

  constructor(signal: NodeJS.Signals) {
    super(`Stopped by ${signal}. The work so far is saved: add --resume to go on.`);
    this.signal = signal;
  }
}

/**
 * Catches one signal, while a solver has work to save. At any other time none is caught, and so a signal ends the
 * process at once, even within a long computation on the main thread.
 */
export const listen: NonNullable<Checkpoints["listen"]> = () => {
  const controller = new AbortController();
  const removeHandlers = (): void => {
    for (const name of SIGNALS) process.off(name, onSignal);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    if (controller.signal.aborted) {
      removeHandlers();
      process.kill(process.pid, signal);
      return;
    }
    controller.abort(new Interrupted(signal));
    // A second signal may be waiting in this turn. Any later one meets no handler.
    setImmediate(() => {
      removeHandlers();
      process.stderr.write(`${process.stderr.isTTY ? "\n" : ""}Saving a checkpoint; a second Ctrl-C stops at once.\n`);
    });
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return {
    stop: controller.signal,
    async release() {
      // A signal that has come is delivered between two turns, and would be lost with its handler.
      await nextTurn();
      await nextTurn();
      removeHandlers();
    },
  };
};
