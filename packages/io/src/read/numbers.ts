import { InputError } from "@sem/core";
import { quote } from "./bytes.js";
import { type Mark, numeralOf } from "./cells.js";

/** The numbers of one table, which take 8 bytes each. */
export const MOST_NUMBERS: number = 2 ** 26;

/** Gathers the cells of a table, and settles from all of them which mark is the decimal one. */
export class Numbers {
  readonly #name: string;
  readonly #given?: Mark;
  readonly #continental: boolean;
  #values: Float64Array = new Float64Array(1024);
  #count: number = 0;
  /** The decimal mark, and where a cell showed it. */
  #known?: { readonly mark: Mark; readonly place: string };
  /** Whether a cell has shown that thousands are marked. */
  #grouped: boolean = false;
  /** For each mark, the cells such as 1,234, which have been read as decimals. */
  readonly #doubts = new Map<Mark, { readonly place: string; readonly indices: number[] }>();

  /** `continental` says that the separator is that of countries where 1.234 is a thousand and more. */
  constructor(name: string, given: Mark | undefined, continental: boolean) {
    this.#name = name;
    this.#given = given;
    this.#continental = continental;
    this.#known = given && { mark: given, place: `is said to have the decimal mark "${given}"` };
  }

  /** Takes the next cell, which stands on the given line. */
  add(cell: string, line: number): void {
    const numeral = numeralOf(cell);
    const place = (): string => `has ${cell ? quote(cell) : "an empty cell"} on line ${line}`;
    if (!numeral || !Number.isFinite(numeral.value)) {
      this.#fail(`${place()}, which is not a finite number; correct it, or start the line with # to leave it out.`);
    }
    const { value, mark, doubtful, grouped } = numeral;
    this.#grouped ||= grouped === true;
    if (mark && mark !== this.#known?.mark) {
      if (doubtful) {
        const doubt = this.#doubts.get(mark) ?? { place: place(), indices: [] };
        this.#doubts.set(mark, doubt);
        doubt.indices.push(this.#count);
      } else if (this.#known) this.#failMixed(place());
      else this.#known = { mark, place: place() };
    }
    if (this.#count === this.#values.length) this.#grow();
    this.#values[this.#count++] = value;
  }

  /** All the numbers. */
  finish(): Float64Array {
    for (const [mark, { place, indices }] of this.#doubts) {
      if (mark === this.#known?.mark) continue;
      if (!this.#known) {
        if (mark === "." && !this.#continental) continue;
        this.#fail(`${place}, where "${mark}" may mark decimals or thousands; give decimal: point or decimal: comma.`);
      }
      // A stray 1.234 among decimal commas is as likely a slip as a thousand.
      if (!this.#given && !this.#grouped) this.#failMixed(place);
      for (const index of indices) this.#values[index] = Math.round(1000 * this.#values[index]);
    }
    return this.#values.subarray(0, this.#count);
  }

  #grow(): void {
    if (this.#count >= MOST_NUMBERS) this.#fail(`has over ${MOST_NUMBERS} numbers; use a .npy file.`);
    const values = new Float64Array(2 * this.#count);
    values.set(this.#values);
    this.#values = values;
  }

  #failMixed(place: string): never {
    const mend = "write all numbers with one decimal mark, and none between thousands";
    return this.#fail(`${this.#known?.place}, but ${place}; ${mend}.`);
  }

  #fail(detail: string): never {
    throw new InputError(this.#name, detail);
  }
}
