// The shape of a tree tensor network. A train is a chain, MCTDH a star, and ML-MCTDH any tree.

import { product } from "../../bindings/tensor.ts";
import { orderLegs } from "./grid.ts";

/** A node as it is written: its children, modes or nodes, and the largest rank of the bond above it. */
export interface Branch {
  children: (Branch | number)[];
  rank: number;
}

type Leg =
  | { kind: "mode"; mode: number }
  /** `back` is this bond's leg at the other node. */
  | { kind: "bond"; node: number; back: number }
  /** The root's upward leg, of size 1 for one wave function. */
  | { kind: "top" };

interface TreeNode {
  legs: Leg[];
  /** The leg toward the root. */
  up: number;
  /** The legs toward child nodes, in the written order. */
  down: number[];
  /** The largest rank of the upward bond: as written, but no more than either side can fill. */
  rank: number;
}

export const ROOT = 0;

export class Tree {
  /** Parents come before their children. */
  readonly nodes: TreeNode[] = [];
  /** The node and leg of each mode. */
  readonly homes: { node: number; leg: number }[] = [];

  constructor(
    root: Branch,
    readonly sizes: readonly number[],
  ) {
    const branches = [root];
    for (const branch of branches)
      for (const child of branch.children) if (typeof child !== "number") branches.push(child);
    const numbers = new Map(branches.map((branch, node) => [branch, node]));
    const ranks = feasibleRanks(branches, sizes);
    const sizeOf = (child: Branch | number): number =>
      typeof child === "number" ? sizes[child] : (ranks.get(child) as number);
    const parents: Leg[] = [{ kind: "top" }];
    branches.forEach((branch, node) => {
      const members = orderLegs([branch, ...branch.children], sizeOf);
      const legs = members.map((member, leg): Leg => {
        if (member === branch) return parents[node];
        if (typeof member === "number") {
          this.homes[member] = { node, leg };
          return { kind: "mode", mode: member };
        }
        parents[numbers.get(member) as number] = { kind: "bond", node, back: leg };
        return { kind: "bond", node: numbers.get(member) as number, back: -1 };
      });
      const up = members.indexOf(branch);
      const above = legs[up];
      if (above.kind === "bond") this.nodes[above.node].legs[above.back] = { kind: "bond", node, back: up };
      const down = branch.children.filter((child) => typeof child !== "number").map((child) => members.indexOf(child));
      this.nodes.push({ legs, up, down, rank: sizeOf(branch) });
    });
  }

  bond(node: number, leg: number): { node: number; back: number } {
    const bond = this.nodes[node].legs[leg];
    if (bond.kind !== "bond") throw new RangeError(`Leg ${leg} of node ${node} is no bond.`);
    return bond;
  }

  /** Children before their parents. */
  get upward(): number[] {
    return this.nodes.map((_, node) => node).reverse();
  }

  /** A node's shape when every bond has its largest rank, or the given one. */
  shape(node: number, rankOf = (below: number): number => this.nodes[below].rank): number[] {
    const { legs, up } = this.nodes[node];
    return legs.map((leg, index) =>
      leg.kind === "mode" ? this.sizes[leg.mode] : rankOf(index === up || leg.kind === "top" ? node : leg.node),
    );
  }

  /** For each node, whether the bond above it has as many functions as the modes on one of its sides. */
  get complete(): boolean[] {
    const inside: number[] = [];
    const outside = [this.nodes[ROOT].rank];
    for (const node of this.upward)
      inside[node] = product(this.shape(node, (bond) => (bond === node ? 1 : inside[bond])));
    this.nodes.forEach(({ down }, node) => {
      const sizes = this.shape(node, (bond) => (bond === node ? outside[node] : inside[bond]));
      for (const leg of down) outside[this.bond(node, leg).node] = product(sizes.toSpliced(leg, 1));
    });
    return this.nodes.map(({ rank }, node) => rank >= Math.min(inside[node], outside[node]));
  }

  /** The tree as it is written, with the given ranks. */
  branch(rankOf: (node: number) => number): Branch {
    const branches: Branch[] = [];
    for (const node of this.upward) {
      const { legs, down } = this.nodes[node];
      const modes = legs.flatMap((leg) => (leg.kind === "mode" ? leg.mode : []));
      branches[node] = {
        children: [...modes, ...down.map((leg) => branches[this.bond(node, leg).node])],
        rank: rankOf(node),
      };
    }
    return branches[ROOT];
  }
}

/** No rank exceeds the product of the other sizes at either of its nodes. `branches` has parents first. */
function feasibleRanks(branches: readonly Branch[], sizes: readonly number[]): Map<Branch, number> {
  const ranks = new Map<Branch, number>();
  const sizeOf = (child: Branch | number): number =>
    typeof child === "number" ? sizes[child] : (ranks.get(child) as number);
  for (const branch of branches.toReversed())
    ranks.set(branch, Math.min(branch.rank, product(branch.children.map(sizeOf))));
  for (const branch of branches) {
    for (const child of branch.children) {
      if (typeof child === "number" || branch.children.length > 64) continue;
      const others = product([branch, ...branch.children.filter((other) => other !== child)].map(sizeOf));
      ranks.set(child, Math.min(sizeOf(child), others));
    }
  }
  return ranks;
}
