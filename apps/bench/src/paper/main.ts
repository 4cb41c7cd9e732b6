import { native } from "@sem/native";
import { Command } from "commander";
import { EXHIBITS } from "./exhibits.js";
import { Lab } from "./lab.js";
import { formatSection, saveFindings } from "./report.js";

const names = EXHIBITS.map(({ name }) => name);
const command = new Command("npm run paper --")
  .description("Recomputes Liu and Zhang's tables and figures, and prints their values beside ours.")
  .argument("[names...]", `only these, of ${names.join(", ")}`)
  .option("--full", "use the paper's own grids where memory allows; some then take hours")
  .option("--out <folder>", "also write tables.md, and the figures as SVG and CSV")
  .parse();

const { full = false, out } = command.opts<{ full?: boolean; out?: string }>();
const unknown = command.args.find((name) => !names.includes(name));
if (unknown) command.error(`There is no "${unknown}"; use ${names.join(", ")}.`, { exitCode: 2 });

const lab = new Lab(await native(), full);
const tally = new Map<string, number>();
for (const exhibit of EXHIBITS.filter(({ name }) => command.args.length === 0 || command.args.includes(name))) {
  const start = performance.now();
  try {
    const findings = await exhibit.reproduce(lab);
    console.log(formatSection(exhibit, findings));
    if (out) saveFindings(out, EXHIBITS, exhibit, findings);
    for (const { verdict } of findings.rows) tally.set(verdict, (tally.get(verdict) ?? 0) + 1);
    console.error(`${exhibit.name} took ${((performance.now() - start) / 1000).toFixed(0)} s.\n`);
  } catch (error) {
    console.error(`${exhibit.name} failed. ${(error as Error).message}\n`);
    process.exitCode = 1;
  }
}
console.log([...tally].map(([verdict, count]) => `${verdict}: ${count}`).join("; "));
lab.backend.dispose();
