import type { Term } from "./term.js";

/** The traps and the pair potential of `particles`. That key also multiplies the axes, so the domain reads it. */
export const particlesTerm: Term = {
  keys: {},
  timedKeys: [],
  part: "potential",
  plan: (_file, { particles }) =>
    particles && { action: { potential: particles.potential }, energy: (state) => state.mean(particles.potential) },
};
