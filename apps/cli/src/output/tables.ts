import { type Table, topicsOf } from "@sem/problem/internal";
import type { Contents } from "./folder/contents.js";

/** The tables of a run that have rows, by the stem of their file. */
export function tablesOf({ result, history, grid }: Contents): [string, Table][] {
  const tables: [string, Table][] = [
    ...topicsOf(result).flatMap((topic) => Object.entries(topic.tables?.(result, grid.names) ?? {})),
    ["convergence", [["iteration", "residual"], ...(history.length > 1 ? history.entries() : [])]],
  ];
  return tables.filter(([, rows]) => rows.length > 1);
}
