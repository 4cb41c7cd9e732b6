/** What the built packages export, as the TypeScript checker sees it. */
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";

/** A public entry point: its specifier, and its file of declarations. */
export interface Entry {
  readonly title: string;
  readonly file: string;
}

/** The entries of the package in `folder` that have types, but `internal`. */
export function entriesOf(folder: string): Entry[] {
  const { name, exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) =>
    types && path !== "./internal" ? [{ title: name + path.slice(1), file: resolve(folder, types) }] : [],
  );
}

export const byName = (a: ts.Symbol, b: ts.Symbol): number => (a.name < b.name ? -1 : Number(a.name > b.name));

export function exportsOf({ file }: Entry, program: ts.Program): ts.Symbol[] {
  const [source, checker] = [program.getSourceFile(file), program.getTypeChecker()];
  const module = source && checker.getSymbolAtLocation(source);
  if (!module) throw new Error(`${file} is missing; run "npm run build".`);
  return checker.getExportsOfModule(module).toSorted(byName);
}

/** The symbol at the end of a chain of imports and exports. */
export function original(symbol: ts.Symbol, checker: ts.TypeChecker): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** Whether a value, such as a class, is exported as a type alone. */
export function isTypeOnly(symbol: ts.Symbol, checker: ts.TypeChecker): boolean {
  if (!(symbol.flags & ts.SymbolFlags.Alias && original(symbol, checker).flags & ts.SymbolFlags.Value)) return false;
  if (symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return true;
  const next = checker.getImmediateAliasedSymbol(symbol);
  return next !== undefined && isTypeOnly(next, checker);
}

/** The declarations at the top of a module. Those of globals, members and type parameters are left out. */
export function topLevel(symbol: ts.Symbol): ts.Declaration[] {
  return (symbol.declarations ?? []).filter((declaration) => {
    const { parent } = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
    return parent && ts.isSourceFile(parent) && ts.isExternalModule(parent);
  });
}

export const isPrivate = (node: ts.Node): boolean =>
  ts.isClassElement(node) &&
  !ts.isConstructorDeclaration(node) &&
  ((node.name && ts.isPrivateIdentifier(node.name)) ||
    (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0);

const printer: ts.Printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** Keeps tuples and unnamed object types on the line of what they belong to. */
function keepOnOneLine(node: ts.Node, parent?: ts.Node): void {
  if (ts.isTupleTypeNode(node) || (ts.isTypeLiteralNode(node) && !(parent && ts.isTypeAliasDeclaration(parent)))) {
    ts.setEmitFlags(node, ts.EmitFlags.SingleLine);
  }
  node.forEachChild((child) => keepOnOneLine(child, node));
}

/** A declaration, or `changed` in its place, without comments. `brand` stands for the private members of a class. */
export function printed(declaration: ts.Declaration, changed: ts.Node = declaration, brand?: ts.ClassElement): string {
  let node = changed;
  keepOnOneLine(node);
  if (ts.isClassDeclaration(node) && node.members.some(isPrivate)) {
    const { modifiers, name, typeParameters, heritageClauses } = node;
    const members = [...(brand ? [brand] : []), ...node.members.filter((member) => !isPrivate(member))];
    node = ts.factory.updateClassDeclaration(node, modifiers, name, typeParameters, heritageClauses, members);
  }
  const text = printer.printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile());
  if (ts.isVariableDeclaration(node))
    return `${declaration.parent.flags & ts.NodeFlags.Const ? "const" : "let"} ${text};`;
  return text.replace(/^(export )?(declare )?/, "").replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}
