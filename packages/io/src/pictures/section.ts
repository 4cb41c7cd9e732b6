import { type Raster, toRgba } from "./colours.js";
import { fieldMap } from "./field-map.js";
import type { Figure } from "./figure.js";
import { type Curve, lineChart } from "./line-chart.js";

/** What to draw of a section. `value` is the real part in a plane, and both parts and the modulus on a line. */
export type Quantity = "value" | "density" | "phase" | "potential";

/** A field at evenly spaced points of a line or a plane, with the last axis running fastest. */
export interface Section {
  /** The one or two coordinates that vary. */
  readonly axes: readonly string[];
  /** For each of them, its points. */
  readonly coordinates: readonly Float64Array[];
  /** Where the other coordinates are held. */
  readonly at: Readonly<Record<string, number>>;
  /** The real parts. */
  readonly real: Float64Array;
  /** The imaginary parts of a complex field. */
  readonly imaginary?: Float64Array;
  /** The potential at the same points. */
  readonly potential?: Float64Array;
  /** The largest modulus in the whole field, so that a cut through a node does not show noise (0). */
  readonly peak?: number;
  /** The same over all frames of an animation, which keeps the axis of a curve still. */
  readonly highest?: number;
  /** The time. */
  readonly time?: number;
}

/** A picture of a section. Its title is made of the symbol, the subject, and what is held. */
export interface SectionPicture extends Omit<Figure, "title"> {
  /** The values. */
  readonly section: Section;
  /** What to draw of them. */
  readonly quantity: Quantity;
  /** The letter of the field, such as ψ. */
  readonly symbol: string;
  /** What follows it in the title, such as `of state 2`. */
  readonly subject?: string;
  /** Whether a map of `value` runs from dark at 0 to bright, where nothing is negative (false). */
  readonly unsigned?: boolean;
  /** The potential scaled to about 0 to 1, which is drawn as a silhouette or as contours. */
  readonly relief?: Float64Array;
  /** Turns the pixels of a map into a URL, as `pngUrl` of `@sem/io/node` does. */
  readonly image: (pixels: Uint8ClampedArray<ArrayBuffer>, width: number, height: number) => string | Promise<string>;
}

/** Below this share of the peak, a modulus is taken for 0. */
const FAINT = 1e-3;

/** The curves or the map of a section, as an SVG document. In a map of the phase, the brightness is the modulus. */
export async function sectionPicture(picture: SectionPicture): Promise<string> {
  const { section, quantity, symbol, subject, width, inline } = picture;
  const value = section.imaginary && section.axes.length > 1 ? `Re ${symbol}` : symbol;
  const label = { value, density: `|${symbol}|²`, phase: `arg ${symbol}`, potential: "V" }[quantity];
  const all = Object.entries(section.at);
  const away = all.filter(([, at]) => at !== 0);
  // Many coordinates at 0 would crowd out the rest.
  const rest = [away.length > 0 ? "the rest" : "all others", 0] as const;
  const fixed = all.length - away.length > 2 ? [...away, rest] : all;
  const held = [...fixed, ...(section.time === undefined ? [] : [["t", section.time] as const])];
  const places = held.map(([name, at]) => `${name} = ${Number(at.toPrecision(3))}`.replace("-", "−"));
  const title = [label, subject, places.length > 0 && `at ${places.join(", ")}`].filter(Boolean).join(" ");
  const figure = { title, width, inline };
  return section.axes.length === 1 ? drawCurves(picture, figure, label) : drawMap(picture, figure);
}

function drawCurves({ section, quantity, symbol, relief }: SectionPicture, figure: Figure, label: string): string {
  const { axes, coordinates, real, imaginary, potential = real.map(() => 0), highest = 0 } = section;
  const modulus = moduli(section);
  const curve = (name: string, y: Float64Array): Curve => ({ name, x: coordinates[0], y });
  const curves = {
    value: () =>
      imaginary
        ? [curve(`Re ${symbol}`, real), curve(`Im ${symbol}`, imaginary), curve(`|${symbol}|`, modulus)]
        : [curve("", real)],
    density: () => [curve("", squares(modulus))],
    phase: () => [curve("", phaseCurve(section, modulus))],
    potential: () => [curve("", potential)],
  }[quantity]();
  const include = { value: [-highest, highest], density: [0, highest ** 2], phase: [-Math.PI, Math.PI], potential: [] };
  const backdrop = quantity === "potential" ? undefined : relief;
  return lineChart({ ...figure, x: { label: axes[0] }, y: { label, include: include[quantity] }, curves, backdrop });
}

async function drawMap(picture: SectionPicture, figure: Figure): Promise<string> {
  const { section, quantity, relief, unsigned } = picture;
  const { axes, coordinates, real, potential = real.map(() => 0), peak = 0 } = section;
  const modulus = moduli(section);
  const highest = modulus.reduce((most, value) => Math.max(most, value || 0), peak);
  // The square of the top must be a positive number too.
  const top = Math.min(Math.max(highest || 1, 1e-150), 1e150);
  const shape = [coordinates[0].length, coordinates[1].length] as const;
  const dark = unsigned && real.every((value) => value >= -FAINT * top);
  const raster: Raster = {
    value: (): Raster => ({
      shape,
      values: real,
      colours: dark ? "sequential" : "diverging",
      limits: [dark ? 0 : -top, top],
    }),
    density: (): Raster => ({ shape, values: squares(modulus), limits: [0, top ** 2] }),
    phase: (): Raster => ({ shape, values: phases(section), colours: "cyclic" }),
    potential: (): Raster => ({ shape, values: potential }),
  }[quantity]();
  const brightness = quantity === "phase" ? modulus.map((value) => (value / top) ** 0.7) : undefined;
  const image = await picture.image(toRgba(raster, brightness), ...shape);
  const [x, y] = axes.map((label, k) => ({ label, range: [coordinates[k][0], coordinates[k][shape[k] - 1]] as const }));
  const lines = relief && { values: relief, levels: quantity === "potential" ? [0.1, 0.3, 0.6, 0.9] : [0.5] };
  return fieldMap({ ...raster, ...figure, x, y, image, lines });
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
    modulus[k] <= FAINT * (section.peak ?? 0) || Math.abs(angle - all[k - 1]) > Math.PI ? NaN : angle,
  );
}

function squares(values: Float64Array): Float64Array {
  return values.map((value) => value * value);
}
