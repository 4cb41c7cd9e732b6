import type { LineChart } from "@sem/io";
import type { Lab, Size } from "./lab.js";

/** How a value of ours stands to the paper's. */
export type Verdict = "agrees" | "better" | "differs" | "other grid" | "not run" | "no value to compare";

/** One value of the paper beside ours. */
export interface Row {
  readonly label: string;
  /** As the paper prints it. */
  readonly paper: string;
  readonly ours: string;
  /** The grid that ours was computed on. */
  readonly grid: string;
  readonly verdict: Verdict;
}

/** What reproducing a table or a figure gave. */
export interface Findings {
  readonly rows: readonly Row[];
  /** Drawn, and written as CSV, by name. */
  readonly charts?: Readonly<Record<string, LineChart>>;
  /** Written as CSV, by name: a header, then rows of numbers. */
  readonly data?: Readonly<Record<string, readonly (readonly (string | number)[])[]>>;
}

/** A table or a figure of the paper. */
export interface Exhibit {
  /** Such as `table-5`. */
  readonly name: string;
  readonly title: string;
  /** What the reader must know to judge the rows. */
  readonly note: string;
  reproduce(lab: Lab): Promise<Findings>;
}

/** When two values count as the same. */
export interface Rule {
  /** The relative difference that is allowed. */
  readonly within: number;
  /** Whether a smaller value is an improvement: a count of solves, or an error that is only rounding. */
  readonly lessIsBetter?: boolean;
  /** Whether the value belongs to the paper's grid, so that another grid cannot confirm or refute it. */
  readonly needsGrid?: boolean;
}

/** For iteration counts, which change by a few with the start and the stopping rule. */
export const COUNT: Rule = { within: 0.2, lessIsBetter: true };

/** Compares a value with the paper's, which may be a range such as "33–38", and writes it with as many digits. */
export function compare(label: string, paper: string, ours: number, size: Size, rule: Rule): Row {
  const [low, high = low] = paper.split("–").map(Number);
  const decimals = paper.match(/\.(\d+)/)?.[1].length ?? 0;
  const written = paper.includes("e") ? ours.toExponential(decimals) : ours.toFixed(decimals);
  const near = ours >= low * (1 - rule.within) && ours <= high * (1 + rule.within);
  const unlike = rule.lessIsBetter && ours < low ? "better" : "differs";
  const verdict = rule.needsGrid && !size.own ? "other grid" : near ? "agrees" : unlike;
  return { label, paper, ours: written, grid: gridText(size), verdict };
}

/** A value of ours for which the paper prints no number. */
export function report(label: string, paper: string, ours: string, size: Size): Row {
  return { label, paper, ours, grid: gridText(size), verdict: "no value to compare" };
}

/** A row that was left out. */
export function notRun(label: string, paper: string, why: string): Row {
  return { label, paper, ours: "", grid: why, verdict: "not run" };
}

function gridText({ label, own }: Size): string {
  return own ? `${label}, its own` : label;
}
