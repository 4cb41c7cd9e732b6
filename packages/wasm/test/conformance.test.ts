import { testBackend } from "@sem/backend-kit";
import { describe, test } from "vitest";
import { wasm } from "../src/index.js";

describe.each([1, 2])("with %i threads", (threads) => {
  testBackend(() => wasm({ threads }), test);
});
