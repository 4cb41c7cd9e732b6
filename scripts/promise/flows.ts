/** Which way the values of each type pass between a program and the packages. That decides how the type may change. */
import ts from "typescript";
import type { Api } from "./parse-api.js";

/** A program receives results, and supplies arguments and the interfaces that it implements. */
export type Flow = "received" | "supplied";

export const reversed = (flow: Flow): Flow => (flow === "received" ? "supplied" : "received");

/** A type that nothing mentions flows both ways. Only the packages make the instances of a class. */
export function flowsOf({ declarations, exports }: Api): Map<string, Set<Flow>> {
  const flows = new Map<string, Set<Flow>>();
  const reach = (name: string, flow: Flow): void => {
    const own = declarations.get(name) ?? [];
    const way = own.some(ts.isClassDeclaration) ? "received" : flow;
    if (own.length === 0 || flows.get(name)?.has(way)) return;
    flows.set(name, new Set(flows.get(name)).add(way));
    for (const declaration of own) visit(declaration, way);
  };
  const visit = (node: ts.Node, flow: Flow): void => {
    if (ts.isTypeReferenceNode(node)) reach(node.typeName.getText(), flow);
    else if (ts.isExpressionWithTypeArguments(node)) reach(node.expression.getText(), flow);
    else if (ts.isTypeQueryNode(node)) reach(node.exprName.getText(), flow);
    const isInput = ts.isParameter(node) || (ts.isTypeParameterDeclaration(node) && ts.isFunctionLike(node.parent));
    node.forEachChild((child) => visit(child, isInput ? reversed(flow) : flow));
  };

  const isType = (node: ts.Node): boolean => ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
  const names = exports.map(({ declared }) => declared);
  for (const name of names) if (!declarations.get(name)?.every(isType)) reach(name, "received");
  for (const name of names.filter((name) => !flows.has(name))) {
    reach(name, "received");
    reach(name, "supplied");
  }
  return flows;
}
