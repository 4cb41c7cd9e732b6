// Runs the conformance suite on the local backend that is named, and prints what failed.
import { checkBackend, debugBackend } from "../../../backend-kit/dist/index.js";
import { mpi, mpiJob } from "../../dist/index.js";

const [folder, name] = process.argv.slice(2);
const start = (await import(`../../../${folder}/dist/index.js`))[name];
let local;
const backend = await mpi(async (options) => (local = debugBackend(await start(options))));
const results = await checkBackend(backend);
await backend.idle();
const all = await mpiJob().gather({ failures: results.filter(({ failure }) => failure), leaks: local.leaks() });
backend.dispose();
if (mpiJob().rank === 0) console.log(JSON.stringify({ checks: results.length, all }));
