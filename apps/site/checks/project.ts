/** A reader's project, with the built packages installed, in which the examples of pages are run and type-checked. */
import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import ts from "typescript";
import type { ExpectStatic } from "vitest";
import { ROOT } from "../build/paths.js";
import { missingLine, missingNumber } from "./compare.js";
import { programsOf, runCommands, runProblemFile, runProgram, runPython } from "./examples.js";
import type { Block } from "./markdown.js";

export interface Examples {
  readonly page: string;
  readonly blocks: readonly Block[];
}

/** A new temporary folder. */
export function createProject(): string {
  const project = mkdtempSync(join(tmpdir(), "sem-examples-"));
  mkdirSync(join(project, "node_modules"));
  symlinkSync(join(ROOT, "packages"), join(project, "node_modules/@sem"));
  return project;
}

/** Runs the blocks in a new folder, which it returns, and expects the values that the page shows. */
export async function runPage(project: string, { page, blocks }: Examples, expect: ExpectStatic): Promise<string> {
  const folder = mkdtempSync(join(project, "page-"));
  const programs = programsOf(blocks);
  let printed = "";
  for (const block of blocks) {
    const { language, mark, code, line } = block;
    const place = () => `${page}:${line}, after this output:\n${printed}\n`;
    const program = programs.get(block);
    if (program !== undefined) {
      printed = await runProgram(folder, program);
      expect(missingNumber(code, printed), place()).toBeUndefined();
    } else if (language === "sh") printed = await runCommands(folder, code);
    else if (language === "python") printed = await runPython(folder, code);
    else if (language === "yaml") printed = await runProblemFile(folder, code, blocks);
    else if (mark === "output") {
      expect(code.trim(), place()).not.toBe("");
      expect(missingLine(code, printed), place()).toBeUndefined();
    } else expect(["text", "json"], `${page}:${line} is in a language that nothing runs`).toContain(language);
  }
  return folder;
}

/** The number of TypeScript programs in the pages, and their type errors. */
export function checkTypes(project: string, pages: readonly Examples[]): { count: number; errors: string } {
  const files: string[] = [];
  for (const { page, blocks } of pages) {
    for (const [{ line, language }, program] of programsOf(blocks)) {
      if (language !== "ts") continue;
      const file = join(project, `${page.replaceAll("/", "-")}-${line}.mts`);
      writeFileSync(file, program);
      files.push(file);
    }
  }
  const program = ts.createProgram(files, {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ESNext,
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
  });
  return {
    count: files.length,
    errors: ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({})),
  };
}
