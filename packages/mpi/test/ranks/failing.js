// One rank fails while the others go on. With an argument, it does not know its launcher.
import { grid } from "../../../core/dist/index.js";
import { cpuReference } from "../../../cpu-reference/dist/index.js";
import { qk } from "../../../qk/dist/index.js";
import { mpi, mpiJob } from "../../dist/index.js";

const backend = await mpi(cpuReference);
const space = grid(backend, { x: qk({ range: [0, 1], degree: 4, cells: 8 }) });
if (process.argv[2]) for (const name of ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"]) delete process.env[name];
if (mpiJob().rank === 1) throw new Error("A fault of the user's program.");
await space.integrate(1);
console.log("went on");
