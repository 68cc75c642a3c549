// The job's `tree` key, checked and in numbers.

import { InputError } from "../../model/errors.ts";
import type { TreeShape, TreeSpec } from "../../model/job.ts";
import type { Model } from "../../model/model.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { Space } from "../../model/space.ts";
import { type Branch, Tree } from "../../tensor/tree.ts";
import { buildTree, withGrowingRoot } from "./build.ts";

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
  /** Whether to integrate the residual. */
  errorBound?: boolean;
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
  const modes = [...electronic, ...nuclear];
  let train: Branch = { children: modes.splice(-1), rank };
  for (const mode of modes.reverse()) train = { children: [mode, train], rank };
  return { ...train, rank: 1 };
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

export const localErrorFor = (threshold: number): number => threshold / 30;

export function readSettings(model: Model): TreeSettings {
  const { space, job, task } = model;
  const { names } = space;
  const spec: TreeSpec = job.tree ?? {};
  const threshold = spec.threshold === undefined ? undefined : names.positive(spec.threshold, "tree.threshold", []);
  const rank = spec.rank === undefined ? (threshold ? DEFAULT_CAP : Number.NaN) : names.whole(spec.rank, "tree.rank");
  const step = spec.step === undefined ? undefined : names.positive(spec.step, "tree.step", ["time"]);
  const { shape } = spec;
  if (!Array.isArray(shape) && Number.isNaN(rank)) {
    throw new InputError('The tree needs a "rank" or a "threshold", or the job a "tolerance".', "tree");
  }
  const written = Array.isArray(shape)
    ? readShape(space, shape, rank)
    : shape
      ? standardShape(space, shape, rank)
      : buildTree(model, rank);
  const root = threshold ? withGrowingRoot(withoutRelays(written)) : withoutRelays(written);
  const single = spec.precision === "single";
  const localError = threshold ? localErrorFor(threshold) : single ? 1e-5 : fixedRankError(new Tree(root, space.sizes));
  // Results are interpolated only where the steps are longer than the spacing of the results.
  const ownSteps = step !== undefined && task.kind === "propagate" && step > task.every * (1 + 1e-9);
  return { tree: new Tree(root, space.sizes), threshold, step, phase: 0.5, ownSteps, single, localError };
}

/** At full rank the local exponentials are the only error. Below it, there is no use in their being far better than the ranks. */
function fixedRankError(tree: Tree): number {
  return tree.complete.every(Boolean) ? 1e-12 : 1e-8;
}

/** A cheaper run whose difference from the given one estimates that one's error, for results half as dense. */
export function coarserSettings(settings: TreeSettings): TreeSettings {
  const { tree, threshold, step, phase } = settings;
  const complete = tree.complete;
  const lower = (node: number): number => {
    const { rank } = tree.nodes[node];
    if (complete[node] && threshold === undefined) return rank;
    // There is no rank below 1, but the difference from a finer run says as much.
    return rank === 1 ? 2 : complete[node] ? rank : rank > 12 ? 4 * Math.round(rank / 6.4) : Math.floor(0.7 * rank);
  };
  return {
    ...settings,
    tree: new Tree(tree.branch(lower), tree.sizes),
    threshold: threshold && 2.5 * threshold,
    step: step && 2 * step,
    phase: 2 * phase,
    localError: 3 * settings.localError,
  };
}

/** As a job's `tree`, with the given ranks. */
export function writeSettings(
  space: Space,
  { tree, threshold, step, single }: TreeSettings,
  ranks: readonly number[],
): TreeSpec {
  const write = (member: Branch | number): TreeShape =>
    typeof member === "number" ? space.modes[member].name : { rank: member.rank, of: member.children.map(write) };
  return {
    shape: tree.branch((node) => ranks[node]).children.map(write),
    ...(threshold !== undefined && { threshold }),
    ...(step !== undefined && Number.isFinite(step) && { step }),
    precision: single ? "single" : "double",
  };
}
