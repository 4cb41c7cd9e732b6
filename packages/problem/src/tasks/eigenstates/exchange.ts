import { InputError } from "@sem/core";
import type { ExchangeOptions } from "@sem/schrodinger";
import { exchangeSize } from "@sem/schrodinger/internal";
import * as z from "zod/mini";
import type { Setting } from "../../domain/setting.js";
import { optional, required, section, type ValuesOf, word } from "../../file/schema.js";

/** The key that makes particles identical. */
export const EXCHANGE_KEYS = {
  exchange: optional(
    section(
      {
        particles: optional(
          z.array(
            z.array(z.string("the name of an axis"), "the axes of one particle, such as [x1, y1]"),
            "a list with the axes of each particle, such as [[x1, y1], [x2, y2]]",
          ),
          "The axes of each of the identical particles. With the key particles, the default is all of those.",
        ),
        symmetry: required(word(["symmetric", "antisymmetric"]), "symmetric for bosons, antisymmetric for fermions."),
      },
      "the symmetry, such as { particles: [[x1], [x2]], symmetry: antisymmetric }",
    ),
    "Keeps to the states of identical particles.",
  ),
} as const;

/** A symmetry that has been checked against the axes. */
export interface ExchangePlan extends ExchangeOptions {
  /** The number of independent states that have it. */
  readonly dimension: number;
  /** The fields that its projection holds. */
  readonly fields: number;
}

/** Checks the key `exchange`, if it is there. */
export function planExchange({ exchange }: ValuesOf<typeof EXCHANGE_KEYS>, setting: Setting): ExchangePlan | undefined {
  if (!exchange) return undefined;
  const particles = exchange.particles ?? setting.particles?.coordinates;
  if (!particles) {
    throw new InputError("exchange.particles", "is missing; list the axes of each particle, as in [[x1], [x2]].");
  }
  const options = { particles, symmetry: exchange.symmetry };
  return { ...options, ...exchangeSize({ names: [...setting.axes.keys()], shape: setting.shape }, options) };
}
