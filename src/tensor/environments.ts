// An operator's channels between the basis functions of a tree state, as each node sees them on its legs.

import { type Complex, plus, times } from "../../bindings/complex.ts";
import { scope } from "../../bindings/memory.ts";
import { contract, type LegFactors, type LocalOperator, type Plan } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import type { Carry } from "../model/carry.ts";
import { ROOT } from "./tree.ts";
import type { TreeOperator } from "./tree-operator.ts";
import type { TreeState } from "./tree-state.ts";

export class Environments {
  /** The values of the operator's clocks. Only what leaves the root depends on them. */
  clocks: readonly Complex[];
  /** Whether to apply the operator in f32. */
  single = false;
  readonly #incoming: LegFactors[][];

  /** Empty until `update` or `updateUpward` fills it. */
  constructor(
    readonly operator: TreeOperator,
    readonly state: TreeState,
    time = 0,
  ) {
    this.clocks = operator.numbered.clocksAt(time);
    this.#incoming = state.tree.nodes.map(({ legs }) =>
      legs.map((leg) => (leg.kind === "mode" ? operator.numbered.table(leg.mode) : undefined)),
    );
  }

  #local(node: number, plan: Plan, legs: readonly LegFactors[]): LocalOperator {
    return { plan, legs, clocks: node === ROOT ? this.clocks : undefined, single: this.single };
  }

  /** The operator on a node's tensor, without its offset. */
  site(node: number): LocalOperator {
    return this.#local(node, this.operator.sitePlan(node), this.#incoming[node]);
  }

  /** The operator on the matrix [this node's side, the other side] of a bond, without its offset. */
  bond(node: number, leg: number): LocalOperator {
    const other = this.state.tree.bond(node, leg);
    const legs = [this.#incoming[other.node][other.back], this.#incoming[node][leg]];
    return { plan: this.operator.bondPlan(this.operator.channelsOn(node, leg)), legs, single: this.single };
  }

  /** The terms that act across a bond, with `stack` in place of its channels. */
  crossing(node: number, leg: number, stack: Tensor, ownPart = false): LocalOperator {
    return this.#local(node, this.operator.crossingPlan(node, leg, ownPart), this.#incoming[node].with(leg, stack));
  }

  /** The channels that leave a node by `leg`, between its tensor and `bra`. */
  outgoing(node: number, leg: number, bra = this.state.tensor(node)): Tensor {
    const local = this.#local(node, this.operator.outgoingPlan(node, leg), [
      undefined,
      ...this.#incoming[node].toSpliced(leg, 1),
    ]);
    return contract(local, bra, this.state.tensor(node), leg);
  }

  /** The channels that last left a node by `leg`. */
  lastOutgoing(node: number, leg: number): Tensor {
    const other = this.state.tree.bond(node, leg);
    return this.#incoming[other.node][other.back] as Tensor;
  }

  /** To be called when the node's tensor has become an isometry toward `leg`. */
  update(node: number, leg: number): void {
    const other = this.state.tree.bond(node, leg);
    (this.#incoming[other.node][other.back] as Tensor | undefined)?.free();
    this.#incoming[other.node][other.back] = this.outgoing(node, leg).keep();
  }

  updateUpward(): this {
    const { tree } = this.state;
    for (const node of tree.upward) if (node !== ROOT) this.update(node, tree.nodes[node].up);
    return this;
  }

  /** <psi|operator|psi>, not divided by the norm. The centre must be at the root. */
  expectation(): Complex {
    const root = this.state.tensor(ROOT);
    return scope(() =>
      plus(
        this.outgoing(ROOT, this.state.tree.nodes[ROOT].up).at(0),
        times(this.operator.numbered.offset, root.overlap(root)),
      ),
    );
  }

  /** With the state. They are stored, since those of a new sweep would differ in their last bits. */
  carry(carry: Carry): void {
    this.state.carry(carry);
    this.state.tree.nodes.forEach(({ legs }, node) => {
      const incoming = this.#incoming[node];
      for (const [leg, { kind }] of legs.entries())
        if (kind === "bond") incoming[leg] = carry(`environment ${node} ${leg}`, incoming[leg]);
    });
  }

  free(): void {
    for (const factors of this.#incoming.flat()) if (factors instanceof Tensor) factors.free();
  }
}
