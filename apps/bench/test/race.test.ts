import { expect, test } from "vitest";
import { race } from "../src/race.js";

const scripted = (times, answer) => ({ run: async () => ({ seconds: times.shift(), answer }) });
const options = { rounds: 3, agreement: 1e-9, pauseMilliseconds: 0 };

test("the ratio is the median over the rounds, without the warm-up", async () => {
  const outcome = await race(scripted([100, 1, 2, 4], 5), scripted([1, 5, 4, 12], 5), options);
  expect(outcome).toEqual({ seconds: 2, peerSeconds: 5, ratio: 3, ratioRange: [2, 5] });
});

test.each([5.001, NaN])("an answer of %d against 5 voids the race", (answer) =>
  expect(race(scripted([1], answer), scripted([1], 5), options)).rejects.toThrow(/same problem/),
);
