import { escapeText } from "@sem/io/internal";
import { formatReport } from "../../report.js";
import type { Claim } from "../folder/claim.js";
import { type Contents, directionsOf } from "../folder/contents.js";
import { chartsOf } from "./charts.js";
import { fieldRows } from "./fields.js";
import type { Row } from "./row.js";

/** The page runs no script and fetches nothing. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const STYLE = `
body { max-width: 1224px; margin: 2rem auto; padding: 0 1rem; font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
h1 { margin: 0; font-size: 1.7rem; }
h2 { margin: 2rem 0 0.6rem; padding-bottom: 0.2rem; border-bottom: 1px solid #ddd; font-size: 1.15rem; }
p { margin: 0.4rem 0; color: #555; }
pre { margin: 0.6rem 0; padding: 0.8rem 1rem; border-radius: 6px; background: #f5f6f8; font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
a { margin-right: 1rem; color: #0072b2; white-space: nowrap; }
.alert { padding: 0.5rem 1rem; border-left: 4px solid #e69f00; background: #fff7e6; color: #222; }
.failed { border-color: #c0392b; background: #fdeceb; }
.row { display: flex; flex-wrap: wrap; gap: 12px; align-items: flex-start; }
.row > svg { max-width: 100%; height: auto; break-inside: avoid; }
`;

/** What a report shows. */
export interface Page {
  readonly title: string;
  /** Why the run has not converged, if it has not. */
  readonly failure?: string;
  readonly warnings: readonly string[];
  /** The report of the terminal. */
  readonly summary: string;
  readonly rows: readonly Row[];
  /** Files in folders below, to list with its own. */
  readonly links?: readonly string[];
  readonly record: Readonly<Record<string, unknown>>;
}

/** Writes the report of one run. */
export async function writeReport(claim: Claim, contents: Contents, record: Page["record"]): Promise<void> {
  const { traits, result, grid } = contents;
  await writePage(claim, {
    title: `${traits.title} in ${directionsOf(grid).join(", ")}`,
    failure: result.converged ? undefined : (result.reason ?? ""),
    warnings: result.warnings,
    summary: formatReport({ ...result, reason: undefined, warnings: [] }),
    rows: [...(await fieldRows(contents)), ...chartsOf(contents)],
    record,
  });
}

/** Writes each picture to a file of its own, and `report.html`, which holds them all. */
export async function writePage(claim: Claim, content: Page): Promise<void> {
  const { failure, warnings, summary, rows, links = [], record } = content;
  const files = [...claim.folder.entries.map(({ name }) => name).filter((name) => !name.includes("/")), ...links];
  for (const [stem, svg] of rows.flatMap(({ pictures }) => pictures)) await claim.write(`pictures/${stem}.svg`, svg);
  const title = escapeText(content.title);
  const problem = Object.entries(record.problem as object).map(([key, value]) => problemLines(key, value));
  const page = [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${title}</title>\n<style>${STYLE}</style>\n<h1>${title}</h1>`,
    ...(failure === undefined ? [] : [`<p class="alert failed"><b>Not converged.</b> ${escapeText(failure)}</p>`]),
    ...warnings.map((warning) => `<p class="alert"><b>Warning.</b> ${escapeText(warning)}</p>`),
    `<pre>${escapeText(summary.trim())}</pre>`,
    ...rows.flatMap(rowMarkup),
    `<h2>Problem</h2>\n<pre>${escapeText(problem.join("\n"))}</pre>`,
    `<p>To repeat it in this folder: <code>${escapeText(String(record.repeat))}</code></p>`,
    `<h2>Files</h2>\n<p>${files.map((name) => `<a href="${encodeURI(name)}">${escapeText(name)}</a>`).join(" ")}</p>`,
    "</html>\n",
  ];
  await claim.write("report.html", page.join("\n"));
}

function rowMarkup({ heading, note, pictures }: Row): string[] {
  if (pictures.length === 0 && !note) return [];
  const row = `<div class="row">\n${pictures.map(([, svg]) => svg).join("\n")}\n</div>`;
  return [`<h2>${heading}</h2>`, ...(note ? [`<p>${note}</p>`] : []), row];
}

/** A key of the problem, for a person to read. A section of sections has a line for each. */
function problemLines(key: string, value: unknown): string {
  const isSection = (own: unknown): own is object => typeof own === "object" && own !== null && !Array.isArray(own);
  const entries = (own: object): string[] => Object.entries(own).map(([name, item]) => `${name}: ${flow(item)}`);
  const flow = (own: unknown): string => {
    if (Array.isArray(own)) return `[${own.map(flow).join(", ")}]`;
    return isSection(own) ? `{ ${entries(own).join(", ")} }` : String(own);
  };
  const nested = isSection(value) && Object.values(value).some(isSection);
  return nested ? [`${key}:`, ...entries(value)].join("\n  ") : `${key}: ${flow(value)}`;
}
