/** The picture of a section, as SVG text from `@sem/io`, which escapes all that it is given. */
import { type Curve, fieldMap, lineChart, type Raster, toRgba } from "@sem/io";
import type { Result } from "@sem/problem";
import type { Layout, Section } from "./messages.js";

/** What to draw of a section. */
export type Quantity = "value" | "density" | "phase" | "potential";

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
export function quantities({ task, complex }: Layout): (readonly [Quantity, string])[] {
  const value = ["value", complex ? "Real part" : "Value"] as const;
  const density = ["density", "Density"] as const;
  const own = task === "evolve" || task === "ground-state" ? [density, value] : [value, density];
  return [...own, ...(complex ? [["phase", "Phase"] as const] : []), ["potential", "Potential"]];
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
export async function drawScene(scene: Scene, width: number): Promise<string> {
  return scene.section.axes.length === 1 ? drawCurves(scene, width) : drawMap(scene, width);
}

function drawCurves(scene: Scene, width: number): string {
  const { section, quantity } = scene;
  const { axes, coordinates, real, imaginary, potential, highest } = section;
  const modulus = moduli(section);
  const curve = (name: string, y: Float64Array): Curve => ({ name, x: coordinates[0], y });
  const symbol = symbolOf(scene);
  const curves = {
    value: () =>
      imaginary ? [curve("Re ψ", real), curve("Im ψ", imaginary), curve("|ψ|", modulus)] : [curve("", real)],
    density: () => [curve("", squares(modulus))],
    phase: () => [curve("", phaseCurve(section, modulus))],
    potential: () => [curve("", potential)],
  }[quantity]();
  const include = { value: [-highest, highest], density: [0, highest ** 2], phase: [-Math.PI, Math.PI], potential: [] };
  return lineChart({
    title: titleOf(scene, symbol),
    x: { label: axes[0] },
    y: { label: symbol, include: include[quantity] },
    curves,
    backdrop: quantity === "potential" ? undefined : relief(scene),
    width,
    inline: true,
  });
}

async function drawMap(scene: Scene, width: number): Promise<string> {
  const { section, layout, quantity } = scene;
  const { axes, coordinates } = section;
  const modulus = moduli(section);
  const top = Math.max(section.peak, largest(modulus)) || 1;
  const shape = [coordinates[0].length, coordinates[1].length] as const;
  const raster: Raster = {
    value: (): Raster => ({ shape, values: section.real, colours: "diverging", limits: [-top, top] }),
    density: (): Raster => ({ shape, values: squares(modulus), limits: [0, top ** 2] }),
    phase: (): Raster => ({ shape, values: phases(section), colours: "cyclic" }),
    potential: (): Raster => ({ shape, values: section.potential }),
  }[quantity]();
  const brightness = quantity === "phase" ? modulus.map((value) => (value / top) ** 0.7) : undefined;
  const image = await imageUrl(new ImageData(toRgba(raster, brightness), ...shape));
  const heights = relief(scene);
  const [x, y] = axes.map((label) => ({ label, range: layout.ranges[label] }));
  const lines = heights && { values: heights, levels: quantity === "potential" ? [0.1, 0.3, 0.6, 0.9] : [0.5] };
  return fieldMap({ ...raster, title: titleOf(scene, symbolOf(scene)), x, y, image, lines, width, inline: true });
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

function symbolOf({ section, layout, quantity }: Scene): string {
  const field = layout.task === "solve" ? "u" : "ψ";
  const value = section.imaginary && section.axes.length > 1 ? `Re ${field}` : field;
  return { value, density: `|${field}|²`, phase: `arg ${field}`, potential: "V" }[quantity];
}

function titleOf({ section: { index, at, time }, layout, quantity }: Scene, symbol: string): string {
  const state = layout.task === "eigenstates" && quantity !== "potential" ? ` of state ${index}` : "";
  const held = Object.entries({ ...at, ...(time !== undefined && { t: time }) });
  const places = held.map(([name, value]) => `${name} = ${Number(value.toPrecision(3))}`.replace("-", "−"));
  return symbol + state + (places.length > 0 ? ` at ${places.join(", ")}` : "");
}

async function imageUrl(pixels: ImageData): Promise<string> {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels.width, height: pixels.height });
  canvas.getContext("2d", { willReadFrequently: true })?.putImageData(pixels, 0, 0);
  const image = Object.assign(new Image(), { src: canvas.toDataURL() });
  await image.decode();
  return image.src;
}

function moduli({ real, imaginary }: Section): Float64Array {
  return real.map((value, k) => Math.hypot(value, imaginary?.[k] ?? 0));
}

function phases({ real, imaginary }: Section): Float64Array {
  return real.map((value, k) => Math.atan2(imaginary?.[k] ?? 0, value));
}

/** The phase, with gaps where it wraps and where there is no state to have one. */
function phaseCurve(section: Section, modulus: Float64Array): Float64Array {
  return phases(section).map((angle, k, all) =>
    modulus[k] <= FAINT * section.peak || Math.abs(angle - all[k - 1]) > Math.PI ? NaN : angle,
  );
}

function squares(values: Float64Array): Float64Array {
  return values.map((value) => value * value);
}

function largest(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}
