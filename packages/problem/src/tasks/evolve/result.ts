import type { SteppingValues } from "../../result/stepping.js";
import type { ComponentValues } from "../../result/topics/components.js";
import type { EnergyValues } from "../../result/topics/energy.js";
import type { ErrorValues } from "../../result/topics/error.js";
import type { ObservableValues } from "../../result/topics/observables.js";

/** What `evolve` adds to its result. A run that stops early has only its time, its steps and its samples. */
export interface EvolveValues extends SteppingValues, EnergyValues, ComponentValues, ObservableValues, ErrorValues {}
