// tree.yaml: the settings that a run found, for `--tree`.

import { InputError } from "../model/errors.ts";
import type { TreeShape, TreeSpec } from "../model/job.ts";

/** In flow style, with a line for each node that has nodes below it. */
function printShape(shape: TreeShape, indent: string): string {
  if (typeof shape === "string") return JSON.stringify(shape);
  if (!Array.isArray(shape)) return `{ rank: ${JSON.stringify(shape.rank)}, of: ${printShape(shape.of, indent)} }`;
  const members = shape.map((member) => printShape(member, `${indent}  `));
  if (shape.every((member) => typeof member === "string")) return `[${members.join(", ")}]`;
  return `[\n${members.map((member) => `${indent}${member}`).join(",\n")} ]`;
}

export function printTreeFile(tree: TreeSpec): string {
  const keys = Object.entries(tree)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${key}: ${key === "shape" ? printShape(value, "    ") : JSON.stringify(value)}`);
  const head = "# Repeat the run with --tree, or paste the tree into a job. Times are in atomic units.";
  return `${[head, "version: 1", "tree:", ...keys].join("\n")}\n`;
}

/** Of a tree file, a job or a result. The tree is checked with the job that gets it. */
export async function readTreeFile(text: string, file: string): Promise<TreeSpec> {
  const { keys, origins } = (await import("./job-text.ts")).readKeys(text, file);
  const { version, tree } = keys as { version?: unknown; tree?: TreeSpec };
  if (typeof version === "number" && version > 1)
    throw new InputError(`This file has format version ${version}; it needs a newer psitree.`, origins.version);
  if (!tree) throw new InputError('This file has no "tree" key.', { file });
  return tree;
}
