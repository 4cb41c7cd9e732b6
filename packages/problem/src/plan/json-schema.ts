import * as z from "zod/mini";
import { TASKS } from "../tasks/table.js";
import { DATA_KEYS, DATA_SECTION } from "./data-keys.js";
import { schemaOf } from "./problem.js";

type Schema = z.core.JSONSchema.JSONSchema;

/** The JSON Schema (draft 7) of a problem file, with a description of each key, for editors. */
export function problemSchema(): Record<string, unknown> {
  const tasks = Object.keys(TASKS);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A problem file of sem",
    type: "object",
    required: ["task"],
    properties: { task: { description: "What to compute.", enum: tasks } },
    // Unlike a union, conditions let an editor blame the key at fault.
    allOf: tasks.map((task) => ({
      if: { required: ["task"], properties: { task: { const: task } } },
      // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
      then: withData(converted(schemaOf(task))),
    })),
    definitions: { data: converted(DATA_SECTION) },
  };
}

function converted(schema: z.ZodMiniType): Schema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { target: "draft-7", io: "input" });
  return rest;
}

/** Adds the sections that name a file, which are taken out of a problem before its own schema sees it. */
function withData(schema: Schema): Schema {
  const orData = ({ description, ...own }: Schema): Schema => ({
    description,
    anyOf: [own, { $ref: "#/definitions/data" }],
  });
  const properties = { ...schema.properties } as Record<string, Schema>;
  for (const key of DATA_KEYS) if (key in properties) properties[key] = orData(properties[key]);
  const { constants } = properties;
  properties.constants = { ...constants, additionalProperties: orData(constants.additionalProperties as Schema) };
  return { ...schema, properties };
}
