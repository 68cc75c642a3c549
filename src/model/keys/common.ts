// The pieces from which the schema of a job is built.

import * as z from "zod/mini";

export function described<Schema extends z.ZodMiniType>(schema: Schema, description: string): Schema {
  z.globalRegistry.add(schema, { description });
  return schema;
}

export const optional = <Schema extends z.ZodMiniType>(
  schema: Schema,
  description: string,
): z.ZodMiniOptional<Schema> => described(z.optional(schema), description);
export const named = <Schema extends z.ZodMiniType>(schema: Schema): z.ZodMiniRecord<z.ZodMiniString, Schema> =>
  z.record(z.string(), schema);

export const quantity = z.union([z.number(), z.string()]);
export const maybe = z.optional(quantity);
export const count = z.int().check(z.positive());
export const numbers = z.array(z.number());
export const expression = z.union([z.string(), z.number(), z.array(quantity)]);

export const modeFunction = z.union([
  z.string(),
  z.number(),
  z.strictObject({ gaussian: z.strictObject({ centre: maybe, width: quantity, momentum: maybe }) }),
  z.strictObject({ eigenstate: quantity, of: z.optional(expression) }),
  z.strictObject({ degree: quantity, times: z.string() }),
  z.strictObject({ values: numbers, imaginary: z.optional(numbers) }),
]);
