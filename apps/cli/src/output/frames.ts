import type { Field, Grid } from "@sem/core";
import { csvText, vtkCollection, writeNpy, writeVtk } from "@sem/io";
import type { Claim } from "./folder/claim.js";
import { samplesOf } from "./folder/contents.js";
import { vtkFields } from "./formats.js";
import type { OutputFlags } from "./index.js";

/** Enough for the most samples, so that the names sort by time. */
const DIGITS = 7;

/** The fields of an evolution at its samples. A frame is named by its row of the series, so a second visit replaces it. */
export class Frames {
  readonly #claim: Claim;
  readonly #flags: OutputFlags;
  readonly #name: string;

  /** `name` is that of the field in VTK files. */
  constructor(claim: Claim, flags: OutputFlags, name: string) {
    this.#name = name;
    this.#claim = claim;
    this.#flags = flags;
  }

  /** Writes the frame of this time in each format that was asked for. */
  async add(grid: Grid, [psi]: readonly Field[], time: number, row: number): Promise<void> {
    const { frames, vtk, uniform } = this.#flags;
    const stem = stemOf(row);
    if (frames) {
      const values = uniform ? samplesOf(grid, psi, uniform) : psi;
      await this.#claim.write({ name: `${stem}.npy`, time }, (write) => writeNpy(write, values));
    }
    if (vtk) {
      const fields = await vtkFields(grid, { [this.#name]: psi }, uniform);
      await this.#claim.write({ name: `${stem}.vtr`, time }, (write) => writeVtk(write, fields));
    }
  }

  /** Lists the frames at the times of the result's series, and removes any others. */
  async finish(times: readonly number[]): Promise<void> {
    const claim = this.#claim;
    const endings = [...(this.#flags.frames ? ["npy"] : []), ...(this.#flags.vtk ? ["vtr"] : [])];
    const wanted = new Map(times.flatMap((time, row) => endings.map((ending) => [`${stemOf(row)}.${ending}`, time])));
    const others = claim.frames.filter(({ name, time }) => wanted.get(name) !== time);
    await claim.folder.remove(others.map(({ name }) => name));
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
