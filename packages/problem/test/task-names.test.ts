import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { TASKS } from "../src/tasks/table.js";

const root = fileURLToPath(new URL("../../../", import.meta.url));
const SOURCES = ["packages/problem/src", "apps/cli/src", "apps/site/playground"];
const HOME = "packages/problem/src/tasks";
const NAMES = Object.keys(TASKS);

/**
 * The places where a script decides by a task's name. It may hold one only to state a problem, as in `task: "solve"`, or
 * as the noun of a count, as in "3 solves".
 */
function nameTests(script) {
  const found = [];
  const nameOf = (node) => (ts.isPropertyAccessExpression(node) ? node.name : node).text;
  const isName = (node) => ts.isStringLiteralLike(node) && NAMES.includes(node.text);
  const statesProblem = ({ parent }) => ts.isPropertyAssignment(parent) && parent.name.text === "task";
  const isCounted = ({ parent }) => ts.isCallExpression(parent) && parent.expression.text === "formatCount";
  const isTask = (node) => nameOf(node) === "task";
  const visit = (node) => {
    const tests =
      (isName(node) && !statesProblem(node) && !isCounted(node)) ||
      (ts.isObjectLiteralExpression(node) &&
        node.properties.filter(({ name }) => NAMES.includes(name?.text)).length > 1) ||
      (ts.isPropertyAccessExpression(node) &&
        (isTask(node.expression) ? node.name.text in String.prototype : node.expression.text === "TASKS")) ||
      (ts.isCallExpression(node) && nameOf(node.expression) === "test" && node.arguments.some(isTask));
    if (tests) found.push(node.getText());
    else node.forEachChild(visit);
  };
  visit(ts.createSourceFile("script.ts", script, ts.ScriptTarget.Latest, true));
  return found;
}

/** A component's script, and the expressions in its template. */
function scriptsOf(path, text) {
  if (!path.endsWith(".vue")) return [text];
  const parts = text.matchAll(/<script[^>]*>(.*?)<\/script>|(?:v-[\w-]+|[:@][\w.-]+)="([^"]*)"|\{\{(.*?)\}\}/gs);
  return [...parts].map(([, ...groups]) => groups.find(Boolean) ?? "");
}

const files = SOURCES.flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => /\.(ts|vue)$/.test(name))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
).map((path) => [path, readFileSync(join(root, path), "utf8")]);

const folderOf = (path) => (path.startsWith(`${HOME}/`) && path.split("/").length > 5 ? path.split("/")[4] : undefined);

test.each([
  ["a.ts", 'if (result.task === "evolve") play();'],
  ["a.ts", 'switch (kind) { case "solve": break; }'],
  ["a.ts", '["cahn-hilliard", "other"].includes(name)'],
  ["a.ts", 'const TITLES = { solve: "Solution", evolve: "Evolution" };'],
  ["a.ts", 'problem.task.endsWith("state")'],
  ["a.ts", "/cahn/.test(task)"],
  ["a.ts", "own === TASKS.solve"],
  ["a.vue", `<template><div v-if="layout.task === 'evolve'" /></template>`],
])("the search finds the test of a name in %s: %s", (path, text) => {
  expect(scriptsOf(path, text).flatMap(nameTests)).toHaveLength(1);
});

test("no file outside the tasks' folders and their table tests a task's name", () => {
  const outside = files.filter(([path]) => !folderOf(path) && path !== `${HOME}/table.ts`);
  expect(outside.length).toBeGreaterThan(100);
  const found = outside.flatMap(([path, text]) =>
    scriptsOf(path, text)
      .flatMap(nameTests)
      .map((code) => `${path}: ${code}`),
  );
  expect(found, "Give the task a trait, and read that.").toEqual([]);
});

test("only the table imports from a task's folder", () => {
  const found = files.flatMap(([path, text]) =>
    [...text.matchAll(/"(\.\.?\/[^"]*)"/g)]
      .map(([, specifier]) => folderOf(posix.join(posix.dirname(path), specifier)))
      .filter((folder) => folder && folder !== folderOf(path))
      .map(() => path),
  );
  expect([...new Set(found)]).toEqual([`${HOME}/table.ts`]);
});

test("at most six files lie loose in the sources", () => {
  expect(files.filter(([path]) => posix.dirname(path) === SOURCES[0]).length).toBeLessThanOrEqual(6);
});
