// Any tree tensor network: MCTDH, ML-MCTDH or a tensor train.

import { Tree } from "../../tensor/tree.ts";
import type { Method } from "../method.ts";
import { buildTree } from "./build.ts";
import { treeBytes } from "./cost.ts";
import { TreeLadder } from "./ladder.ts";
import { TreePropagator } from "./propagator.ts";
import { LEAST_RANK } from "./ranks.ts";
import { coarserSettings, readSettings } from "./settings.ts";

export const tree: Method = {
  takesStored: true,
  refuses: ({ task }) => (task.kind === "levels" ? "find levels; it propagates and relaxes" : undefined),
  hasSettings: ({ job }) => job.tree !== undefined,
  memory(model, { tolerance }) {
    const { tree, threshold } =
      tolerance === undefined
        ? readSettings(model)
        : { tree: new Tree(buildTree(model, LEAST_RANK), model.space.sizes), threshold: undefined };
    return treeBytes(tree, (node) => Math.min(tree.nodes[node].rank, threshold === undefined ? Infinity : LEAST_RANK));
  },
  start(model, { errorBound }) {
    const settings = readSettings(model);
    // The bound adds up the errors of all local steps, and holds only without the rounding of f32.
    const exact = { errorBound, single: false, localError: Math.min(settings.localError, 1e-11) };
    return new TreePropagator(model, errorBound ? { ...settings, ...exact } : settings);
  },
  ladder: (model, request) => new TreeLadder(model, request, request.tolerance),
  coarser: (model) => new TreePropagator(model, coarserSettings(readSettings(model))),
};
