import { type Field, mul, variable } from "@sem/core";
import type { HostArray } from "../harness/oracle.js";
import type { Case } from "../harness/trial.js";

/** Memory, and the order in which calls take effect. */
export const MEMORY_CASES: Readonly<Record<string, Case>> = {
  async "reads what was written"(trial) {
    for (const shape of [[1], [7], [3, 5, 7], [70_001], [2, 1, 3, 1, 2, 3, 1, 2, 3]]) {
      for (const complex of [false, true]) {
        const array = trial.random.array(shape, complex);
        await trial.holds(await trial.field(array), array, 0, `shape ${shape}`);
      }
    }
  },

  async "writes and reads blocks"(trial) {
    const array = trial.random.array([37, 11, 13]);
    const [field, [values]] = [await trial.field(array), array.planes];
    for (let round = 0; round < 12; round++) {
      const offset = trial.random.whole(0, values.length - 1);
      const block = trial.random.values(round === 0 ? 0 : trial.random.whole(1, values.length - offset));
      values.set(block, offset);
      await field.write(block, { offset });
      trial.same(await field.read({ offset, count: block.length }), block, `the block at ${offset}`);
    }
    await trial.holds(field, array, 0, "the whole field");
  },

  async "takes calls in order without being awaited"(trial) {
    const field = await trial.blank([300, 40]);
    const scale = trial.own(trial.backend.kernel(field, { assign: [[field, mul(field, variable("factor"))]] }));
    const { driver } = trial.backend;
    const ones = (await field.read()).fill(1);
    const reads = [2, 3, 5].map((factor) => {
      driver.write(field.planes[0], 0, ones.fill(1));
      // Arguments are borrowed: the driver must have copied these values.
      ones.fill(-1);
      scale.run({ factor });
      scale.run({ factor: 7 });
      return field.read({ offset: field.size - 1 });
    });
    trial.same(
      (await Promise.all(reads)).map(([value]) => value),
      [14, 21, 35],
      "reads between writes",
    );
  },

  async "finishes work whose fields and kernels are disposed of"(trial) {
    const array = trial.random.array([64, 33, 20]);
    const [source, target] = [await trial.field(array), await trial.blank(array.shape)];
    const copy = trial.backend.kernel(source, { assign: [[target, source]] });
    copy.run();
    copy.dispose();
    source.dispose();
    // This may take the memory that was just released.
    await trial.blank(array.shape);
    await trial.backend.idle();
    await trial.holds(target, array, 0, "the copy");
  },

  async "keeps fields apart as they come and go"(trial) {
    const live = new Map<Field, HostArray>();
    for (let round = 0; round < 40; round++) {
      const array = trial.random.array([trial.random.whole(1, 5), trial.random.whole(1, 3000)]);
      live.set(await trial.field(array), array);
      const victim = [...live.keys()][trial.random.whole(0, 8)];
      victim?.dispose();
      live.delete(victim);
    }
    for (const [field, array] of live) await trial.holds(field, array, 0, `shape ${array.shape}`);
  },
};
