/**
 * Periodic spectral axes.
 * @module @sem/fourier
 */
export { type FourierOptions, fourier, fourierSize } from "./axis.js";
