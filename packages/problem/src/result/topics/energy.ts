import { TERMS } from "../../terms/table.js";
import { formatter, table } from "../format.js";
import type { Fact, Topic } from "../topic.js";

/** The energy of a final state. */
export interface EnergyValues {
  /** For `ground-state` and steps in time: the energy of the final state. */
  readonly energy?: number;
  /** With `energy`: its parts by name, such as `kinetic`, `potential` and `interaction`. They add up to it. */
  readonly energies?: Readonly<Record<string, number>>;
  /**
   * For `ground-state` and `evolve`: the energy of each term that H has, by the key that gives the term, such as
   * `rotation` or `dipolar`. They add up to `energy` too.
   */
  readonly termEnergies?: Readonly<Record<string, number>>;
}

/** The energy by parts, with one more number of the state below it. `label` is in lower case. */
export function energyTopic<V>(label: string, read: (values: V) => number | undefined): Topic<V & EnergyValues> {
  return {
    lines(result) {
      const { energy, energies = {}, termEnergies = {}, residual = 0, precision } = result;
      if (energy === undefined) return [];
      const format = formatter([energy, ...Object.values(energies)], precision);
      // The energy is stationary at a ground state, so its error is the square of that of the state.
      const rows = [["energy", format(energy, residual ** 2)]];
      for (const [part, value] of Object.entries(energies)) {
        rows.push([`  ${part}`, format(value, residual)]);
        for (const [name, own] of Object.entries(termEnergies)) {
          if (name !== part && TERMS[name].part === part) rows.push([`    of which ${name}`, format(own, residual)]);
        }
      }
      const last = read(result);
      if (last !== undefined) rows.push([label, formatter([last], precision)(last, residual)]);
      return table(rows);
    },
    cells: ({ energy }) => [{ group: "energy", name: "energy", value: energy }],
    facts: (result, digits) =>
      Object.entries({ Energy: result.energy, [label[0].toUpperCase() + label.slice(1)]: read(result) }).flatMap(
        ([name, value]): Fact[] => (value === undefined ? [] : [[name, digits(value)]]),
      ),
  };
}
