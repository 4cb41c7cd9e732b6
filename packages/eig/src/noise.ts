import { along, type Expression, mul } from "@sem/core";

/** The variance of the logarithm of the noise, shared among the axes. */
const LOG_VARIANCE = 1.5;

/**
 * A random product of one vector along each axis, which takes no field. It is positive, so it overlaps every ground
 * state, and it varies on every length, so it has no symmetry and overlaps states of every width.
 */
export function positiveNoise(shape: readonly number[], random: () => number): Expression {
  return mul(
    ...shape.map((size, axis) => {
      const octaves = Math.max(Math.ceil(Math.log2(size)), 1);
      const amplitude = Math.sqrt(LOG_VARIANCE / shape.length / octaves);
      const logarithm = new Float64Array(size);
      for (let octave = 1; octave <= octaves; octave++) {
        const knots = Float64Array.from({ length: 2 ** octave + 1 }, random);
        for (let i = 0; i < size; i++) {
          const position = (i * 2 ** octave) / size;
          const knot = Math.floor(position);
          logarithm[i] += amplitude * (knots[knot] + (position - knot) * (knots[knot + 1] - knots[knot]));
        }
      }
      return along(axis, logarithm.map(Math.exp));
    }),
  );
}
