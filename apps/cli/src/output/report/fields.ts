/** The pictures of the states, the modes and the views. */

import type { Field } from "@sem/core";
import { type Quantity, type Section, sectionPicture } from "@sem/io/internal";
import { pngUrl } from "@sem/io/node";
import { density } from "@sem/schrodinger";
import { type Contents, directionsOf } from "../folder/contents.js";
import { componentsOf, cutsOf, planesOf, sectionOf, viewCuts } from "./cuts.js";
import { type Row, WIDTH } from "./row.js";

/** A row stops at the first field or component that brings it to this many pictures. */
const MOST_PICTURES = 24;
const PHASE_NOTE = "In a map of the phase, the brightness is the modulus.";

/** How a field is called in titles and files, and whether its density says more than its value. */
interface Subject {
  readonly stem: string;
  readonly symbol: string;
  readonly subject?: string;
  readonly dense?: boolean;
  readonly unsigned?: boolean;
}

type Picture = Row["pictures"][number];

/** A row for the views, one for the states and one for the modes. */
export async function fieldRows(contents: Contents): Promise<Row[]> {
  const { traits, grid, states, modes, views } = contents;
  const { symbol } = traits.field;
  const shown: Picture[] = [];
  for (const { name, stem, view } of views) {
    const own = { stem: `view-${stem}`, symbol: view.integral === undefined ? symbol : "density", unsigned: true };
    shown.push(...(await draw(viewCuts(view), { ...own, subject: `(${name})` })));
  }
  const dense = traits.pictures.quantities[0] === "density";
  const several = states.length > 1;
  const main = await fieldRow(
    contents,
    `${traits.pictures.heading}${several ? "s" : ""}`,
    states.map((field, k) => [
      field,
      several
        ? { stem: `state-${k}`, symbol, subject: `of state ${k}` }
        : { stem: "field", symbol, dense, unsigned: true },
    ]),
  );
  const directions = directionsOf(grid);
  const marginals: Picture[] = [];
  if (directions.length > 3 && traits.pictures.marginals && main.pictures.length > 0) {
    for (const [k, axes] of planesOf(directions).entries()) {
      const section = sectionOf(await density(grid, states[0], { axes, points: 120 }));
      const subject = several ? "of state 0" : undefined;
      marginals.push(...(await draw([section], { stem: `density-${k}`, symbol: "density", subject, unsigned: true })));
    }
  }
  const amplitudes = modes.flatMap((pair, k) =>
    pair.map(
      (field, part) =>
        [field, { stem: `mode-${k}-${"uv"[part]}`, symbol: "uv"[part], subject: `of mode ${k}` }] as const,
    ),
  );
  return [
    { heading: "Views", note: phaseNote(shown), pictures: shown },
    main,
    {
      heading: "Densities",
      note: marginals.length > 0 ? `|${symbol}|² is integrated over the other coordinates.` : "",
      pictures: marginals,
    },
    await fieldRow(contents, "Modes", amplitudes),
  ];
}

async function fieldRow(
  { grid, result }: Contents,
  heading: string,
  fields: readonly (readonly [Field, Subject])[],
): Promise<Row> {
  const components = directionsOf(grid).length > 0 ? componentsOf(grid) : [];
  const parts = fields.flatMap((field) => components.map((component, k) => [...field, component, k] as const));
  const pictures: Picture[] = [];
  const notes = new Set<string>();
  for (const [field, subject, component, k] of parts) {
    if (pictures.length >= MOST_PICTURES) {
      notes.add("Only the first are drawn; the .npy file has all.");
      break;
    }
    const sections = (await cutsOf(grid, field, component)).map((section) => ({ ...section, time: result.time }));
    if (sections.length === 0) notes.add("Values that are not finite cannot be drawn.");
    const part = {
      stem: `${subject.stem}-component-${k}`,
      subject: `${subject.subject ? `${subject.subject},` : "of"} component ${k}`,
    };
    pictures.push(...(await draw(sections, { ...subject, ...(components.length > 1 && part) })));
  }
  return { heading, note: [phaseNote(pictures), ...notes].join(" ").trim(), pictures };
}

/** Files are named by the place of a section in the list, which no user's name can spoil. */
async function draw(sections: readonly Section[], { stem, dense, ...naming }: Subject): Promise<Picture[]> {
  const pictures: Picture[] = [];
  if (sections.length === 0) return pictures;
  const flat = sections[0].axes.length === 1;
  const complex = sections.some(({ imaginary }) => imaginary);
  const real: Quantity[] = dense ? ["density"] : ["value"];
  const quantities: Quantity[] = !complex ? real : flat ? (dense ? ["density", "value"] : real) : ["density", "phase"];
  for (const quantity of quantities) {
    for (const [k, section] of sections.entries()) {
      const svg = await sectionPicture({
        ...naming,
        section,
        quantity,
        image: pngUrl,
        width: flat ? WIDTH.chart : WIDTH.map,
      });
      pictures.push([`${stem}${sections.length > 1 ? `.cut${k}` : ""}.${quantity}`, svg]);
    }
  }
  return pictures;
}

function phaseNote(pictures: readonly Picture[]): string {
  return pictures.some(([stem]) => stem.endsWith(".phase")) ? PHASE_NOTE : "";
}
