// Changing the ranks of a tree state: cutting by Schmidt values, and growing in the directions that H feeds.

import {
  diagonalMatrix,
  hermitianEigen,
  hermitianEigenvalues,
  multiply,
  multiplyLeg,
  qr,
} from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { apply } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Environments } from "./environments.ts";
import type { Split } from "./sweep.ts";
import { ROOT } from "./tree.ts";

const rootsDescending = (weights: readonly number[]): number[] =>
  weights.map((weight) => Math.sqrt(Math.max(0, weight))).reverse();

/** Schmidt values, descending. They come from their squares, so those below 1e-8 of the largest are noise. */
export function schmidtValues(r: Tensor): number[] {
  return rootsDescending(scope(() => hermitianEigenvalues(multiply(r, r, "plain", "adjoint"))));
}

function withoutSpan(q: Tensor, columns: Tensor): Tensor {
  return columns.add(multiply(q, multiply(q, columns, "adjoint")), -1);
}

interface Directions {
  /** Singular values, descending. */
  values: number[];
  /** The first `count` left singular vectors, not normalised. */
  directions(count: number): Tensor;
}

/** Of the part of `candidates` outside the span of q. */
function leadingDirections(q: Tensor, candidates: Tensor): Directions {
  const outside = withoutSpan(q, candidates);
  const gram = multiply(outside, outside, "adjoint");
  return {
    values: rootsDescending(hermitianEigenvalues(gram)),
    directions: (count) => multiply(outside, hermitianEigen(gram).vectors.slice(1, gram.shape[0] - count, count)),
  };
}

/** With empty functions for the span of `directions`. */
export function enlarged({ q, r }: Split, directions: Tensor): Split {
  const wider = qr(Tensor.join(1, [q, directions])).q;
  return { q: wider, r: r.slice(0, 0, wider.shape[1]) };
}

/** Keeps the `rank` largest Schmidt values. */
export function cut({ q, r }: Split, rank: number): Split {
  const { vectors } = hermitianEigen(multiply(r, r, "plain", "adjoint"));
  const kept = vectors.slice(1, vectors.shape[1] - rank, rank);
  return { q: multiply(q, kept), r: multiply(kept, r, "adjoint") };
}

/**
 * The functions on the centre's side of a bond into which H, acting on both sides at once, leads the wave function out
 * of the present bases, and the rates at which it does (Gleis, Li and von Delft, Phys. Rev. Lett. 130, 246402 (2023)).
 * That residual is sampled by random functions of the far side (Halko, Martinsson and Tropp, SIAM Rev. 53, 217 (2011)).
 * Undefined if either side is complete.
 */
export function residualDirections(
  environments: Environments,
  split: Split,
  node: number,
  leg: number,
): { rates: number[]; directions(count: number): Tensor } | undefined {
  const { state } = environments;
  const other = state.tree.bond(node, leg);
  const far = state.tensor(other.node);
  const [rows, rank] = split.q.shape;
  const farRank = far.shape[other.back];
  const room = Math.min(rows - rank, far.size / farRank - rank);
  if (room <= 0) return undefined;
  const sampled = scope(() => {
    const farBasis = far.unfold(other.back);
    const samples = withoutSpan(farBasis, Tensor.random(farBasis.shape, far.planes, other.node)).fold(
      far.shape,
      other.back,
    );
    const channels = environments.outgoing(other.node, other.back, samples);
    return apply(environments.crossing(node, leg, channels), state.tensor(node)).unfold(leg);
  });
  const { values, directions } = leadingDirections(split.q, sampled);
  // Each plane of a sample has the variance 1/3.
  const gain = Math.sqrt((farRank * far.planes) / 3);
  return { rates: values.slice(0, room).map((value) => value / gain), directions };
}

/**
 * Adds up to `count` empty functions on the centre's side of a bond, if the couplings across it lead more than `share`
 * of their result out of the present ones. This asks nothing of the far side, so it can open a path of several bonds
 * between two coupled modes, where each bond's residual is zero for want of the next (Hubig et al., Phys. Rev. B 91,
 * 155115 (2015)).
 */
export function enrich(
  environments: Environments,
  split: Split,
  node: number,
  leg: number,
  count: number,
  share: number,
): Split {
  const [rows, rank] = split.q.shape;
  const sizes = environments.lastOutgoing(node, leg).weights(0);
  const room = Math.min(count, rows - rank, sizes.length - 1);
  if (room <= 0) return split;
  const centre = environments.state.tensor(node);
  const floor = 1e-12 * Math.max(...sizes.slice(1)) || 1;
  const balance = diagonalMatrix(
    Tensor.from(
      [sizes.length],
      sizes.map((size) => 1 / Math.sqrt(size + floor)),
    ),
  );
  const mixing = multiplyLeg(
    balance,
    Tensor.random([sizes.length, centre.shape[leg], centre.shape[leg]], centre.planes, node),
    0,
  );
  const images = apply(environments.crossing(node, leg, mixing), centre).unfold(leg);
  const least = share * images.norm();
  const outside = withoutSpan(split.q, images);
  if (outside.norm() <= least) return split;
  const { values, directions } = leadingDirections(split.q, outside);
  const added = Math.min(room, values.filter((value) => value > least).length);
  return added > 0 ? enlarged(split, directions(added)) : split;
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
          const least = 3e-7 * images.norm();
          const { values, directions } = leadingDirections(present, images);
          const count = Math.min(target - present.shape[1], values.filter((value) => value > least).length);
          if (count > 0) return qr(Tensor.join(1, [present, directions(count)])).q;
          if (round === 0) return present;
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
