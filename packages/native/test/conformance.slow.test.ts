import { testBackend } from "@sem/backend-kit";
import { native } from "@sem/native";
import { describe, test } from "vitest";
import { loadAddon } from "../src/addon.js";

describe.each(loadAddon().instructionSets.map(({ name }) => name))("%s", (instructionSet) => {
  testBackend(() => native({ instructionSet, threads: 2 }), test);
});
