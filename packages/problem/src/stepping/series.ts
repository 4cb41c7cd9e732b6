import type { Sample } from "../result/stepping.js";

/** The rows of a checkpoint, with their observables in the order of the file. */
export function restoredRows(rows: readonly Sample[] | undefined, names: readonly string[] | undefined): Sample[] {
  return (rows ?? []).map(({ observables, ...row }) => {
    const ordered = observables && names?.map((name) => [name, observables[name]]);
    return { ...row, ...(ordered && { observables: Object.fromEntries(ordered) }) };
  });
}
