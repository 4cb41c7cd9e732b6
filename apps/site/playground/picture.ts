/** The picture of a section, as SVG text from `@sem/io`, which escapes all that it is given. */
import { type Quantity, sectionPicture } from "@sem/io/internal";
import type { Result } from "@sem/problem";
import type { Layout, Section } from "./messages.js";

/** A section and how to draw it. */
export interface Scene {
  readonly section: Section;
  readonly layout: Layout;
  readonly quantity: Quantity;
  readonly result?: Result;
}

/** Below this share of the peak, a modulus is taken for 0. */
const FAINT = 1e-3;

/** The quantities of a problem with their names, the best for it first. */
export function quantities({ traits, complex }: Layout): (readonly [Quantity, string])[] {
  const names = { value: complex ? "Real part" : "Value", density: "Density", phase: "Phase", potential: "Potential" };
  return traits.pictures.quantities.filter((own) => complex || own !== "phase").map((own) => [own, names[own]]);
}

/** What a reader needs to be told beside the picture. */
export function caption(scene: Scene): string {
  const { section, quantity } = scene;
  if (quantity === "potential") return "";
  if (largest(moduli(section)) <= FAINT * section.peak) return "The state vanishes here. Move the slice, or turn it.";
  const flat = section.axes.length === 1;
  const potential = flat ? "The grey shape is the potential." : "The grey line is a contour of the potential.";
  const phase = quantity === "phase" && !flat ? "The colour is the phase, and the brightness the modulus. " : "";
  return phase + (relief(scene) ? potential : "");
}

/** A curve or a map. A map's image is decoded first, so that an animation does not flicker. */
export function drawScene(scene: Scene, width: number): Promise<string> {
  const { section, layout, quantity } = scene;
  return sectionPicture({
    section,
    quantity,
    symbol: layout.traits.field.symbol,
    subject: layout.traits.pictures.numbered && quantity !== "potential" ? `of state ${section.index}` : undefined,
    relief: relief(scene),
    image: imageUrl,
    width,
    inline: true,
  });
}

/** The potential from 0 at its least to 1 at twice the energy above that, since a trap's far walls would flatten it. */
function relief({ section: { potential }, result }: Scene): Float64Array | undefined {
  const finite = potential.filter(Number.isFinite);
  const [low, high] = [-largest(finite.map((value) => -value)), largest(finite)];
  if (!(high > low)) return undefined;
  const energy =
    result?.eigenvalues?.at(-1) ?? result?.chemicalPotential ?? (result?.energy ?? NaN) / (result?.norm ?? 1) ** 2;
  const span = energy > low ? Math.min(2 * (energy - low), high - low) : high - low;
  return potential.map((value) => Math.min(Math.max((value - low) / span || 0, 0), 2));
}

async function imageUrl(pixels: Uint8ClampedArray<ArrayBuffer>, width: number, height: number): Promise<string> {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(new ImageData(pixels, width, height), 0, 0);
  const image = Object.assign(new Image(), { src: canvas.toDataURL() });
  await image.decode();
  return image.src;
}

function moduli({ real, imaginary }: Section): Float64Array {
  return real.map((value, k) => Math.hypot(value, imaginary?.[k] ?? 0));
}

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}
