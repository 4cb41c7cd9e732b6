import { testBackend } from "@sem/backend-kit";
import { test } from "vitest";
import { wasm } from "../src/index.js";

// One thread has no workers and no shared memory.
testBackend(() => wasm({ threads: 1 }), test);
