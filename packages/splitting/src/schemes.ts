import { InputError, requireInteger } from "@sem/core";
import { gaussLegendre } from "./gauss.js";

/**
 * A step h for H = A + B, as a table: A acts for a₁h, then B for b₁h, then A for a₂h, and so on. The two lists have
 * one length and each adds up to 1. A coefficient 0 costs nothing.
 */
export interface Scheme {
  /** The shares of the step for which A, the separable operator, acts. */
  readonly a: readonly number[];
  /** The shares of the step for which B, the pointwise rest, acts. */
  readonly b: readonly number[];
}

/** The schemes that are built in. */
export const SCHEME_NAMES = ["lie", "strang", "qhop", "yoshida", "magnus2", "blanes-moan4", "blanes-moan6"] as const;

/** The name of a scheme that is built in. */
export type SchemeName = (typeof SCHEME_NAMES)[number];

const DEFAULT_NODES = 3;
const MOST_NODES = 1000;
/** How far from 1 the sum of a list may be. */
const SUM_SLACK = 1e-12;

/** Strang, "On the construction and comparison of difference schemes", with B outside. */
const STRANG: Scheme = { a: [0, 1], b: [0.5, 0.5] };

/** A table, or for a family the table with a given number of nodes. */
const TABLES: Readonly<Record<SchemeName, Scheme | ((nodes: number) => Scheme)>> = {
  // Trotter, "On the product of semi-groups of operators".
  lie: { a: [1], b: [1] },
  strang: STRANG,
  yoshida: tripleJump(STRANG),
  // Liu and Zhang, "A simple GPU-accelerated solver for the Schrödinger operator with applications to ground states and
  // Hamiltonian simulation", (5.2) and (5.3).
  qhop,
  magnus2: (nodes) => tripleJump(qhop(nodes)),
  // Blanes and Moan, "Practical symplectic partitioned Runge–Kutta and Runge–Kutta–Nyström methods": SRKN₆ᵇ and S₁₀.
  "blanes-moan4": {
    a: [0, ...palindrome([0.245298957184271, 0.60487266571108], 2)],
    b: palindrome([0.0829844064174052, 0.396309801498368, -0.0390563049223486], 1),
  },
  "blanes-moan6": {
    a: [0, ...palindrome([0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175], 2)],
    b: palindrome([0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569, 0.54196067845078], 1),
  },
};

const ORDERS: Readonly<Record<SchemeName, number>> = {
  ...{ lie: 1, strang: 2, qhop: 2, yoshida: 4, magnus2: 4 },
  ...{ "blanes-moan4": 4, "blanes-moan6": 6 },
};

/** The order of a named scheme. Of a table it is the least that it can have: 2 if its terms in h² cancel, and else 1. */
export function orderOf(scheme: SchemeName | Scheme): number {
  if (typeof scheme === "string") return ORDERS[scheme];
  const meanTime = sum(scheme.b.map((share, k) => share * sum(scheme.a.slice(0, k + 1))));
  return Math.abs(meanTime - 0.5) < SUM_SLACK ? 2 : 1;
}

/** The table of a named scheme, or a table of one's own once it is checked. `nodes` is the M of qHOP and Magnus-2 (3). */
export function splittingScheme(scheme: SchemeName | Scheme, nodes?: number): Scheme {
  const isTable = typeof scheme === "object" && scheme !== null;
  if (!isTable && !SCHEME_NAMES.includes(scheme)) {
    throw new InputError("scheme", `is ${scheme}; use one of ${SCHEME_NAMES.join(", ")}, or a table { a, b }.`);
  }
  const table = isTable ? checked(scheme) : TABLES[scheme];
  if (typeof table !== "function") {
    if (nodes === undefined) return { a: [...table.a], b: [...table.b] };
    throw new InputError("nodes", "belongs to the schemes qhop and magnus2; remove it, or choose one of them.");
  }
  requireInteger("nodes", nodes ?? DEFAULT_NODES, 1, MOST_NODES);
  return table(nodes ?? DEFAULT_NODES);
}

function checked({ a, b }: Scheme): Scheme {
  for (const [name, list] of Object.entries({ a, b })) {
    if (!Array.isArray(list) || !list.every(Number.isFinite)) {
      throw new InputError(`scheme.${name}`, "is not a list of finite numbers; give the shares of the step.");
    }
    if (Math.abs(sum(list) - 1) > SUM_SLACK) {
      throw new InputError(`scheme.${name}`, `adds up to ${sum(list)}; make it add up to 1, to 12 digits or more.`);
    }
  }
  if (a.length !== b.length) {
    throw new InputError("scheme.b", `has ${b.length} entries and a has ${a.length}; fill the shorter list with 0.`);
  }
  return { a, b };
}

/** B acts at the Gauss nodes of the step, with their weights, and A between them. One node gives Strang with A outside. */
function qhop(count: number): Scheme {
  const { nodes, weights } = gaussLegendre(count);
  return {
    a: [...nodes, 1].map((node, k) => (node - (nodes[k - 1] ?? -1)) / 2),
    b: [...weights.map((weight) => weight / 2), 0],
  };
}

/** Three steps of a symmetric scheme gain two orders: Yoshida, "Construction of higher order symplectic integrators". */
function tripleJump({ a, b }: Scheme): Scheme {
  const outer = 1 / (2 - Math.cbrt(2));
  const jumps = (list: readonly number[]): number[] =>
    [outer, 1 - 2 * outer, outer].flatMap((jump) => list.map((share) => jump * share));
  return { a: jumps(a), b: jumps(b) };
}

/** `start`, then one or two equal entries that bring the sum to 1, then `start` backwards. */
function palindrome(start: readonly number[], middle: 1 | 2): number[] {
  return [...start, ...Array(middle).fill((1 - 2 * sum(start)) / middle), ...start.toReversed()];
}

function sum(list: readonly number[]): number {
  return list.reduce((total, value) => total + value, 0);
}
