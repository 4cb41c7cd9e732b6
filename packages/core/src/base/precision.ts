/** The floating-point format of a field. */
export type Precision = "f64" | "f32";

/** Numbers as a backend returns them. */
export type Values = Float64Array | Float32Array;

/** The size and the machine epsilon of each precision. */
export const PRECISIONS: Readonly<
  Record<
    Precision,
    {
      /** The size of one real number. */
      readonly bytes: number;
      /** The gap between 1 and the next number. */
      readonly epsilon: number;
    }
  >
> = {
  f64: { bytes: 8, epsilon: 2 ** -52 },
  f32: { bytes: 4, epsilon: 2 ** -23 },
};

/** A zeroed array of the given precision. */
export function newValues(precision: Precision, length: number): Values {
  return precision === "f64" ? new Float64Array(length) : new Float32Array(length);
}
