// Many eigenstates on one tree. They share every tensor but the centre's, which has one more index for the state and
// takes it along (Dolgov, Khoromskij, Oseledets and Savostyanov, Comput. Phys. Commun. 185, 1207 (2014)). Each move
// splits the block anew, which adapts the rank of the bond. The energies are upper bounds.

import { hermitianEigen, multiply, multiplyLeg, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { apply } from "../../../bindings/plan.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Environments } from "../../tensor/environments.ts";
import { ROOT } from "../../tensor/tree.ts";
import { OWN_PART } from "../../tensor/tree-operator.ts";
import { Davidson, rowwise } from "../eigen/davidson.ts";
import { type LegLevels, Separable } from "../eigen/separable.ts";

interface BlockSettings {
  count: number;
  /** The wanted states and their guards. It may be lowered between sweeps. */
  followed: number;
  /** Each mode's mean-field levels, kept. */
  levels: readonly LegLevels[];
  /** A typical excitation energy. */
  quantum: number;
  /** The largest rank of the bond above a node. */
  cap(node: number): number;
}

const LEAST_RANK = 3;
const GUARD_AMPLITUDE = 0.3;
const STEPS_AT_NODE = 2;
const STEPS_AT_ROOT = 8;

/** Orthonormal columns for the squared singular values above `least`, by a randomised range finder. */
function leadingColumns(matrix: Tensor, least: number, guess: number, cap: number): Tensor {
  const [rows, columns] = matrix.shape;
  for (let samples = guess + (guess >> 1) + 12; ; samples *= 2) {
    const found = scope(() => {
      const isWhole = samples >= Math.min(rows, columns);
      const sampled = (): Tensor => {
        const first = qr(multiply(matrix, Tensor.random([columns, samples], matrix.planes, rows))).q;
        return multiply(matrix, multiply(matrix, first, "adjoint"));
      };
      const range = samples >= rows ? Tensor.identity(rows) : qr(isWhole ? matrix : sampled()).q;
      const inside = multiply(range, matrix, "adjoint");
      const { values, vectors } = hermitianEigen(multiply(inside, inside, "plain", "adjoint"));
      const rank = Math.min(cap, values.length, Math.max(LEAST_RANK, values.filter((value) => value > least).length));
      return isWhole || rank + 4 <= samples ? multiply(range, vectors.slice(1, values.length - rank, rank)) : undefined;
    });
    if (found) return found;
  }
}

export class BlockSweep {
  /** At the root, without the operator's offset. */
  values: number[] = [];
  errors: number[] = [];
  /** In the last sweep: by state, the weight that was cut off on the way to the root; and the size of the largest node. */
  discarded: number[] = [];
  largest = 0;
  /** [states, size of the centre]. Undefined until the root has been solved. */
  #block: Tensor | undefined;
  #shape: readonly number[];
  #sweeps = 0;
  /** A bond's rank depends on the side that the block is on. */
  readonly #ranks = new Map<string, number>();

  /** The centre must be at the root, and the upward environments up to date. */
  constructor(
    readonly environments: Environments,
    readonly settings: BlockSettings,
  ) {
    this.#shape = environments.state.tensor(ROOT).shape;
  }

  /** The root's tensor with the wanted states on its top leg. */
  root(): Tensor {
    const { up } = this.environments.state.tree.nodes[ROOT];
    return scope(() => (this.#block as Tensor).slice(0, 0, this.settings.count).transpose().fold(this.#shape, up));
  }

  /** Between sweeps. */
  carry(carry: Carry): void {
    [this.values, this.errors] = carry("values", [this.values, this.errors]);
    [this.#block, this.#shape] = carry("block", [this.#block, this.#shape] as const);
    [this.#sweeps, this.settings.followed] = carry("counts", [this.#sweeps, this.settings.followed]);
    carry.into("ranks", this.#ranks);
    this.environments.carry(carry);
  }

  #solve(node: number, tolerance: number, steps: number): void {
    const { count, followed, levels } = this.settings;
    const { state } = this.environments;
    const shape = this.#shape;
    const size = product(shape);
    if (size < count) throw new InputError(`The ranks of this tree are too small for ${count} levels.`, "tree");
    this.largest = Math.max(this.largest, size);
    scope(() => {
      const local = this.environments.site(node);
      const separable = new Separable(
        state.tree.nodes[node].legs.map((leg, index) => {
          if (leg.kind === "top") return { values: [0] };
          if (leg.kind === "mode") return { ...levels[leg.mode], vectors: levels[leg.mode].vectors?.copy() };
          return hermitianEigen(
            (local.legs[index] as Tensor).slice(0, OWN_PART, 1).reshape(shape[index], shape[index]),
          );
        }),
      );
      const rows = Math.min(followed, size);
      const start = this.#block?.slice(0, 0, rows) ?? separable.lowest(rows, state.planes);
      const solver: Davidson = new Davidson({
        apply: rowwise((row) => apply(local, row.reshape(...shape))),
        precondition: (residuals, values) =>
          separable.precondition(
            residuals,
            values.map((value) => value - solver.values[0]),
          ),
        // The noise stands in for states that a cut has lost.
        start: start.add(Tensor.random(start.shape, start.planes, node), 1e-10 / Math.sqrt(size)),
        count,
        tolerance,
        capacity: 3 * rows,
      });
      for (let step = 0; step < steps && !solver.step(); step++);
      this.#block?.free();
      this.#block = solver.vectors(solver.values.length).keep();
      [this.values, this.errors] = [solver.values, solver.errors];
      solver.free();
      separable.free();
    });
  }

  /** Amplitudes of the functions that H would mix in across the bond, sampled as in `tensor/resize.ts`. */
  #leaks(node: number, leg: number, weights: Tensor): Tensor {
    const { environments } = this;
    const other = environments.state.tree.bond(node, leg);
    const far = environments.state.tensor(other.node);
    return scope(() => {
      const basis = far.unfold(other.back);
      const samples = Tensor.random(basis.shape, far.planes, other.node + 0x1000 * this.#sweeps);
      samples.add(multiply(basis, multiply(basis, samples, "adjoint")), -1);
      const channels = environments.outgoing(other.node, other.back, samples.fold(far.shape, other.back));
      const mixture = multiply(weights, this.#block as Tensor).reshape(...this.#shape);
      const leaks = apply(environments.crossing(node, leg, channels), mixture).unfold(leg);
      return leaks.scale(1 / (this.settings.quantum * Math.sqrt(basis.shape[1])));
    });
  }

  #move(node: number, leg: number, threshold: number): void {
    const { environments, settings } = this;
    const { state } = environments;
    const other = state.tree.bond(node, leg);
    const block = this.#block as Tensor;
    scope(() => {
      const states = Array.from({ length: block.shape[0] }, (_, index) =>
        scope(() =>
          block
            .slice(0, index, 1)
            .reshape(...this.#shape)
            .unfold(leg),
        ),
      );
      const amplitudes = states.map((_, index) => (index < settings.count ? 1 : GUARD_AMPLITUDE));
      const signs = Tensor.random([states.length], 1, this.#sweeps).re.map(Math.sign);
      const weights = Tensor.from(
        [1, states.length],
        amplitudes.map((amplitude, index) => amplitude * signs[index]),
      );
      const columns = scope(() =>
        Tensor.join(1, [
          ...states.map((matrix, index) => matrix.copy().scale(amplitudes[index])),
          this.#leaks(node, leg, weights),
        ]),
      );
      const key = `${node} ${leg}`;
      const cap = settings.cap(Math.max(node, other.node));
      const q = leadingColumns(columns, threshold, this.#ranks.get(key) ?? this.#shape[leg], cap);
      this.#ranks.set(key, q.shape[1]);
      const far = state.tensor(other.node);
      const moved = states.map((matrix, index) =>
        scope(() => {
          const rest = multiply(q, matrix, "adjoint");
          if (other.node < node)
            this.discarded[index] = (this.discarded[index] ?? 0) + Math.max(0, 1 - rest.overlap(rest).re);
          const tensor = multiplyLeg(rest, far, other.back);
          return tensor.reshape(1, tensor.size);
        }),
      );
      state.set(node, q.fold(this.#shape, leg));
      environments.update(node, leg);
      block.free();
      this.#block = Tensor.join(0, moved).keep();
      this.#shape = far.shape.with(other.back, q.shape[1]);
    });
  }

  /** Once round the tree, keeping squared Schmidt values above `threshold`. It pauses after each node. */
  *sweep(threshold: number): Generator<void, void, void> {
    const { tree } = this.environments.state;
    const tolerance = threshold * this.settings.quantum;
    const legsBelow = (node: number): number[] =>
      this.#sweeps % 2 === 0 ? tree.nodes[node].down.toReversed() : [...tree.nodes[node].down];
    [this.discarded, this.largest] = [[], 0];
    if (!this.#block) this.#solve(ROOT, tolerance, STEPS_AT_NODE);
    const path = [{ node: ROOT, legs: legsBelow(ROOT) }];
    while (path.length > 1 || path[0].legs.length > 0) {
      const { node, legs } = path[path.length - 1];
      const down = legs.pop();
      const next = tree.bond(node, down ?? tree.nodes[node].up).node;
      this.#move(node, down ?? tree.nodes[node].up, threshold);
      if (down === undefined) path.pop();
      else path.push({ node: next, legs: legsBelow(next) });
      this.#solve(next, tolerance, STEPS_AT_NODE);
      yield;
    }
    this.#solve(ROOT, tolerance, STEPS_AT_ROOT);
    this.#sweeps++;
  }
}
