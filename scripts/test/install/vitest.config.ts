import { defineConfig } from "vitest/config";

// These files end in .install.ts, so that `npm test` leaves them out.
export default defineConfig({
  test: { include: ["scripts/test/install/*.install.ts"], maxWorkers: 2, testTimeout: 600_000, hookTimeout: 600_000 },
});
