export type { ArraySource } from "./array.js";
export { csvText } from "./csv.js";
export type { WriteAt } from "./field-bytes.js";
export { type Hdf5Group, writeHdf5 } from "./hdf5.js";
export { writeNpy } from "./npy.js";
export { hostSamples, nodalSamples, type Samples, uniformSamples } from "./samples.js";
export { vtkCollection, writeVtk } from "./vtk.js";
