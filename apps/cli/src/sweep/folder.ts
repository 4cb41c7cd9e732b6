import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Team } from "@sem/core";
import { csvText, lineChart } from "@sem/io";
import { Folder } from "@sem/io/node";
import type { Problem } from "@sem/problem";
import { Claim, RECORD } from "../output/folder/claim.js";
import type { OutputSetting } from "../output/index.js";
import { FORMAT_VERSION, jsonText, movedProblem, repeatCommand, versions } from "../output/record.js";
import { writePage } from "../output/report/page.js";
import { WIDTH } from "../output/report/row.js";
import type { RunFlags } from "../run/problem.js";
import { columnsOf, formatSweep, type SweepResult } from "./table.js";

const TABLE = "sweep.csv";
const POINT = /^point-\d+$/;
/** The table is written this often at most while it grows. */
const WRITINGS = 200;

/** The folder of a sweep: its table and plots, and a folder for each point. */
export class SweepFolder {
  readonly #claim: Claim;
  readonly #problem: Problem;
  readonly #points: readonly string[];
  readonly #flags: RunFlags;
  /** The folders of points that were there at the start. */
  #found: readonly string[] = [];

  private constructor(claim: Claim, problem: Problem, count: number, flags: RunFlags) {
    this.#claim = claim;
    this.#problem = problem;
    this.#points = Array.from({ length: count }, (_, k) => `point-${`${k + 1}`.padStart(3, "0")}`);
    this.#flags = flags;
  }

  /** Tries the folder, and refuses one that holds a result. */
  static async open(
    path: string,
    { problem, team }: Pick<OutputSetting, "problem" | "team">,
    count: number,
    flags: RunFlags,
  ): Promise<SweepFolder> {
    const { overwrite, resume } = flags;
    const entries = await readdir(path, { withFileTypes: true }).catch(() => []);
    const found = entries.filter((entry) => entry.isDirectory() && POINT.test(entry.name)).map(({ name }) => name);
    const rights = { overwrite, resume, problem, resumable: found.length > 0 };
    const claim = new Claim(await Folder.open(path, { team }), rights, [RECORD, TABLE, "problem.json", "report.html"]);
    const folder = new SweepFolder(claim, problem, count, flags);
    folder.#found = found;
    if (overwrite && !resume) await folder.#clearPoints(team);
    return folder;
  }

  /** The path of a point's own folder. */
  pointAt(index: number): string {
    return join(this.#claim.folder.path, this.#points[index]);
  }

  /** Whether an earlier run began this point. */
  wasStarted(index: number): boolean {
    return this.#found.includes(this.#points[index]);
  }

  /** Writes the table so far, unless a long one has hardly grown. */
  async update(found: SweepResult): Promise<void> {
    if (found.sweep.values.length % Math.ceil(this.#points.length / WRITINGS) === 0) await this.#writeTable(found);
  }

  /** Writes the table, the record and the report. `file` is the problem file. */
  async finish(found: SweepResult, file: string): Promise<void> {
    const [claim, problem] = [this.#claim, this.#problem];
    const { constant, values, results } = found.sweep;
    await this.#writeTable(found);
    const moved = movedProblem({ problem, result: results[0] }, file, claim.folder.path);
    await claim.write("problem.json", jsonText(moved));
    const repeat = repeatCommand(results[0], this.#flags);
    const record = {
      formatVersion: FORMAT_VERSION,
      ...found,
      points: this.#points,
      versions: versions(),
      repeat,
      problem,
    };
    await claim.write(RECORD, jsonText(record));
    if (this.#flags.pictures === false) return;
    const columns = columnsOf(found);
    const pictures = [...new Set(columns.map(({ group }) => group))].map((group, index): [string, string] => {
      const members = columns.filter((column) => column.group === group);
      const curves = members.map(({ name, values: own }) => ({
        name,
        x: values,
        y: results.map(({ converged }, k) => (converged ? (own[k] ?? NaN) : NaN)),
      }));
      const x = { label: constant, log: (problem.sweep as { spacing?: string }).spacing === "log" && values[0] > 0 };
      const y = { label: group, log: members.every(({ kind }) => kind === "error") };
      return [`sweep-${index + 1}`, lineChart({ title: group, x, y, curves, width: WIDTH.chart })];
    });
    const failed = results.filter(({ converged }) => !converged).length;
    await writePage(claim, {
      title: `Sweep of ${constant}`,
      failure: failed > 0 ? `The plots leave out ${failed} of ${values.length} points.` : undefined,
      warnings: found.warnings,
      summary: formatSweep({ ...found, warnings: [] }),
      rows: [{ heading: "Plots", pictures }],
      links: this.#points.map((name) => `${name}/report.html`),
      record,
    });
  }

  #writeTable(found: SweepResult): Promise<void> {
    const { constant, values, results } = found.sweep;
    const columns = columnsOf(found);
    const names = [...columns.map(({ name }) => name), "converged", "residual", "solves", "folder"];
    const rows = results.map(({ converged, residual, solves }, k) => [
      ...[values[k], ...columns.map((column) => column.values[k])],
      ...[converged, residual, solves, this.#points[k]],
    ]);
    const first = names.includes(constant) ? `constants.${constant}` : constant;
    return this.#claim.write(TABLE, csvText([[first, ...names], ...rows]));
  }

  /** Removes our files of an earlier sweep's points, which would otherwise pass for those of this one. */
  async #clearPoints(team?: Team): Promise<void> {
    const { folder } = this.#claim;
    await folder.remove([RECORD, TABLE]);
    for (const name of this.#found) {
      const point = join(folder.path, name);
      for (const path of [join(point, "checkpoint"), point])
        if (existsSync(path)) await (await Folder.open(path, { team })).erase();
    }
  }
}
