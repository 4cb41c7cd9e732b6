/** The public API of a built package, as text: its declarations by name, without comments and private members. */
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";

const printer: ts.Printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const isPrivate = (member: ts.ClassElement): boolean =>
  !ts.isConstructorDeclaration(member) &&
  ((member.name && ts.isPrivateIdentifier(member.name)) ||
    (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) !== 0);

/** Keeps tuples and unnamed object types on the line of what they belong to. */
function keepOnOneLine(node: ts.Node): void {
  if (ts.isTupleTypeNode(node) || (ts.isTypeLiteralNode(node) && !ts.isTypeAliasDeclaration(node.parent))) {
    ts.setEmitFlags(node, ts.EmitFlags.SingleLine);
  }
  node.forEachChild(keepOnOneLine);
}

function print(declaration: ts.Declaration): string {
  keepOnOneLine(declaration);
  let node: ts.Node = declaration;
  if (ts.isClassDeclaration(node)) {
    const { modifiers, name, typeParameters, heritageClauses } = node;
    const members = node.members.filter((member) => !isPrivate(member));
    node = ts.factory.updateClassDeclaration(node, modifiers, name, typeParameters, heritageClauses, members);
  }
  const text = printer.printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile());
  if (ts.isVariableDeclaration(node)) return `${node.parent.flags & ts.NodeFlags.Const ? "const" : "let"} ${text};`;
  return text.replace(/^(export )?(declare )?/, "").replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}

/** The report of the package in `folder`, with a section for each entry of its `exports` that has types, but `internal`. */
export function apiReport(folder: string): string {
  const { name, exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const entries = Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) =>
    types && path !== "./internal" ? [{ title: name + path.slice(1), file: resolve(folder, types) }] : [],
  );
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram({ rootNames: entries.map(({ file }) => file), options });
  const checker = program.getTypeChecker();
  const original = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const isOwn = (node: ts.Node): boolean => resolve(node.getSourceFile().fileName).startsWith(resolve(folder, "dist"));
  const byName = (a: ts.Symbol, b: ts.Symbol): number => (a.name < b.name ? -1 : Number(a.name > b.name));

  const exported = new Set<ts.Symbol>();
  const describe = (symbol: ts.Symbol): string[] => {
    const target = original(symbol);
    const [first] = target.declarations ?? [];
    if (!first) throw new Error(`${name} exports ${symbol.name}, which has no declaration. Is it marked @internal?`);
    const typeOnly = target.flags & ts.SymbolFlags.Value && symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
    const form = `export ${typeOnly ? "type " : ""}{ ${target.name}${symbol.name === target.name ? "" : ` as ${symbol.name}`} };`;
    if (!isOwn(first)) return [`${form} // of another package`];
    if (exported.has(target)) return [form];
    exported.add(target);
    const texts = (target.declarations ?? []).map(print);
    return typeOnly || symbol.name !== target.name ? [...texts, form] : texts.map((text) => `export ${text}`);
  };
  const sections = entries.map(({ title, file }) => {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is missing; run "npm run build".`);
    return [`// ${title}`, ...checker.getExportsOfModule(module).toSorted(byName).flatMap(describe)];
  });

  // A type that an export mentions is part of the API, exported or not. The loop takes in those that it adds.
  const reached = new Set(exported);
  const visit = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const [first] = (symbol && original(symbol).declarations) ?? [];
    const topLevel = first && (ts.isVariableDeclaration(first) || (first.parent && ts.isSourceFile(first.parent)));
    if (symbol && topLevel && isOwn(first)) reached.add(original(symbol));
    node.forEachChild(visit);
  };
  for (const symbol of reached) symbol.declarations?.forEach(visit);
  const hidden = [...reached].filter((symbol) => !exported.has(symbol)).sort(byName);
  const mentioned = hidden.flatMap(({ declarations = [] }) => declarations.map(print));
  if (mentioned.length > 0) sections.push(["// Mentioned above, but not exported", ...mentioned]);
  return `${sections.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
