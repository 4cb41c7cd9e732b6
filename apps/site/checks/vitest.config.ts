import { defineConfig } from "vitest/config";

/** These checks need the built packages and the built site, so `npm test` leaves them to `npm run test:site`. */
export default defineConfig({
  root: import.meta.dirname,
  cacheDir: "../node_modules/.vite",
  test: { pool: "forks", fileParallelism: false, maxConcurrency: 2, testTimeout: 180_000, hookTimeout: 300_000 },
});
