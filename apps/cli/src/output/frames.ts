import type { Field, Grid } from "@sem/core";
import { csvText, vtkCollection, writeNpy, writeVtk } from "@sem/io";
import type { Claim } from "./claim.js";
import { samplesOf } from "./contents.js";
import { vtkFields } from "./formats.js";
import type { OutputFlags } from "./index.js";

/** Enough for the most samples, so that the names sort by time. */
const DIGITS = 7;

/** The fields of an evolution at its samples. A frame is named by its index in time, so a second visit replaces it. */
export class Frames {
  readonly #claim: Claim;
  readonly #flags: OutputFlags;
  /** The time of each frame so far. */
  readonly #times: number[];

  constructor(claim: Claim, flags: OutputFlags) {
    this.#claim = claim;
    this.#flags = flags;
    this.#times = [...new Set(claim.frames.map(({ time }) => time))].sort((a, b) => Math.abs(a) - Math.abs(b));
  }

  /** Writes the frame of this time in each format that was asked for. */
  async add(grid: Grid, [psi]: readonly Field[], time: number): Promise<void> {
    const { frames, vtk, uniform } = this.#flags;
    if (!frames && !vtk) return;
    // A resumed run goes back to its checkpoint, and `accuracy` to the start.
    this.#times.length = this.#times.findLastIndex((earlier) => Math.abs(earlier) < Math.abs(time)) + 1;
    const stem = stemOf(this.#times.push(time) - 1);
    if (frames) {
      const values = uniform ? samplesOf(grid, psi, uniform) : psi;
      await this.#claim.write({ name: `${stem}.npy`, time }, (write) => writeNpy(write, values));
    }
    if (vtk) {
      const fields = await vtkFields(grid, { psi }, uniform);
      await this.#claim.write({ name: `${stem}.vtr`, time }, (write) => writeVtk(write, fields));
    }
  }

  /** Lists the frames at the times of the result's series, and removes any others. */
  async finish(times: readonly number[]): Promise<void> {
    const claim = this.#claim;
    const wanted = new Set(times);
    await claim.folder.remove(claim.frames.filter(({ time }) => !wanted.has(time)).map(({ name }) => name));
    const list = (ending: string): { file: string; time: number }[] =>
      claim.frames
        .filter(({ name }) => name.endsWith(ending))
        .map(({ name, time }) => ({ file: name, time }))
        .sort((a, b) => (a.file < b.file ? -1 : 1));
    const [grids, arrays] = [list(".vtr"), list(".npy").map(({ file, time }) => [time, file])];
    if (grids.length > 0) await claim.write("frames.pvd", vtkCollection(grids));
    if (arrays.length > 0) await claim.write("frames.csv", csvText([["time", "file"], ...arrays]));
  }
}

function stemOf(index: number): string {
  return `frames/field-${String(index).padStart(DIGITS, "0")}`;
}
