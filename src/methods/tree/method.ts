// Any tree tensor network: MCTDH, ML-MCTDH or a tensor train.

import { product } from "../../../bindings/tensor.ts";
import { printFormula } from "../../model/formula.ts";
import type { Tree } from "../../tensor/tree.ts";
import type { Method } from "../method.ts";
import { TreePropagator } from "./propagator.ts";
import { readSettings } from "./settings.ts";

/** The state and two copies, and for the largest node the Krylov vectors and the plan's registers. */
export function treeBytes(tree: Tree, rankOf?: (node: number) => number): number {
  const sizes = tree.nodes.map((_, node) => product(tree.shape(node, rankOf)));
  return 16 * (3 * sizes.reduce((sum, size) => sum + size) + 24 * sizes.reduce((most, size) => Math.max(most, size)));
}

export const tree: Method = {
  refuses({ task, hamiltonian, expectations }) {
    if (task.kind === "levels") return "find levels; it propagates and relaxes";
    const potential = [hamiltonian, ...expectations.values()].flat().find((term) => term.potential)?.potential;
    return potential && `treat ${printFormula(potential)}, which is not a sum of products`;
  },
  memory(model) {
    const { tree, threshold } = readSettings(model);
    return treeBytes(tree, (node) => Math.min(tree.nodes[node].rank, threshold === undefined ? Infinity : 4));
  },
  start: (model) => new TreePropagator(model, readSettings(model)),
};
