/** The public API of a built workspace as one file of declarations, which needs no other file. */
import { join } from "node:path";
import ts from "typescript";
import { type Entry, entriesOf, exportsOf, isPrivate, isTypeOnly, original, printed, topLevel } from "../exports.js";
import { readWorkspace } from "../workspace.js";
import { createProgram } from "./compiler.js";

/** The module of that file which holds the declarations. Each entry point is a module that exports some of them. */
export const DECLARATIONS = "declarations";

/** It stands for all that a class hides, and keeps the class nominal. */
const BRAND: ts.ClassElement = ts.factory.createPropertyDeclaration(
  undefined,
  ts.factory.createPrivateIdentifier("#private"),
  undefined,
  undefined,
  undefined,
);

/** `symbols` and all that their declarations mention, each under a name that no other, and no global, has. */
function nameAll(symbols: readonly ts.Symbol[], checker: ts.TypeChecker): Map<ts.Symbol, string> {
  const reached = new Set(symbols);
  const taken = new Set<string>();
  const visit = (node: ts.Node): void => {
    if (isPrivate(node)) return;
    const found = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const symbol = found && original(found, checker);
    if (symbol && topLevel(symbol).length > 0) reached.add(symbol);
    else if (symbol && symbol.flags & ts.SymbolFlags.Type) taken.add(symbol.name);
    node.forEachChild(visit);
  };
  for (const symbol of reached) topLevel(symbol).forEach(visit);
  const names = new Map<ts.Symbol, string>();
  for (const symbol of reached) {
    let name = symbol.name;
    for (let count = 2; taken.has(name); count++) name = `${symbol.name}_${count}`;
    taken.add(name);
    names.set(symbol, name);
  }
  return names;
}

/** A declaration with the new names. */
function renamed(declaration: ts.Declaration, names: ReadonlyMap<ts.Symbol, string>, checker: ts.TypeChecker): ts.Node {
  const { factory } = ts;
  const nameOf = (node: ts.Node): string | undefined => {
    const symbol = checker.getSymbolAtLocation(node);
    return symbol && names.get(original(symbol, checker));
  };
  const visit = (node: ts.Node): ts.Node => {
    if (isPrivate(node)) return node;
    const isName = ts.isIdentifier(node) || ts.isQualifiedName(node) || ts.isPropertyAccessExpression(node);
    const name = isName ? nameOf(node) : ts.isImportTypeNode(node) && node.qualifier && nameOf(node.qualifier);
    if (!name) return ts.visitEachChild(node, visit, undefined);
    const identifier = factory.createIdentifier(name);
    if (!ts.isImportTypeNode(node)) return identifier;
    if (node.isTypeOf) return factory.createTypeQueryNode(identifier);
    return factory.createTypeReferenceNode(identifier, ts.visitNodes(node.typeArguments, visit, ts.isTypeNode));
  };
  return visit(declaration);
}

/** It follows re-exports, so it does not show which package or file holds a declaration. */
export function declarationsOf(root: string): string {
  const entries: Entry[] = readWorkspace(root)
    .filter(({ folder }) => folder.startsWith("packages/"))
    .flatMap(({ folder }) => entriesOf(join(root, folder)));
  const program = createProgram(entries.map(({ file }) => file));
  const checker = program.getTypeChecker();
  const exported = entries.map((entry) => exportsOf(entry, program));
  const names = nameAll(
    exported.flat().map((symbol) => original(symbol, checker)),
    checker,
  );

  const declarations = [...names.keys()].flatMap((symbol) => {
    const own = topLevel(symbol);
    if (own.length === 0) throw new Error(`${symbol.name} is exported, but is no declaration of a module.`);
    return own.map((declaration) => printed(declaration, renamed(declaration, names, checker), BRAND));
  });
  const modules = entries.map(({ title }, k) => {
    const specifiers = exported[k].map((symbol) => {
      const name = names.get(original(symbol, checker));
      return `  ${isTypeOnly(symbol, checker) ? "type " : ""}${name === symbol.name ? "" : `${name} as `}${symbol.name},\n`;
    });
    return `declare module "${title}" { export {\n${specifiers.join("")}} from "${DECLARATIONS}"; }`;
  });
  return `${[`declare module "${DECLARATIONS}" {`, ...declarations, "}", ...modules].join("\n")}\n`;
}
