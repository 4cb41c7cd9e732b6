import ts from "typescript";

/** Those of a strict program that uses the packages. */
const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts", "lib.dom.d.ts"],
  types: [],
};

/** A program of files on disk, and of `texts` by their names. */
export function createProgram(files: readonly string[], texts: Readonly<Record<string, string>> = {}): ts.Program {
  const host = ts.createCompilerHost(OPTIONS, true);
  const { readFile } = host;
  host.readFile = (name) => texts[name] ?? readFile(name);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  return ts.createProgram([...files, ...Object.keys(texts)], OPTIONS, host);
}
