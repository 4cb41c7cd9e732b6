import {
  abs2,
  add,
  along,
  call,
  type DenseMatrix,
  disposable,
  div,
  type Expression,
  type Field,
  type Grid,
  mul,
  type Operator,
  type Owned,
  sub,
  variable,
} from "@sem/core";
import { widestGap } from "./gaussians.js";

/**
 * The dipolar kernel that ends at a cutoff R, which no sum of Gaussians can follow. Its Fourier transform is known:
 * (4π/3)(3cos²α − 1)(1 + 3cos(kR)/(kR)² − 3sin(kR)/(kR)³). The waves have a period of the box plus R, so that no
 * image is within reach.
 */
export function truncatedKernel(
  grid: Grid,
  axes: readonly number[],
  direction: readonly number[],
  strength: number,
  cutoff: number,
): Operator & Owned & Disposable {
  const { backend, precision } = grid;
  const parts: Owned[] = [];
  const own = <T extends Owned>(part: T): T => {
    parts.push(part);
    return part;
  };
  try {
    const fields: Field[] = [own(grid.field({ complex: true }))];
    const stages = axes.map((axis) => {
      const { size, nodes, weights } = grid.axes[axis];
      const period = weights.reduce((sum, weight) => sum + weight) + cutoff;
      const gap = widestGap(grid.axes[axis]);
      // The axis's quadrature holds for waves of two nodes or more.
      const half = Math.ceil(period / gap / 2) - 1;
      const waves = new Float64Array(2 * half + 1).map((_, m) => (2 * Math.PI * (m - half)) / period);
      const table = (rows: number, columns: number, entry: (i: number, j: number) => [number, number]): DenseMatrix => {
        const [values, imaginary] = [Math.cos, Math.sin].map((wave) =>
          new Float64Array(rows * columns).map((_, k) => {
            const [factor, angle] = entry(Math.floor(k / columns), k % columns);
            return factor * wave(angle);
          }),
        );
        return { rows, columns, values, imaginary };
      };
      const from = fields[fields.length - 1];
      const forward = own(
        backend.product(from, {
          axis,
          matrix: table(waves.length, size, (m, j) => [weights[j], -waves[m] * nodes[j]]),
        }),
      );
      const to = own(backend.field({ shape: forward.outputShape, precision }, { complex: true }));
      const backward = own(
        backend.product(to, { axis, matrix: table(size, waves.length, (j, m) => [1 / period, waves[m] * nodes[j]]) }),
      );
      fields.push(to);
      return {
        from,
        to,
        forward,
        backward,
        wave: along(
          axis,
          waves.map((k) => k * cutoff),
        ),
      };
    });
    const [nodal, modes] = [fields[0], fields[3]];
    const square = add(...stages.map(({ wave }) => abs2(wave)));
    const x = call("sqrt", square);
    const series: Expression = mul(square, add(1 / 10, mul(square, add(-1 / 280, mul(square, 1 / 15120)))));
    const closed = add(1, div(mul(3, sub(call("cos", x), call("sinc", x))), square));
    const angular = sub(div(mul(3, abs2(add(...stages.map(({ wave }, j) => mul(direction[j], wave))))), square), 1);
    const factor = call(
      "select",
      square,
      mul((4 * Math.PI * strength) / 3, angular, call("select", call("less", x, 0.2), series, closed)),
      0,
    );
    const scale = own(backend.kernel(modes, { assign: [[modes, mul(factor, modes)]] }));
    const copy = own(grid.kernel({ assign: [[variable("to"), call("real", variable("from"))]] }));
    const apply = (input: Field, output: Field): void => {
      copy.run({ from: input, to: nodal });
      for (const { from, to, forward } of stages) forward.apply(from, to);
      scale.run();
      for (const { from, to, backward } of stages.toReversed()) backward.apply(to, from);
      copy.run({ from: nodal, to: output });
    };
    return disposable({ grid, apply }, parts);
  } catch (error) {
    for (const part of parts) part.dispose();
    throw error;
  }
}
