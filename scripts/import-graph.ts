/** The imports within one package, as a graph of files and as a graph of folders. */
import { posix } from "node:path";
import type { Package } from "./workspace.js";

/** An import that leads from one folder to another. */
export interface Crossing {
  readonly from: string;
  readonly to: string;
  readonly file: string;
  readonly target: string;
}

/** Everything that `next` leads to from `start`, in one step or more. */
export function reachable(start: string, next: (item: string) => readonly string[]): Set<string> {
  const found = new Set(next(start));
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

/** The source file that a relative specifier in `file` names. */
export function resolve(file: string, specifier: string): string {
  return posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");
}

/**
 * One shortest circle from each group of folders that import each other. Imports of types count. Within a folder, each
 * subfolder is a node, and its loose files together are another. An entry point, which is a file at the top that nothing
 * imports, closes no circle. `exempt` lists imports to leave out, as [file, target].
 */
export function folderCircles({ folder, imports }: Package, exempt: readonly (readonly string[])[]): Crossing[][] {
  const edges = [...imports].flatMap(([file, specifiers]) =>
    specifiers.filter((specifier) => specifier.startsWith(".")).map((specifier) => [file, resolve(file, specifier)]),
  );
  const imported = new Set(edges.map(([, target]) => target));
  const crossings = edges
    .filter(([file]) => imported.has(file) || posix.dirname(file) !== `${folder}/src`)
    .filter(([file, target]) => !exempt.some(([a, b]) => a === file && b === target))
    .filter(([file, target]) => imports.has(target) && posix.dirname(file) !== posix.dirname(target))
    .map(([file, target]) => crossingOf(file, target));
  const next = (node: string): string[] => crossings.filter(({ from }) => from === node).map(({ to }) => to);
  const reported = new Set<string>();
  return [...new Set(crossings.map(({ from }) => from))].flatMap((start) => {
    const onward = reachable(start, next);
    if (reported.has(start) || !onward.has(start)) return [];
    for (const node of onward) if (reachable(node, next).has(start)) reported.add(node);
    return [shortestCircle(start, crossings)];
  });
}

/** The two nodes are taken within the innermost folder that holds both files. `a/*` stands for the loose files of a. */
function crossingOf(file: string, target: string): Crossing {
  const [a, b] = [file, target].map((path) => [...posix.dirname(path).split("/"), "*"]);
  const depth = a.findIndex((name, k) => name !== b[k]) + 1;
  return { from: a.slice(0, depth).join("/"), to: b.slice(0, depth).join("/"), file, target };
}

/** By breadth-first search. `start` must lie on a circle. */
function shortestCircle(start: string, crossings: readonly Crossing[]): Crossing[] {
  const paths = new Map<string, Crossing[]>([[start, []]]);
  for (const [node, path] of paths) {
    for (const crossing of crossings.filter(({ from }) => from === node)) {
      if (crossing.to === start) return [...path, crossing];
      if (!paths.has(crossing.to)) paths.set(crossing.to, [...path, crossing]);
    }
  }
  return [];
}
