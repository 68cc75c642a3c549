// The job's `tree` key, checked and in numbers.

import { InputError } from "../../model/errors.ts";
import type { TreeShape, TreeSpec } from "../../model/job.ts";
import type { Model } from "../../model/model.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { Space } from "../../model/space.ts";
import { type Branch, Tree } from "../../tensor/tree.ts";

export interface TreeSettings {
  tree: Tree;
  /** Schmidt values above it are kept. Undefined for fixed ranks. */
  threshold?: number;
  /** The time of one sweep. Undefined to follow the dynamics. */
  step?: number;
  /** Steps that follow the dynamics are this many radians of its fastest motion. */
  phase: number;
  ownSteps: boolean;
  single: boolean;
  /** The error allowed in one local exponential. */
  localError: number;
}

const DEFAULT_CAP = 64;

function readShape(space: Space, shape: TreeShape[], rank: number): Branch {
  const seen = new Set<number>();
  const read = (member: TreeShape, path: string): Branch | number => {
    if (typeof member === "string") {
      const mode =
        member === ELECTRONIC && space.electronic !== undefined ? space.electronic : space.names.mode(member, path);
      if (seen.has(mode)) throw new InputError(`Mode ${member} stands twice in the tree.`, path);
      seen.add(mode);
      return mode;
    }
    const [children, base] = Array.isArray(member) ? [member, path] : [member.of, `${path}.of`];
    if (children.length === 0) throw new InputError("A node of the tree needs children.", path);
    const own = Array.isArray(member) ? rank : space.names.whole(member.rank, `${path}.rank`);
    if (Number.isNaN(own) && path !== "tree.shape")
      throw new InputError('This node has no rank. Give it one, or give the tree a "rank" or a "threshold".', path);
    return { children: children.map((child, index) => read(child, `${base}.${index}`)), rank: own };
  };
  const root = read(shape, "tree.shape") as Branch;
  if (space.electronic !== undefined && !seen.has(space.electronic)) root.children.unshift(space.electronic);
  const missing = space.modes
    .filter((_, mode) => !seen.has(mode) && mode !== space.electronic)
    .map((mode) => mode.name);
  if (missing.length > 0)
    throw new InputError(
      `The tree lacks the mode${missing.length > 1 ? "s" : ""} ${missing.slice(0, 12).join(", ")}.`,
      "tree.shape",
    );
  return { ...root, rank: 1 };
}

function standardShape(space: Space, shape: "train" | "star", rank: number): Branch {
  const nuclear = space.modes.map((_, mode) => mode).filter((mode) => mode !== space.electronic);
  const electronic = space.electronic === undefined ? [] : [space.electronic];
  if (shape === "star")
    return { children: [...electronic, ...nuclear.map((mode) => ({ children: [mode], rank }))], rank: 1 };
  const train = [...electronic, ...nuclear].reduceRight(
    (rest: Branch[], mode) => [{ children: [mode, ...rest], rank }],
    [],
  );
  return { ...train[0], rank: 1 };
}

/** A node with one child node and nothing else would pin both of its bonds to their present rank. */
function withoutRelays(root: Branch): Branch {
  const queue = [root];
  for (const branch of queue) {
    for (
      let [only] = branch.children;
      branch.children.length === 1 && typeof only !== "number";
      [only] = branch.children
    ) {
      branch.rank = Math.min(branch.rank, only.rank);
      branch.children = only.children;
    }
    queue.push(...branch.children.filter((child) => typeof child !== "number"));
  }
  return root;
}

export function readSettings({ space, job }: Model): TreeSettings {
  const { names } = space;
  const spec: TreeSpec = job.tree ?? {};
  const threshold = spec.threshold === undefined ? undefined : names.positive(spec.threshold, "tree.threshold", []);
  const rank = spec.rank === undefined ? (threshold ? DEFAULT_CAP : Number.NaN) : names.whole(spec.rank, "tree.rank");
  const step = spec.step === undefined ? undefined : names.positive(spec.step, "tree.step", ["time"]);
  const { shape = "train" } = spec;
  if (!Array.isArray(shape) && Number.isNaN(rank))
    throw new InputError('The tree needs a "rank" or a "threshold", or the job a "tolerance".', "tree");
  const root = Array.isArray(shape) ? readShape(space, shape, rank) : standardShape(space, shape, rank);
  const single = spec.precision === "single";
  const localError = threshold ? threshold / 50 : single ? 1e-5 : 1e-11;
  return {
    tree: new Tree(withoutRelays(root), space.sizes),
    threshold,
    step,
    phase: 0.5,
    ownSteps: step !== undefined,
    single,
    localError,
  };
}
