// Improves a tree from a wave function on it. Two neighbouring nodes have four outer legs, which can be paired in
// three ways; the pairing with the least entanglement across the middle is kept (Hikihara et al., Phys. Rev. Res. 5,
// 013031 (2023)). Repeated, this moves modes anywhere in the tree.

import { log } from "../../../bindings/elementary.ts";
import { hermitianEigen, hermitianEigenvalues, multiply, multiplyLeg, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { type Branch, ROOT } from "../../tensor/tree.ts";
import type { TreeState } from "../../tensor/tree-state.ts";

const ROUNDS = 4;
const MOST_RANK = 10;
/** A pairing must lower the entropy by this much, since the present one has had the benefit of the truncation. */
const LEAST_GAIN = 0.01;

/** A tensor [up, children...]. A mode, or a mode's own node, is a child without one. */
interface Node {
  tensor: Tensor;
  children: (Node | { leaf: Branch | number })[];
}

function permuted(tensor: Tensor, order: readonly number[]): Tensor {
  return scope(() => {
    let legs = tensor.shape.map((_, leg) => leg);
    return order.reduce((current, leg) => {
      const at = legs.indexOf(leg);
      legs = [...legs.toSpliced(at, 1), leg];
      return current.unfold(at).reshape(...legs.map((original) => tensor.shape[original]));
    }, tensor);
  });
}

function entropy(matrix: Tensor): number {
  const gram =
    matrix.shape[0] > matrix.shape[1]
      ? multiply(matrix, matrix, "adjoint")
      : multiply(matrix, matrix, "plain", "adjoint");
  const weights = hermitianEigenvalues(gram).filter((weight) => weight > 0);
  const total = sum(weights);
  return weights.reduce((sum, weight) => sum - (weight / total) * log(weight / total), 0);
}

function replace(node: Node, tensor: Tensor): void {
  node.tensor.free();
  node.tensor = tensor.keep();
}

/** With the centre at `parent`: tries its child `other` in the place of each child of `node`. */
function exchange(parent: Node, position: number, other: number, node: Node): boolean {
  return scope(() => {
    const legs = parent.tensor.shape.map((_, leg) => leg).filter((leg) => leg !== position + 1 && leg !== other + 1);
    const ordered = permuted(parent.tensor, [...legs, other + 1, position + 1]);
    const [x, bond] = ordered.shape.slice(-2);
    const [, a, b] = node.tensor.shape;
    const rest = ordered.size / (x * bond);
    const joined = multiply(ordered.reshape(rest * x, bond), node.tensor.reshape(bond, a * b)).reshape(rest, x, a, b);
    const pairings = [joined, permuted(joined, [0, 2, 1, 3]), permuted(joined, [0, 3, 2, 1])];
    const matrices = pairings.map((tensor) =>
      tensor.reshape(rest * tensor.shape[1], tensor.shape[2] * tensor.shape[3]),
    );
    const entropies = [entropy(ordered.reshape(rest * x, bond)) - LEAST_GAIN, ...matrices.slice(1).map(entropy)];
    const best = entropies.indexOf(Math.min(...entropies));
    if (best === 0) return false;
    const { values, vectors } = hermitianEigen(multiply(matrices[best], matrices[best], "adjoint"));
    const rank = Math.min(MOST_RANK, ...matrices[best].shape);
    const kept = vectors.slice(1, values.length - rank, rank);
    const [, up, left, right] = pairings[best].shape;
    const order = [...legs, other + 1, position + 1];
    const centre = multiply(matrices[best], kept).reshape(...ordered.shape.slice(0, -2), up, rank);
    replace(node, kept.transpose().conjugate().reshape(rank, left, right));
    replace(
      parent,
      permuted(
        centre,
        order.map((_, leg) => order.indexOf(leg)),
      ),
    );
    [parent.children[other], node.children[best - 1]] = [node.children[best - 1], parent.children[other]];
    return true;
  });
}

function moveCentre(from: Node, fromLeg: number, to: Node, toLeg: number): void {
  scope(() => {
    const { q, r } = qr(from.tensor.unfold(fromLeg));
    replace(from, q.fold(from.tensor.shape, fromLeg));
    replace(to, multiplyLeg(r, to.tensor, toLeg));
  });
}

/** Returns whether anything changed. `fixed` is a mode that stays where it is. */
function improve(parent: Node, fixed: number | undefined): boolean {
  let changed = false;
  for (let position = 0; position < parent.children.length; position++) {
    const node = parent.children[position];
    if ("leaf" in node) continue;
    parent.children.forEach((sibling, other) => {
      const movable = other !== position && !("leaf" in sibling && sibling.leaf === fixed);
      if (movable && exchange(parent, position, other, node)) changed = true;
    });
    moveCentre(parent, position + 1, node, 0);
    if (improve(node, fixed)) changed = true;
    moveCentre(node, 0, parent, position + 1);
  }
  return changed;
}

/** The state's tree must come from `buildTree`. */
export function rearranged(state: TreeState, electronic: number | undefined, rank: number): Branch {
  const { tree } = state;
  const nodes: Node[] = [];
  for (const index of tree.upward) {
    const { legs, up } = tree.nodes[index];
    const below = legs.map((_, leg) => leg).filter((leg) => leg !== up);
    const children = below.map((at) => {
      const leg = legs[at];
      if (leg.kind !== "bond") return { leaf: leg.kind === "mode" ? leg.mode : ROOT };
      const [only, second] = nodes[leg.node].children;
      return !second && "leaf" in only ? { leaf: { children: [only.leaf], rank } } : nodes[leg.node];
    });
    nodes[index] = { tensor: permuted(state.tensor(index), [up, ...below]).keep(), children };
  }
  for (let round = 0; round < ROUNDS && improve(nodes[ROOT], electronic); round++);
  for (const { tensor } of nodes) tensor.free();
  const written = (node: Node): Branch => ({
    children: node.children.map((child) => ("leaf" in child ? child.leaf : written(child))),
    rank,
  });
  return { ...written(nodes[ROOT]), rank: 1 };
}
