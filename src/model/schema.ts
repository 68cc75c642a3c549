// The shape of a job, checked at run time. The JSON Schema for editors is generated from it.

import * as z from "zod/mini";
import { InputError, suggestion } from "./errors.ts";
import type { Job, TreeShape } from "./job.ts";
import { count, expression, maybe, modeFunction, named, numbers, optional, quantity } from "./keys/common.ts";
import { eigenKeys } from "./keys/eigen.ts";
import { fitKeys } from "./keys/fit.ts";
import { manyModeKeys } from "./keys/many.ts";
import { mctdhKeys } from "./keys/mctdh.ts";
import { moleculeKeys } from "./keys/molecule.ts";
import { checkParticleKeys, particlesKeys } from "./keys/particles.ts";
import { rateKeys } from "./keys/rate.ts";
import { recordKeys } from "./keys/record.ts";
import { rotationKeys } from "./keys/rotation.ts";
import { trajectoryKeys } from "./keys/trajectories.ts";
import { ttSoftKeys } from "./keys/tt-soft.ts";
import { vibrationsKeys } from "./keys/vibrations.ts";

const basis = z.discriminatedUnion("basis", [
  z.strictObject({
    basis: z.enum(["oscillator", "radial"]),
    points: optional(quantity, "Without it, the basis is sized for the tolerance."),
    grows: optional(z.boolean(), "`points` is only where that search begins."),
    centre: maybe,
    frequency: maybe,
    mass: maybe,
    from: optional(quantity, "The first point, in place of centre, frequency and mass."),
    to: maybe,
  }),
  z.strictObject({
    basis: z.enum(["sine", "cosine"]),
    points: quantity,
    from: quantity,
    to: quantity,
    walls: optional(z.boolean(), "`from` and `to` are the walls of the box, not the outer points."),
  }),
  z.strictObject({
    basis: z.literal("fourier"),
    points: quantity,
    from: quantity,
    to: quantity,
    periodic: optional(z.boolean(), "The coordinate is periodic, and `to` is the end of its period."),
  }),
  z.strictObject({
    basis: z.literal("legendre"),
    points: quantity,
    m: maybe,
    parity: optional(z.enum(["even", "odd"]), "Only these degrees, on angles up to pi/2."),
    from: optional(quantity, "Points at smaller angles are dropped."),
    to: optional(quantity, "Points at larger angles are dropped."),
  }),
  z.strictObject({
    basis: z.literal("discrete"),
    points: quantity,
    truncated: optional(z.boolean(), "The levels go on beyond the last point, so weight there is reported."),
    from: maybe,
    to: maybe,
  }),
]);

const table = z.union([
  z.strictObject({ x: numbers, y: numbers }),
  z.strictObject({ values: numbers }),
  z.strictObject({ matrix: z.array(numbers), imaginary: z.optional(z.array(numbers)) }),
]);

const productKeys = {
  state: optional(quantity, "The electronic state: its name, or its number from 1."),
  modes: optional(named(modeFunction), "Each mode's function. An oscillator without one is in its ground state."),
};

const start = z.strictObject({
  ...productKeys,
  joint: optional(
    z.array(z.strictObject({ modes: z.array(z.string()), eigenstate: quantity, of: expression })),
    "Eigenfunctions of operators on several modes.",
  ),
  sum: optional(z.array(z.strictObject({ ...productKeys, weight: maybe })), "A superposition of products."),
  apply: optional(z.array(expression), "Operators to apply before the start is normalised."),
});

const treeShape: z.ZodMiniType<TreeShape> = z.lazy(() =>
  z.union([z.string(), z.array(treeShape), z.strictObject({ rank: quantity, of: z.array(treeShape) })]),
);

export const jobSchema: z.ZodMiniType<Job> = z.strictObject({
  $schema: z.optional(z.string()),
  version: optional(z.literal(1), "The version of the job format."),
  title: z.optional(z.string()),
  parameters: optional(named(quantity), "Named numbers, with units or as formulas of each other."),
  states: optional(z.union([count, z.array(z.string())]), "The electronic states: their number or their names."),
  modes: optional(named(basis), "Each coordinate and its basis."),
  tables: optional(named(table), "Numbers that expressions use as name(x)."),
  operators: optional(named(expression), "Named pieces that other expressions may use."),
  hamiltonian: optional(expression, "As on paper, such as p(x)^2/2 + k*x*(|1><2| + |2><1|). A list is added up."),
  start: optional(start, "The initial wave function."),
  packets: optional(z.array(start), "Further wave packets, propagated with start."),
  expectations: optional(named(expression), "Operators whose mean values to record."),
  propagate: optional(
    z.strictObject({
      from: maybe,
      until: quantity,
      every: maybe,
      correlationEvery: maybe,
      mirror: z.optional(z.boolean()),
    }),
    "Propagate in real time.",
  ),
  relax: optional(
    z.strictObject({ until: maybe, every: maybe }),
    "Propagate in imaginary time, toward the ground state.",
  ),
  levels: optional(count, "Find this many of the lowest eigenvalues."),
  method: z.optional(z.string()),
  tolerance: optional(quantity, "The largest error wanted in populations and autocorrelation, or in energies."),
  tree: optional(
    z.strictObject({
      shape: optional(z.union([z.enum(["train", "star"]), z.array(treeShape)]), "Nested lists of modes."),
      rank: optional(quantity, "The rank of every bond that has none of its own."),
      threshold: optional(quantity, "Makes ranks caps: each bond keeps the Schmidt values above it."),
      step: optional(quantity, "The time that one sweep covers."),
      precision: z.optional(z.enum(["single", "double"])),
    }),
    "Settings of the tree method.",
  ),
  ...mctdhKeys,
  ...eigenKeys,
  ...ttSoftKeys,
  ...fitKeys,
  ...recordKeys,
  ...rateKeys,
  ...manyModeKeys(basis),
  ...moleculeKeys,
  ...trajectoryKeys,
  ...rotationKeys,
  ...particlesKeys,
  ...vibrationsKeys,
  origins: z.optional(named(z.strictObject({ file: z.string(), line: z.optional(z.number()) }))),
  remarks: z.optional(z.array(z.string())),
});

