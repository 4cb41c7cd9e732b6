import { dipolarTerm } from "./dipolar.js";
import { interactionTerm } from "./interaction.js";
import { kineticTerm } from "./kinetic.js";
import { nonlinearityTerm } from "./nonlinearity.js";
import { particlesTerm } from "./particles.js";
import { potentialTerm } from "./potential.js";
import { rabiTerm } from "./rabi.js";
import { rotationTerm } from "./rotation.js";
import type { Term } from "./term.js";

/** The terms of H, by the name of their energy in the result. Keys are listed, and terms added, in this order. */
export const TERMS: Readonly<Record<string, Term>> = {
  kinetic: kineticTerm,
  particles: particlesTerm,
  potential: potentialTerm,
  rotation: rotationTerm,
  rabi: rabiTerm,
  interaction: interactionTerm,
  nonlinearity: nonlinearityTerm,
  dipolar: dipolarTerm,
};
