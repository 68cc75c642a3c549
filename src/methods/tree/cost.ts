// What a tree needs, before it is run.

import { product } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import type { Tree } from "../../tensor/tree.ts";

/** The state and two copies, the environments, and for the largest node the Krylov vectors and the plan's registers. */
export function treeBytes(tree: Tree, rankOf?: (node: number) => number): number {
  const sizes = tree.nodes.map((_, node) => product(tree.shape(node, rankOf)));
  return 16 * (4 * sum(sizes) + 24 * sizes.reduce((most, size) => Math.max(most, size)));
}

/** Floating-point operations in one application of a plan with so many products on each leg. */
export function applicationWork(shape: readonly number[], products: readonly number[]): number {
  return 6 * product(shape) * shape.reduce((sum, size, leg) => sum + size * products[leg], 0);
}
