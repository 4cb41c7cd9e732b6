import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type LineChart, lineChart } from "@sem/io";
import type { Exhibit, Findings } from "./exhibit.js";

const HEADING = "# Liu and Zhang's tables and figures\n\nWritten by `npm run paper`.\n";

/** "Table 5" for `table-5`. */
function caption(name: string): string {
  return name[0].toUpperCase() + name.slice(1).replace("-", " ");
}

/** The findings as a section of Markdown, with its columns aligned for a terminal. */
export function formatSection({ name, title, note }: Exhibit, { rows }: Findings): string {
  const cells = [
    ["Case", "Paper", "@sem", "Grid", "Verdict"],
    ...rows.map(({ label, paper, ours, grid, verdict }) => [label, paper, ours, grid, verdict]),
  ];
  const widths = cells[0].map((_, k) => Math.max(...cells.map((row) => row[k].length)));
  const rule = widths.map((width) => "-".repeat(width));
  const lines = cells
    .toSpliced(1, 0, rule)
    .map((row) => `| ${row.map((cell, k) => cell.padEnd(widths[k])).join(" | ")} |`);
  return `## ${caption(name)}: ${title}\n\n${note}\n\n${lines.join("\n")}\n`;
}

/** Writes the charts and the data, and replaces the exhibit's section of tables.md. The other sections stay. */
export function saveFindings(folder: string, exhibits: readonly Exhibit[], exhibit: Exhibit, findings: Findings): void {
  mkdirSync(folder, { recursive: true });
  const save = (name: string, text: string): void =>
    writeFileSync(join(folder, `${exhibit.name}-${name}`), `${text}\n`);
  const saveTable = (name: string, rows: readonly (readonly (string | number)[])[]): void =>
    save(
      `${name}.csv`,
      rows.map((row) => row.map((cell) => (typeof cell === "string" ? `"${cell}"` : cell))).join("\n"),
    );
  let section = formatSection(exhibit, findings);
  for (const [name, chart] of Object.entries(findings.charts ?? {})) {
    save(`${name}.svg`, lineChart(chart));
    saveTable(name, pointsOf(chart));
    section += `\n![${chart.title}](${exhibit.name}-${name}.svg)\n`;
  }
  for (const [name, rows] of Object.entries(findings.data ?? {})) saveTable(name, rows);

  const page = join(folder, "tables.md");
  const sections = [section, ...(existsSync(page) ? readFileSync(page, "utf8").split(/\n(?=## )/) : [])];
  const ordered = exhibits.flatMap(
    ({ name }) => sections.find((text) => text.startsWith(`## ${caption(name)}:`)) ?? [],
  );
  writeFileSync(page, [HEADING, ...ordered].join("\n"));
}

function pointsOf({ x, y, curves }: LineChart): (string | number)[][] {
  const points = curves.flatMap((curve) => Array.from(curve.y, (value, k) => [curve.name, curve.x?.[k] ?? k, value]));
  return [["curve", x.label, y.label], ...points];
}
