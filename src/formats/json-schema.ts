// The JSON Schema of jobs, for editors.

import * as z from "zod/mini";
import { jobSchema } from "../model/schema.ts";

export function printJobSchema(): string {
  // Draft 7 is the latest that the YAML language server knows in full. JSON cannot hold a job's JavaScript functions.
  const schema = z.toJSONSchema(jobSchema, { target: "draft-7", unrepresentable: "any", io: "input" });
  for (const key of ["origins", "remarks", "resume"])
    if (schema.properties) schema.properties[key] = { description: "Set by psitree." };
  return `${JSON.stringify({ title: "A psitree job", ...schema }, undefined, 2)}\n`;
}
