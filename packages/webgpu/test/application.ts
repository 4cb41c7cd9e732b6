// Bundled and run by process.test.ts.
import { webgpu } from "@sem/webgpu";

try {
  const backend = await webgpu();
  const field = backend.field({ shape: [1000], precision: "f32" });
  const kernel = backend.kernel(field, { assign: [[field, 2]], sums: { field } });
  kernel.run();
  console.log((await kernel.reduce()).field);
  // This work is still under way when the program ends.
  for (let run = 0; run < 300; run++) kernel.run();
  if (process.argv[2] === "dispose") backend.dispose();
  if (process.argv[2] === "exit") process.exit();
} catch (error) {
  console.log(`${error.name}: ${error.message}`);
}
