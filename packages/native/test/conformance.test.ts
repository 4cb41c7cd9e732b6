import { testBackend } from "@sem/backend-kit";
import { native } from "@sem/native";
import { test } from "vitest";

testBackend(() => native({ threads: 2 }), test);
