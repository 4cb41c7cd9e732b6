// Solves on some grids, and prints what all ranks sent for one solve, in fields, and how far it is from one process's.
import { grid } from "../../../core/dist/index.js";
import { separable } from "../../../direct/dist/index.js";
import { native } from "../../../native/dist/index.js";
import { qk } from "../../../qk/dist/index.js";
import { mpi, mpiJob } from "../../dist/index.js";

const job = mpiJob();
const backends = [await mpi(native), await native({ threads: 1 })];
const found = [];
for (const { cells, complex } of JSON.parse(process.argv[2])) {
  const axes = Object.fromEntries(
    cells.map((count, k) => [`x${k}`, qk({ range: [0, count], degree: 6, cells: count })]),
  );
  const solutions = [];
  let sent;
  for (const backend of backends) {
    const space = grid(backend, axes);
    const A = await separable(space);
    const u = space.field({ complex });
    await u.write(new Float64Array(space.size * (complex ? 2 : 1)).map((_, k) => Math.sin(k)));
    A.solve(u, u, { shift: 1 });
    await backend.idle();
    const { bytes } = job.traffic;
    A.solve(u, u, { shift: 1 });
    await backend.idle();
    sent ??= (job.traffic.bytes - bytes) / (space.size * (complex ? 16 : 8));
    solutions.push(await u.read());
    for (const item of [u, A]) item.dispose();
  }
  const [spread, alone] = solutions;
  const largest = (value) => alone.reduce((most, _, k) => Math.max(most, Math.abs(value(k))), 0);
  const error = largest((k) => spread[k] - alone[k]) / largest((k) => alone[k]);
  found.push({ error: `${error}`, fields: (await job.gather(sent)).reduce((a, b) => a + b) });
}
if (job.rank === 0) console.log(JSON.stringify(found));
for (const backend of backends) backend.dispose();
