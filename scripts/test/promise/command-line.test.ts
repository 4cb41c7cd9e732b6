import { expect, test } from "vitest";
import { commandLineBreaks, commandLineOf } from "../../promise/command-line.js";

const HELP = `Usage: sem

Commands:
  run [options] <file>     run a file
  example|examples [name]  print one
---
Options:
  -j, --json        print JSON
  --backend <name>  where (choices: "auto",
                    "wasm", default: "auto")
  --out <folder>    write there
  --resume          go on from
                    --out
`;

function breaksWith(from, to) {
  const read = (help) =>
    commandLineOf(([word]) => help.split("---")[[undefined, "run"].indexOf(word)]?.replace(/^\n/, "") ?? "");
  expect(HELP).toMatch(from);
  return [...commandLineBreaks(read(HELP), read(HELP.replace(from, to)))];
}

test.each([
  ["a new flag", "  --resume", "  --memory <size>  a limit\n  --resume"],
  ["a new command", "  example|", "  check <file>  check one\n  example|"],
  ["a new choice", '"wasm"', '"wasm", "mpi"'],
  ["choices that become examples", /\(choices:.*\n.*"wasm",/, "auto, wasm or a module ("],
  ["an argument that becomes optional", "<file>", "[file]"],
])("%s is growth", (_, from, to) => expect(breaksWith(from, to)).toEqual([]));

test.each([
  ["sem run --json is gone", "--json", "--yaml"],
  ["sem run -j is gone", "-j, ", ""],
  ["sem examples is gone", "|examples", ""],
  ["sem run --backend wasm is gone", '"wasm", ', '"mpi", '],
  ["sem run --backend wasm is gone", /\(choices:.*\n.*"wasm",/, "auto or a module ("],
  ["sem run --backend no longer defaults to auto", 'default: "auto"', 'default: "wasm"'],
  ["sem run --out now takes only here", "write there", '(choices: "here")'],
  ["sem run --out took required value, and now takes no value", " <folder>", ""],
  ["sem run --resume took no value, and now takes optional value", "--resume", "--resume [step]"],
  ["sem run #2 is new and required", "<file>", "<file> <folder>"],
])("it is a break that %s", (message, from, to) => expect(breaksWith(from, to)).toContain(message));
