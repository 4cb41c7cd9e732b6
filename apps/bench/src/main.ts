import { cpus } from "node:os";
import { requireInteger } from "@sem/core";
import { Command } from "commander";
import { BENCHMARKS } from "./benchmarks.js";

const command = new Command("npm run bench --")
  .description(`Times @sem and a peer in turn. The benchmarks:\n${BENCHMARKS.map(({ name }) => name).join("\n")}`)
  .argument("[names...]", "run only the benchmarks whose names contain one of these")
  .option("--threads <count>", "threads for both sides", Number, 2)
  .option("--rounds <count>", "timed runs of each side", Number, 7)
  .parse();

try {
  const { threads, rounds } = command.opts<{ threads: number; rounds: number }>();
  requireInteger("--threads", threads, 1);
  requireInteger("--rounds", rounds, 1);
  const wanted = command.args;
  const chosen = BENCHMARKS.filter(({ name }) => wanted.length === 0 || wanted.some((part) => name.includes(part)));
  if (chosen.length === 0) throw new Error("No benchmark has such a name; --help lists them.");
  console.log(`${cpus()[0]?.model}, ${threads} threads, Node ${process.versions.node}, medians of ${rounds} rounds\n`);
  console.log("| Benchmark | @sem (s) | Peer | Peer (s) | Ratio | Range |\n|---|---|---|---|---|---|");
  for (const { name, peer, measure } of chosen) {
    const { seconds, peerSeconds, ratio, ratioRange } = await measure({ threads, rounds });
    const range = ratioRange.map((end) => end.toFixed(2)).join("–");
    const cells = [name, seconds.toPrecision(3), peer, peerSeconds.toPrecision(3), ratio.toFixed(2), range];
    console.log(`| ${cells.join(" | ")} |`);
  }
} catch (error) {
  command.error((error as Error).message);
}
