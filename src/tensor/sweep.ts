// One pass of the centre of orthogonality over a tree, with a local step at every node and bond. With exponentials
// it is the projector-splitting integrator (Lubich, Oseledets and Vandereycken, SIAM J. Numer. Anal. 53, 917 (2015);
// on trees, Lindoy, Kloss and Reichman, J. Chem. Phys. 155, 174109 (2021)). It inverts no density matrix, keeps
// norm and energy, and is exact at full rank. A backward sweep is the adjoint of a forward one.

import { multiplyLeg, qr } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import type { LocalOperator } from "../../bindings/plan.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import type { Environments } from "./environments.ts";
import { ROOT } from "./tree.ts";

/** The centre's tensor, unfolded toward a bond, as orthonormal columns times a matrix. */
export interface Split {
  q: Tensor;
  r: Tensor;
}

interface LocalSteps {
  /** Changes a node's tensor in place. */
  site?(operator: LocalOperator, tensor: Tensor, node: number): void;
  /** Changes a bond's matrix in place. */
  bond?(operator: LocalOperator, matrix: Tensor): void;
  /** May change a bond's rank as the centre goes down through it. */
  resize?(split: Split, node: number, leg: number): Split;
  /** The same as it comes up, in a forward sweep. */
  enrich?(split: Split, node: number, leg: number): Split;
}

/** Moves the centre from a node across the bond on `leg`. */
function moveCentre(environments: Environments, node: number, leg: number, { bond, resize }: LocalSteps = {}): void {
  const { state } = environments;
  const other = state.tree.bond(node, leg);
  scope(() => {
    const tensor = state.tensor(node);
    const split = qr(tensor.unfold(leg));
    const { q, r } = resize?.(split, node, leg) ?? split;
    state.set(node, q.fold(tensor.shape, leg));
    environments.update(node, leg);
    bond?.(environments.bond(node, leg), r);
    state.set(other.node, multiplyLeg(r, state.tensor(other.node), other.back));
  });
}

/** Starts and ends with the centre at the root, and the upward environments up to date. */
export function sweep(environments: Environments, forward: boolean, { site, bond, resize, enrich }: LocalSteps): void {
  const { state } = environments;
  const { tree } = state;
  const visit = (node: number): void => site?.(environments.site(node), state.tensor(node), node);
  const legsBelow = (node: number): number[] =>
    forward ? tree.nodes[node].down.toReversed() : [...tree.nodes[node].down];
  // A stack of its own, since a train is as deep as it is long.
  const path = [{ node: ROOT, legs: legsBelow(ROOT) }];
  if (!forward) visit(ROOT);
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const leg = top.legs.pop();
    if (leg === undefined) {
      path.pop();
      if (forward) visit(top.node);
      if (top.node !== ROOT)
        moveCentre(environments, top.node, tree.nodes[top.node].up, forward ? { bond, resize: enrich } : {});
    } else {
      const child = tree.bond(top.node, leg).node;
      moveCentre(environments, top.node, leg, forward ? { resize } : { resize, bond });
      if (!forward) visit(child);
      path.push({ node: child, legs: legsBelow(child) });
    }
  }
}
