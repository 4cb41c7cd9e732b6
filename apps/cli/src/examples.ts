import { readdirSync, readFileSync } from "node:fs";
import { InputError } from "@sem/core";

const FOLDER = new URL("../examples/", import.meta.url);
const ENDING = /\.yaml$/;

function exampleNames(): string[] {
  const files = readdirSync(FOLDER).filter((file) => ENDING.test(file));
  return files.map((file) => file.replace(ENDING, "")).sort();
}

/** The text of an example, or of a table that one reads. */
export function readExample(wanted: string): string {
  if (readdirSync(FOLDER).includes(wanted)) return readFileSync(new URL(wanted, FOLDER), "utf8");
  const names = exampleNames();
  const name = wanted.replace(ENDING, "");
  if (!names.includes(name)) throw new InputError(wanted, `is not an example; use one of ${names.join(", ")}.`);
  return readFileSync(new URL(`${name}.yaml`, FOLDER), "utf8");
}

/** A line for each example, with the comment that opens its file. */
export function listExamples(): string {
  const names = exampleNames();
  const width = Math.max(...names.map((name) => name.length)) + 2;
  const lines = names.map((name) => name.padEnd(width) + readExample(name).split(/\r?\n/)[0].replace(/^# /, ""));
  return `${lines.join("\n")}\n\nTo start from one: sem example NAME > problem.yaml\n`;
}
