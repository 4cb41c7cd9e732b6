import { testBackend } from "@sem/backend-kit";
import { test } from "vitest";
import { wasm } from "../src/index.js";

testBackend(() => wasm({ threads: 2 }), test);
