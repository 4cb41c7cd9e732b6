import type { Vortex } from "@sem/gpe";
import type { ComponentValues } from "../../result/topics/components.js";
import type { EnergyValues } from "../../result/topics/energy.js";
import type { ObservableValues } from "../../result/topics/observables.js";

/** What `ground-state` adds to its result. */
export interface GroundStateValues extends EnergyValues, ComponentValues, ObservableValues {
  /** For `ground-state`: ⟨ψ, Hψ⟩. */
  readonly chemicalPotential: number;
  /** For `ground-state` with `rotation`: the vortices within the cloud. */
  readonly vortices?: readonly Vortex[];
  /** For `ground-state`, if several starts were tried: the energy that each reached. */
  readonly trials?: readonly number[];
  /** With `excitations`: the Bogoliubov–de Gennes frequencies, ascending. */
  readonly excitations?: readonly number[];
}
