/** What all pictures share: the document, the frame and the labels. */
import { InputError } from "@sem/core";
import { element, escapeText } from "./markup.js";
import type { Scale } from "./scale.js";

/** What every picture takes. */
export interface Figure {
  /** The heading. */
  readonly title: string;
  /** The width in pixels, at least 240 (640). The letters keep their size. */
  readonly width?: number;
  /** Whether it is to stand inside a page's HTML, whose text colour and background it then takes (false). */
  readonly inline?: boolean;
}

/** The sides of a plot, in pixels. */
export interface Box {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
export const COLOURS: readonly string[] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
/** The room above a plot, that below it, and the width of a letter. */
export const [TOP, BELOW, LETTER] = [36, 48, 6.8];
/** The width of a letter of a heading. */
const BOLD_LETTER = 8;

/** The width of a picture, checked. */
export function widthOf({ width = 640 }: Figure): number {
  if (Number.isFinite(width) && width >= 240) return width;
  throw new InputError("width", `is ${width}; use at least 240 pixels.`);
}

/** The height of a chart's plot. */
export function plotHeight(width: number): number {
  return Math.min(290, Math.round(0.6 * width));
}

/** The left side of a plot that leaves room for the ticks and the label of its vertical axis. */
export function leftOf({ ticks }: Scale, letters: number = 4): number {
  return 34 + LETTER * Math.max(letters, ...ticks.map(({ text }) => text.length));
}

/** A text element. */
export function label(text: string, attributes: Readonly<Record<string, string | number>>): string {
  return element("text", attributes, escapeText(text));
}

/** The heading, and the labels of the two axes. */
export function captions(title: string, x: string, y: string, { left, right, top, bottom }: Box): string[] {
  // A long heading starts further left, and then shrinks.
  const length = BOLD_LETTER * title.length;
  const start = Math.max(Math.min(left, right + 16 - length), 4);
  const size = 14 * Math.max(Math.min((right + 16 - start) / length, 1), 0.55);
  return [
    label(title, { x: start, y: 22, "font-size": size, "font-weight": "bold" }),
    label(x, { x: (left + right) / 2, y: bottom + 36, "text-anchor": "middle" }),
    label(y, { transform: `translate(16 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }),
  ];
}

/** The outline of a plot. */
export function outline({ left, right, top, bottom }: Box): string {
  return element("rect", { x: left, y: top, width: right - left, height: bottom - top, fill: "none", stroke: "#777" });
}

/** The outline with its ticks. These are rules across the plot, or with `marks` short strokes outside it. */
export function frame(
  { inline = false }: Figure,
  box: Box,
  { x: horizontal, y: vertical, marks = false }: { readonly x?: Scale; readonly y: Scale; readonly marks?: boolean },
): string[] {
  const { left, right, top, bottom } = box;
  const rule = (d: string): string => element("path", { d, stroke: marks ? "#777" : inline ? "#8883" : "#e4e4e4" });
  return [
    ...(horizontal?.ticks ?? []).map(({ value, text }) => {
      const x = (horizontal as Scale).position(value);
      const from = marks ? bottom + 4 : top;
      return rule(`M${x.toFixed(1)} ${from}V${bottom}`) + label(text, { x, y: bottom + 16, "text-anchor": "middle" });
    }),
    ...vertical.ticks.map(({ value, text }) => {
      const y = vertical.position(value);
      const to = marks ? left - 4 : right;
      return rule(`M${left} ${y.toFixed(1)}H${to}`) + label(text, { x: left - 6, y: y + 4, "text-anchor": "end" });
    }),
    outline(box),
  ];
}

/** The SVG document around the parts. */
export function svgDocument(figure: Figure, height: number, parts: readonly string[]): string {
  const width = widthOf(figure);
  const style = {
    "font-family": "system-ui, sans-serif",
    "font-size": 12,
    fill: figure.inline ? "currentColor" : "#222",
  };
  return element(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", viewBox: `0 0 ${width} ${height}`, width, height, role: "img", ...style },
    element("title", {}, escapeText(figure.title)),
    figure.inline ? "" : element("rect", { width, height, fill: "#fff" }),
    ...parts.map((part) => `\n${part}`),
  );
}
