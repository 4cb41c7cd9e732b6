import { encode } from "fast-png";

/** The pixels from `toRgba` as a PNG image in a `data:` URL. In a browser, a canvas does this. */
export function pngUrl(pixels: Uint8ClampedArray, width: number, height: number): string {
  return `data:image/png;base64,${Buffer.from(encode({ data: pixels, width, height })).toString("base64")}`;
}