type Issue = z.core.$ZodIssue;

/** Of the ways in which a value fails a union, the one that came nearest to fitting. */
function nearestIssue(issues: readonly Issue[]): Issue {
  const issue = issues.find((candidate) => candidate.code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "invalid_union") return issue;
  const fitting = issue.errors.filter((branch) => branch[0].code !== "invalid_type" || branch[0].path.length > 0);
  if (fitting.length === 0) return issue;
  // A key that a form does not know speaks more against it than any number of bad values.
  const strangers = (branch: readonly Issue[]): number =>
    branch.flatMap((one) => (one.code === "unrecognized_keys" && one.path.length === 0 ? one.keys : [])).length;
  const inner = nearestIssue(fitting.toSorted((a, b) => strangers(a) - strangers(b) || a.length - b.length)[0]);
  return { ...inner, path: [...issue.path, ...inner.path] };
}

/** The keys that the schema allows in an object at `path`. */
function keysAt(schema: z.core.$ZodType, path: readonly PropertyKey[]): string[] {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const rest = path.slice(1);
  if (def.type === "optional") return keysAt(def.innerType, path);
  if (def.type === "lazy") return keysAt(def.getter(), path);
  if (def.type === "union") return [...new Set(def.options.flatMap((option) => keysAt(option, path)))];
  if (def.type === "object" && path.length === 0)
    return Object.keys(def.shape).filter((key) => !["$schema", "origins", "remarks"].includes(key));
  if (path.length === 0) return [];
  if (def.type === "object") return Object.hasOwn(def.shape, path[0]) ? keysAt(def.shape[String(path[0])], rest) : [];
  if (def.type === "record") return keysAt(def.valueType, rest);
  return def.type === "array" ? keysAt(def.element, rest) : [];
}

function explain(issue: Issue, job: unknown): InputError {
  const path = issue.path.join(".");
  if (issue.code === "unrecognized_keys") {
    const [key] = issue.keys;
    const others = keysAt(jobSchema, issue.path).filter((known) => known !== key);
    return new InputError(`Unknown key "${key}".${suggestion(key, others)}`, [...issue.path, key].join("."));
  }
  const value = issue.path.reduce<unknown>(
    (part, key) => (part as Record<PropertyKey, unknown> | undefined)?.[key],
    job,
  );
  const key = path === "" ? "A job" : `"${String(issue.path.at(-1))}"`;
  if (value === undefined) return new InputError(`${key} is missing.`, path);
  const found = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? typeof value).slice(0, 60);
  const choices = issue.code === "invalid_value" ? issue.values : "options" in issue ? issue.options : undefined;
  if (Array.isArray(choices))
    return new InputError(`${key} cannot be ${found}.${suggestion(String(value), choices.map(String))}`, path);
  if (issue.code !== "invalid_type") return new InputError(`${key} cannot be ${found}.`, path);
  const expected = { object: "a map of keys", record: "a map of names", array: "a list", int: "a whole number" }[
    issue.expected as string
  ];
  return new InputError(`${key} must be ${expected ?? `a ${issue.expected}`}, not ${found}.`, path);
}

const MOST_NESTING = 400;
export const TOO_DEEP = `Lists and maps may nest ${MOST_NESTING} deep, and no more.`;

/** It ends a job that contains itself too. */
function checkNesting(value: unknown, path: string, depth: number): void {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
  if (depth > MOST_NESTING) throw new InputError(TOO_DEEP, path);
  if (Array.isArray(value)) for (const member of value) checkNesting(member, path, depth + 1);
  else for (const [key, member] of Object.entries(value)) checkNesting(member, path || key, depth + 1);
}

export function validateJob(job: unknown): asserts job is Job {
  checkNesting(job, "", 0);
  const version = (job as { version?: unknown } | null | undefined)?.version;
  if (typeof version === "number" && version > 1) {
    throw new InputError(`This job has format version ${version}; it needs a newer psitree.`, "version");
  }
  const outcome = z.safeParse(jobSchema, job);
  if (!outcome.success) throw explain(nearestIssue(outcome.error.issues), job);
  if (outcome.data.particles) return checkParticleKeys(outcome.data);
  for (const key of ["modes", "hamiltonian"] as const)
    if (outcome.data[key] === undefined && !outcome.data.molecule && !outcome.data.repeat && !outcome.data.baths)
      throw new InputError(`"${key}" is missing.`, key);
}
