import { nice, ticks } from "d3-array";

/** One axis of a chart. */
export interface ChartAxis {
  /** What it measures. */
  readonly label: string;
  /** Whether it is logarithmic (false). Values that are not positive are then left out. */
  readonly log?: boolean;
  /** Values that it spans besides those of the curves, which keeps it still in an animation. */
  readonly include?: readonly number[];
}

/** A map from values to positions, with its labelled ticks. */
export interface Scale {
  /** NaN for a value that the axis cannot show. */
  position(value: number): number;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
}

const TICK_COUNT = 6;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** The scale that puts the values, with round ends, between the positions `from` and `to`. */
export function fitScale(
  { log = false, include = [] }: ChartAxis,
  values: Iterable<number>,
  from: number,
  to: number,
  count: number = TICK_COUNT,
): Scale {
  const warp = log ? Math.log10 : (value: number): number => value;
  let [low, high] = [Infinity, -Infinity];
  for (const value of [...values, ...include]) {
    const warped = warp(value);
    if (Number.isFinite(warped)) [low, high] = [Math.min(low, warped), Math.max(high, warped)];
  }
  if (low > high) [low, high] = [0, 1];
  // A constant, perhaps with rounding noise.
  if (high - low <= 1e-13 * Math.abs(high))
    [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  [low, high] = log ? [low - (high - low) / 25, high + (high - low) / 25] : nice(low, high, count);
  return {
    position: (value) =>
      Number.isFinite(warp(value)) ? from + ((to - from) * (warp(value) - low)) / (high - low) : NaN,
    ticks: log ? logTicks(low, high) : linearTicks(low, high, count),
  };
}

/** The linear scale with exactly the ends `low` and `high`, and a tick for about every 55 pixels. */
export function exactScale([low, high]: readonly [number, number], from: number, to: number): Scale {
  return {
    position: (value) => from + ((to - from) * (value - low)) / (high - low),
    ticks: linearTicks(low, high, Math.min(Math.max(Math.abs(to - from) / 55, 3), TICK_COUNT)),
  };
}

function linearTicks(low: number, high: number, count: number = TICK_COUNT): Scale["ticks"] {
  return ticks(low, high, count).map((value) => ({ value, text: numberText(value) }));
}

function logTicks(low: number, high: number): Scale["ticks"] {
  if (high - low < 0.7) return linearTicks(10 ** low, 10 ** high);
  const [first, last] = [Math.floor(low), Math.ceil(high)];
  const stride = Math.ceil((high - low) / (TICK_COUNT + 2));
  const factors = high - low < 2.5 ? [1, 2, 5] : [1];
  return Array.from({ length: last - first + 1 }, (_, k) => first + k)
    .filter((exponent) => exponent % stride === 0)
    .flatMap((exponent) =>
      factors.map((factor) => {
        const value = Number(`${factor}e${exponent}`);
        return { value, text: factors.length > 1 ? numberText(value) : powerText(exponent) };
      }),
    )
    .filter(({ value }) => Math.log10(value) >= low && Math.log10(value) <= high);
}

function powerText(exponent: number): string {
  return `10${String(exponent).replace(/./g, (digit) => SUPERSCRIPTS[Number(digit)] ?? "⁻")}`;
}

function numberText(value: number): string {
  const round = Number(value.toPrecision(14));
  const plain = round === 0 || (Math.abs(round) >= 1e-4 && Math.abs(round) < 1e6);
  return (plain ? String(round) : round.toExponential().replace("+", "")).replaceAll("-", "−");
}
