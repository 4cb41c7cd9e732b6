/** Reads the file of `declarationsOf`. */
import ts from "typescript";
import { DECLARATIONS } from "./declarations.js";

/** One name that an entry point exports. */
export interface Export {
  readonly entry: string;
  readonly name: string;
  /** The name of its declaration. */
  readonly declared: string;
  readonly typeOnly: boolean;
}

export type Declaration =
  | ts.InterfaceDeclaration
  | ts.TypeAliasDeclaration
  | ts.ClassDeclaration
  | ts.FunctionDeclaration
  | ts.VariableDeclaration;

export interface Api {
  /** A name has several if it is overloaded, or both a type and a value. */
  readonly declarations: ReadonlyMap<string, readonly Declaration[]>;
  readonly exports: readonly Export[];
}

export function parseApi(text: string): Api {
  const declarations = new Map<string, Declaration[]>();
  const exports: Export[] = [];
  const { statements } = ts.createSourceFile("api.d.ts", text, ts.ScriptTarget.Latest, true);
  for (const { name: title, body } of statements.filter(ts.isModuleDeclaration)) {
    for (const statement of (body as ts.ModuleBlock).statements) {
      if (title.text === DECLARATIONS) {
        const node = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement;
        const name = (node as Declaration).name?.getText() ?? "";
        declarations.set(name, [...(declarations.get(name) ?? []), node as Declaration]);
        continue;
      }
      const { elements } = (statement as ts.ExportDeclaration).exportClause as ts.NamedExports;
      for (const { name, propertyName = name, isTypeOnly } of elements) {
        exports.push({ entry: title.text, name: name.text, declared: propertyName.text, typeOnly: isTypeOnly });
      }
    }
  }
  return { declarations, exports };
}
