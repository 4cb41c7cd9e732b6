import type { Format, Values } from "@sem/core";
import { isHalf, packHalves, unpackHalves } from "@sem/core/driver";

/** One real array: its numbers, or their bits if the format has 16. */
export interface Plane {
  readonly format: Format;
  readonly data: Values | Uint16Array;
}

/** The numbers of a block. They may be the plane's own memory. */
export function load({ format, data }: Plane, offset: number, count: number): Values {
  const block = data.subarray(offset, offset + count);
  return isHalf(format) ? unpackHalves(format, block as Uint16Array) : (block as Values);
}

/** Rounds the values into the plane. */
export function store({ format, data }: Plane, offset: number, values: Values): void {
  data.set(isHalf(format) ? packHalves(format, values) : values, offset);
}
