const NUMBER = /-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/g;

function lastUnit(number: string): number {
  const [mantissa, exponent] = number.split("e");
  const decimals = mantissa.split(".")[1]?.length;
  return decimals === undefined ? 0 : 10 ** (Number(exponent ?? 0) - decimals);
}

/** Whether two numbers agree to a unit of their last decimal, or to the rounding of another machine. */
function agrees(shown: string, printed: string): boolean {
  const unit = 1.01 * Math.max(lastUnit(shown), lastUnit(printed));
  const rounding = 1e-11 * Math.max(Math.abs(Number(shown)), shown.includes("e") ? 1 : 0);
  return Math.abs(Number(printed) - Number(shown)) <= Math.max(unit, rounding);
}

/** Rounding may move the end of an iteration by a few steps. */
function countAgrees(shown: string, printed: string): boolean {
  return Math.abs(Number(printed) - Number(shown)) <= 0.15 * Number(shown);
}

const numbersOf = (text: string): string[] => text.match(NUMBER) ?? [];
const wordsOf = (line: string): string => line.replace(NUMBER, "#").replace(/\s+/g, " ").trim();

/** A line of a report without what differs from run to run: its times, and the residuals below the tolerance. */
function steady(line: string): string {
  if (line.startsWith("Time:")) return "";
  return line.replace(/(?<=residual |\d {2,})\d\.\de-(9|1\d)(?=,|$)/, "small").trim();
}

/** The first line of `shown` that `printed` lacks. A page may leave lines out, but keeps their order. */
export function missingLine(shown: string, printed: string): string | undefined {
  const lines = printed.split("\n").map(steady);
  let next = 0;
  return shown.split("\n").find((text) => {
    const line = steady(text);
    if (!line) return false;
    const agree = line.startsWith("Converged after") ? countAgrees : agrees;
    const same = (other: string): boolean =>
      wordsOf(other) === wordsOf(line) && numbersOf(line).every((number, k) => agree(number, numbersOf(other)[k]));
    next = lines.findIndex((other, k) => k >= next && same(other)) + 1;
    return next === 0;
  });
}

/** The first value that `printed` lacks, of those that begin a comment as in `console.log(x); // ≈ 1.5, 2, true`. */
export function missingNumber(code: string, printed: string): string | undefined {
  const valuesOf = (text: string): string[] => text.match(new RegExp(`${NUMBER.source}|true|false`, "g")) ?? [];
  const comments = [...code.matchAll(/console\.log\(.*\/\/ ((?:[-\d.,≈… ]|e-|true|false)+)/g)];
  const values = valuesOf(printed);
  let next = 0;
  return comments
    .flatMap(([, comment]) => valuesOf(comment))
    .find((shown) => {
      const same = (value: string): boolean =>
        value === shown || agrees(shown, value) || Math.abs(Number(value) - Number(shown)) < 1e-8;
      next = values.findIndex((value, k) => k >= next && same(value)) + 1;
      return next === 0;
    });
}

/** Whether two SVG documents differ by no more than the rounding of a position. */
export function samePlot(one: string, other: string): boolean {
  const others = numbersOf(other).map(Number);
  return wordsOf(one) === wordsOf(other) && numbersOf(one).every((n, k) => Math.abs(Number(n) - others[k]) < 0.11);
}
