/**
 * Files and pictures of results.
 * @module @sem/io
 */
export { type Curve, type LineChart, lineChart } from "./pictures/line-chart.js";
export type { ChartAxis } from "./pictures/scale.js";
