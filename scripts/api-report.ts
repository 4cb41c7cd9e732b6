/** The public API of a built package, as text: its declarations by name, without comments and private members. */
import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { byName, entriesOf, exportsOf, isTypeOnly, original, printed, topLevel } from "./exports.js";

/** The report of the package in `folder`, with a section for each entry. What it re-exports is shown as its own. */
export function apiReport(folder: string): string {
  const { name, dependencies = {} } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = entriesOf(folder);
  const others = Object.keys(dependencies)
    .filter((other) => other.startsWith("@sem/"))
    .flatMap((other) => entriesOf(realpathSync(join(folder, "node_modules", other))));
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram({ rootNames: [...entries, ...others].map(({ file }) => file), options });
  const checker = program.getTypeChecker();

  const exported = new Set<ts.Symbol>();
  const describe = (symbol: ts.Symbol): string[] => {
    const target = original(symbol, checker);
    const { declarations = [] } = target;
    if (declarations.length === 0)
      throw new Error(`${name} exports ${symbol.name}, which has no declaration. Is it marked @internal?`);
    const typeOnly = isTypeOnly(symbol, checker);
    const form = `export ${typeOnly ? "type " : ""}{ ${target.name}${symbol.name === target.name ? "" : ` as ${symbol.name}`} };`;
    if (exported.has(target)) return [form];
    exported.add(target);
    const texts = declarations.map((declaration) => printed(declaration));
    return typeOnly || symbol.name !== target.name ? [...texts, form] : texts.map((text) => `export ${text}`);
  };
  const sections = entries.map((entry) => [`// ${entry.title}`, ...exportsOf(entry, program).flatMap(describe)]);

  // A type that an export mentions is part of the API, exported or not. The loop takes in those that it adds.
  const reportedElsewhere = new Set(
    others.flatMap((entry) => exportsOf(entry, program).map((one) => original(one, checker))),
  );
  const isOurs = (node: ts.Node): boolean => !node.getSourceFile().fileName.includes("/node_modules/");
  const reached = new Set(exported);
  const visit = (node: ts.Node): void => {
    const found = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const symbol = found && original(found, checker);
    if (symbol && topLevel(symbol).some(isOurs) && !reportedElsewhere.has(symbol)) reached.add(symbol);
    node.forEachChild(visit);
  };
  for (const symbol of reached) symbol.declarations?.forEach(visit);
  const hidden = [...reached].filter((symbol) => !exported.has(symbol)).sort(byName);
  const mentioned = hidden.flatMap((symbol) => topLevel(symbol).map((declaration) => printed(declaration)));
  if (mentioned.length > 0) sections.push(["// Mentioned above, but not exported", ...mentioned]);
  return `${sections.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
