// The first promise: a program, a command or a problem file written for a release works in every later one.
import { describe, expect, test } from "vitest";
import { apiBreaks } from "../../promise/api-breaks.js";
import { commandLineBreaks } from "../../promise/command-line.js";
import { readReleases, surfaceOf } from "../../promise/releases.js";
import { schemaBreaks } from "../../promise/schema.js";
import { ROOT } from "../../tarballs.js";

/** The unions that may gain members although programs receive them. Each needs a reason. */
const OPEN_UNIONS = [
  // Programs name a function in order to call it. Core lowers it to primitives, so no driver meets a new one.
  "@sem/core: FunctionName",
];

const today = surfaceOf(ROOT);

describe.each(readReleases())("since release $name", ({ api, commandLine, schema }) => {
  test("the API has only grown", () => expect(apiBreaks(api, today.api, OPEN_UNIONS)).toEqual([]));

  test("the command's flags have only grown", () => {
    expect([...commandLineBreaks(commandLine, today.commandLine)]).toEqual([]);
  });

  test("the problem file's keys have only grown", () => expect(schemaBreaks(schema, today.schema)).toEqual([]));
});
