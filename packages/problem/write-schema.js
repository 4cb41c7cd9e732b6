// Ships the JSON Schema as a file, for editors.
import { writeFileSync } from "node:fs";
import { problemSchema } from "./dist/index.js";

writeFileSync("dist/schema.json", `${JSON.stringify(problemSchema(), null, 2)}\n`);
