import { problemSchema } from "@sem/problem";

/** What `sem schema` prints: the JSON Schema of a problem file. */
export function schemaText(): string {
  return `${JSON.stringify(problemSchema(), null, 2)}\n`;
}
