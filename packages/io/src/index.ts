/**
 * Files and pictures of results.
 * @module @sem/io
 */

export * from "./checkpoint/index.js";
export { type ColourMap, type Raster, toRgba } from "./pictures/colours.js";
export { type FieldMap, fieldMap, type MapAxis } from "./pictures/field-map.js";
export type { Figure } from "./pictures/figure.js";
export { type LevelDiagram, levelDiagram } from "./pictures/level-diagram.js";
export { type Curve, type LineChart, lineChart } from "./pictures/line-chart.js";
export type { ChartAxis } from "./pictures/scale.js";
export * from "./read/index.js";
export * from "./write/index.js";
