import {
  add,
  along,
  type Call,
  call,
  type Expression,
  type Field,
  type Grid,
  isComplex,
  mul,
  type Scope,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";
import { least, linesThrough, oneNode, total } from "../nodes.js";
import { type Coupling, type Sampler, sampler } from "./potential.js";
import { CONSTANT, COUPLED, dependences, splitTerms } from "./terms.js";

/** Operations at each node that take about as long as fetching a stored value. */
const CHEAP_OPERATIONS = 8;
const CHEAP_FUNCTIONS: ReadonlySet<string> = new Set(["add", "sub", "mul", "neg", "abs", "abs2", "min", "max"]);

/** With an axis this many decades from 1, as in SI units, a product such as x²y²z² can leave the range of f32. */
const SAFE_DECADES = 3.5;
/** Nodes computed on the host between writes. */
const HOST_BLOCK = 2 ** 16;

/** coupling + correction: an expression of 1D vectors if that is cheap to recompute, and otherwise one new field. */
export async function remainderOf(
  grid: Grid,
  { values, field: own, at }: Coupling,
  correction: Expression,
  keep: Scope["keep"],
): Promise<Expression> {
  if (own) return keep(await grid.sample(add(own, correction), { key: "potential" }));
  if (isExpression(values) && !risksRange(grid)) {
    const factored = factorExponentials(grid, values);
    if (operations(grid, factored) <= CHEAP_OPERATIONS) return add(factored, correction);
    return keep(await grid.sample(add(factored, correction), { key: "potential" }));
  }
  const field = keep(isExpression(values) ? grid.field() : await grid.sample(values, { key: "potential" }));
  if (isExpression(values)) await writeFromHost(field, at);
  grid.assign(field, add(field, correction));
  return field;
}

function risksRange({ axes, precision, single }: Grid): boolean {
  if (precision === "f64" && !single) return false;
  return axes.some(({ weights }) => Math.abs(Math.log10(total(weights))) > SAFE_DECADES);
}

async function writeFromHost(field: Field, at: Sampler): Promise<void> {
  const { shape, size } = field;
  for (let offset = 0; offset < size; offset += HOST_BLOCK) {
    let stride = size;
    const nodes = shape.map((length) => {
      stride /= length;
      return new Int32Array(Math.min(HOST_BLOCK, size - offset)).map(
        (_, i) => Math.floor((offset + i) / stride) % length,
      );
    });
    await field.write(at(nodes), { offset });
  }
}

/** The operations at each node, given that whatever depends on one coordinate is computed ahead. */
function operations({ names }: Grid, expression: Expression): number {
  const dependenceOf = dependences(names);
  const seen = new Set<Expression>();
  const count = (part: Expression): number => {
    if (dependenceOf(part) !== COUPLED || seen.has(part)) return 0;
    seen.add(part);
    const { name, args } = part as Call;
    const [, last] = args;
    const isSmallPower = name === "pow" && (last === 2 || last === 3 || last === 4);
    const isCheap = CHEAP_FUNCTIONS.has(name) || isSmallPower || (name === "div" && dependenceOf(last) === CONSTANT);
    return args.reduce((sum: number, arg) => sum + count(arg), isCheap ? Math.max(args.length - 1, 1) : Infinity);
  };
  return count(expression);
}

/** Writes the exponential of a separable function, such as a Gaussian, as a product of 1D vectors. */
function factorExponentials(grid: Grid, expression: Expression): Expression {
  const dependenceOf = dependences(grid.names);
  const done = new Map<Expression, Expression>();
  const visit = (part: Expression): Expression => {
    if (dependenceOf(part) !== COUPLED) return part;
    const { name, args } = part as Call;
    const result = done.get(part) ?? ((name === "exp" && asProduct(grid, args[0])) || call(name, ...args.map(visit)));
    done.set(part, result);
    return result;
  };
  return visit(expression);
}

function asProduct(grid: Grid, exponent: Expression): Expression | undefined {
  const terms = isComplex(exponent) ? undefined : splitTerms(exponent, grid.names);
  if (!terms || terms.has(COUPLED)) return undefined;
  const corner = oneNode(grid.shape.map(() => 0));
  let [top] = sampler(grid, terms.get(CONSTANT) ?? 0)(corner);
  const factors = grid.names.flatMap((name, k) => {
    if (!terms.has(name)) return [];
    const values = sampler(grid, terms.get(name) ?? 0)(linesThrough(grid, corner, k));
    // Each factor peaks at 1, so none overflows.
    const peak = -least(values.map((value) => -value));
    top += peak;
    const factor = values.map((value) => Math.exp(value - peak));
    return along(k, factor);
  });
  // With a large peak, a factor could underflow where the product does not.
  return Math.abs(top) < 20 ? mul(Math.exp(top), ...factors) : undefined;
}
