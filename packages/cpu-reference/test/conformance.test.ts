import { testBackend } from "@sem/backend-kit";
import { cpuReference } from "@sem/cpu-reference";
import { test } from "vitest";

testBackend(cpuReference, test);
