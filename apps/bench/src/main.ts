import { cpus } from "node:os";
import { requireInteger } from "@sem/core";
import { Command } from "commander";
import { BENCHMARKS } from "./benchmarks.js";
import { FIGURE_NAMES, measureFigure } from "./figures.js";

const NAMES = [...BENCHMARKS.map(({ name }) => name), ...FIGURE_NAMES];
const command = new Command("npm run bench --")
  .description(`Times @sem and a peer in turn. The benchmarks:\n${NAMES.join("\n")}`)
  .argument("[names...]", "run only the benchmarks whose names contain one of these")
  .option("--threads <count>", "threads for both sides", Number, 2)
  .option("--rounds <count>", "timed runs of each side", Number, 7)
  .option("--plot <file>", "where the benchmark scaling writes its chart, as SVG")
  .parse();

try {
  const { threads, rounds, plot } = command.opts<{ threads: number; rounds: number; plot?: string }>();
  requireInteger("--threads", threads, 1);
  requireInteger("--rounds", rounds, 1);
  const wanted = command.args;
  const isWanted = (name: string): boolean => wanted.length === 0 || wanted.some((part) => name.includes(part));
  const chosen = BENCHMARKS.filter(({ name }) => isWanted(name));
  if (!NAMES.some(isWanted)) throw new Error("No benchmark has such a name; --help lists them.");
  console.log(`${cpus()[0]?.model}, ${threads} threads, Node ${process.versions.node}, medians of ${rounds} rounds\n`);
  if (chosen.length > 0)
    console.log("| Benchmark | @sem (s) | Peer | Peer (s) | Ratio | Range |\n|---|---|---|---|---|---|");
  for (const { name, peer, measure } of chosen) {
    const { seconds, peerSeconds, ratio, ratioRange } = await measure({ threads, rounds });
    const range = ratioRange.map((end) => end.toFixed(2)).join("–");
    const cells = [name, seconds.toPrecision(3), peer, peerSeconds.toPrecision(3), ratio.toFixed(2), range];
    console.log(`| ${cells.join(" | ")} |`);
  }
  for (const name of FIGURE_NAMES.filter(isWanted)) {
    for (const [what, value] of await measureFigure(name, { threads, rounds, plot })) console.log(`${what}: ${value}`);
  }
} catch (error) {
  command.error((error as Error).message);
}
