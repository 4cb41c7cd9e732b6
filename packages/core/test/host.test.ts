import { availableParallelism, totalmem } from "node:os";
import { hostMemory, hostThreads } from "@sem/core/driver";
import { afterEach, expect, test, vi } from "vitest";
import { cpuQuota } from "../src/backend/host.js";

afterEach(() => vi.restoreAllMocks());

const GROUP = "/proc/self/cgroup";
const ROOT = "/sys/fs/cgroup";
const version1 = (quota) => ({
  [`${ROOT}/cpu/cpu.cfs_quota_us`]: quota,
  [`${ROOT}/cpu/cpu.cfs_period_us`]: "100000\n",
});

test.each([
  ["no control group", {}, Infinity],
  ["version 2 without a limit", { [GROUP]: "0::/\n", [`${ROOT}/cpu.max`]: "max 100000\n" }, Infinity],
  ["version 2", { [GROUP]: "0::/\n", [`${ROOT}/cpu.max`]: "150000 100000\n" }, 1.5],
  ["a nested group", { [GROUP]: "0::/a/b\n", [`${ROOT}/a/b/cpu.max`]: "400000 100000\n" }, 4],
  [
    "a tighter parent",
    { [GROUP]: "1:cpu:/c\n0::/a/b\n", [`${ROOT}/a/cpu.max`]: "2 1", [`${ROOT}/a/b/cpu.max`]: "4 1" },
    2,
  ],
  ["version 1", version1("300000\n"), 3],
  ["version 1 without a limit", version1("-1\n"), Infinity],
])("the CPU quota with %s", (_, files, expected) => {
  expect(cpuQuota((path) => files[path] ?? "")).toBe(expected);
});

test("this machine has some threads and memory, and no more than it owns", () => {
  expect(Number.isInteger(hostThreads()) && hostThreads() >= 1 && hostThreads() <= availableParallelism()).toBe(true);
  expect(hostMemory() > 0 && hostMemory() < totalmem()).toBe(true);
});

test("a container's limit bounds the memory", () => {
  vi.spyOn(process.memoryUsage, "rss").mockReturnValue(50e6);
  const limit = vi.spyOn(process, "constrainedMemory").mockReturnValue(60e6);
  expect(hostMemory()).toBe(8.5e6);
  limit.mockReturnValue(40e6);
  expect(hostMemory()).toBe(0);
});
