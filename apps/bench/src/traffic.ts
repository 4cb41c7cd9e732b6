import type { Backend, Layout } from "@sem/core";
import { type Driver, formatSize, sizeOf } from "@sem/core/driver";

/**
 * Counts the bytes of the fields that each step of a backend reads and writes, from now on. A transform counts as one
 * reading and one writing, however many trips through memory it takes.
 */
export function meterTraffic({ driver }: Backend): { bytes: number } {
  const meter = { bytes: 0 };
  const bytesOf = ({ shape, precision }: Layout, arrays: number): number =>
    arrays * sizeOf(shape) * formatSize(precision);
  const meterSteps = <K extends keyof Driver & `prepare${string}`>(
    name: K,
    bytes: (spec: Parameters<NonNullable<Driver[K]>>[0]) => number,
  ): void => {
    type Step = Record<string, ((...args: unknown[]) => unknown) | undefined>;
    const prepare = driver[name]?.bind(driver) as ((spec: unknown) => Step | undefined) | undefined;
    const metered = (spec: Parameters<typeof bytes>[0]): Step | undefined => {
      const [step, cost] = [prepare?.(spec), bytes(spec)];
      const counted =
        (method: string) =>
        (...args: unknown[]): unknown => {
          meter.bytes += cost;
          return step?.[method]?.(...args);
        };
      return step && { ...step, run: counted("run"), reduce: counted("reduce") };
    };
    Object.assign(driver, { [name]: metered });
  };
  meterSteps("prepareProgram", ({ shape, buffers, instructions, stores }) => {
    const touched = [...instructions.filter((step) => step.op === "load"), ...stores];
    return touched.reduce((sum, { buffer }) => sum + sizeOf(shape) * formatSize(buffers[buffer]), 0);
  });
  meterSteps("prepareProduct", (spec) => bytesOf(spec, spec.accumulate ? 3 : 2));
  meterSteps("prepareTransform", (spec) => bytesOf(spec, spec.complex ? 4 : 2));
  meterSteps("prepareLineSolve", (spec) => bytesOf(spec, 2));
  return meter;
}
