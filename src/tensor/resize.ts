// Changing the ranks of a tree state: cutting by Schmidt values, and growing in the directions that H feeds.

import { hermitianEigen, hermitianEigenvalues, multiply, qr } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { apply } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Environments } from "./environments.ts";
import type { Split } from "./sweep.ts";
import { ROOT } from "./tree.ts";

/** Schmidt values, descending. They come from their squares, so those below 1e-8 of the largest are noise. */
export function schmidtValues(r: Tensor): number[] {
  return scope(() => hermitianEigenvalues(multiply(r, r, "plain", "adjoint")))
    .map((weight) => Math.sqrt(Math.max(0, weight)))
    .reverse();
}

function withoutSpan(q: Tensor, columns: Tensor): Tensor {
  return columns.add(multiply(q, multiply(q, columns, "adjoint")), -1);
}

/** q with up to `count` more columns: the leading directions of `candidates` outside its span, if they exceed `least`. */
function enlarged(q: Tensor, candidates: Tensor, count: number, least = -Infinity): Tensor {
  return scope(() => {
    const outside = withoutSpan(q, candidates);
    const { values, vectors } = hermitianEigen(multiply(outside, outside, "adjoint"));
    const taken = Math.min(count, values.filter((weight) => weight > least).length);
    if (taken === 0) return q;
    return qr(Tensor.join(1, [q, multiply(outside, vectors.slice(1, values.length - taken, taken))])).q;
  });
}

/** Keeps the `rank` largest Schmidt values. */
export function cut({ q, r }: Split, rank: number): Split {
  const { vectors } = hermitianEigen(multiply(r, r, "plain", "adjoint"));
  const kept = vectors.slice(1, vectors.shape[1] - rank, rank);
  return { q: multiply(q, kept), r: multiply(kept, r, "adjoint") };
}

/**
 * Adds up to `count` empty functions on the centre's side of a bond: those into which H, acting on both sides at once,
 * leads the wave function out of the present bases (Gleis, Li and von Delft, Phys. Rev. Lett. 130, 246402 (2023)).
 * That residual is sampled by random functions of the far side (Halko, Martinsson and Tropp, SIAM Rev. 53, 217 (2011)).
 */
export function grow(environments: Environments, split: Split, node: number, leg: number, count: number): Split {
  const { state } = environments;
  const other = state.tree.bond(node, leg);
  const far = state.tensor(other.node);
  const [rows, rank] = split.q.shape;
  const farRank = far.shape[other.back];
  const room = Math.min(count, rows - rank, far.size / farRank - rank);
  if (room <= 0) return split;
  const q = scope(() => {
    const farBasis = far.unfold(other.back);
    const samples = withoutSpan(farBasis, Tensor.random(farBasis.shape, far.planes, other.node)).fold(
      far.shape,
      other.back,
    );
    const channels = environments.outgoing(other.node, other.back, samples);
    return enlarged(split.q, apply(environments.crossing(node, leg, channels), state.tensor(node)).unfold(leg), room);
  });
  return { q, r: split.r.slice(0, 0, q.shape[1]) };
}

/**
 * Fills each bond up to `rankOf` with empty functions, and computes the upward environments. No bond can grow at a
 * node whose other ranks are 1, so a product state needs these. They are what the couplings make of the present ones.
 */
export function pad(environments: Environments, rankOf: (node: number) => number): void {
  const { state, operator } = environments;
  const { tree } = state;
  for (const node of tree.upward) {
    const { up, down } = tree.nodes[node];
    scope(() => {
      state.set(
        node,
        down.reduce((tensor, leg) => tensor.slice(leg, 0, state.rank(tree.bond(node, leg).node)), state.tensor(node)),
      );
      if (node === ROOT) return;
      const { shape, planes } = state.tensor(node);
      let q = state.tensor(node).unfold(up);
      const target = Math.min(rankOf(node), q.shape[0]);
      for (let round = 0; q.shape[1] < target; round++) {
        const present = q;
        q = scope(() => {
          const weights = Tensor.random([operator.channels[node], target, target], planes, round);
          const images = apply(
            environments.crossing(node, up, weights, round > 0),
            present.slice(1, 0, target).fold(shape, up),
          ).unfold(up);
          const wider = enlarged(present, images, target - present.shape[1], 1e-13 * images.overlap(images).re);
          if (wider !== present || round === 0) return wider;
          // H leads nowhere new, so any function will do, and QR completes a basis.
          return qr(present.slice(1, 0, present.shape[1] + 1)).q;
        });
        if (q !== present) present.free();
      }
      state.set(node, q.fold(shape, up));
      environments.update(node, up);
    });
  }
}
