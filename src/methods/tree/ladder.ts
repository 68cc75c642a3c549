// Ever finer runs on a tree. Each raises the cap on the ranks, lowers the threshold and shortens the step, so that the
// difference between two runs shows all three errors. The first is a cheap pilot, from which the tree is improved.

import { pow } from "../../../bindings/elementary.ts";
import type { Carry } from "../../model/carry.ts";
import type { Model } from "../../model/model.ts";
import { type Branch, Tree } from "../../tensor/tree.ts";
import type { Ladder, Propagator, Request } from "../method.ts";
import { bathsOf } from "./baths.ts";
import { buildTree } from "./build.ts";
import { treeBytes } from "./cost.ts";
import { TreePropagator } from "./propagator.ts";
import { rearranged } from "./rearrange.ts";
import { localErrorFor } from "./settings.ts";

const PILOT_RANK = 8;
/** The work grows as the fourth power, so all the runs before the last cost a third of it. */
const RANK_GROWTH = 1.4;
const FIRST_THRESHOLD = 0.04;
/** Schmidt values come from their squares, and are noise below this. */
const LEAST_THRESHOLD = 3e-8;
/** Below this threshold or tolerance, the rounding of f32 would show. */
const SINGLE_PRECISION_LIMIT = 5e-5;

function withRank(branch: Branch, rank: number): Branch {
  return {
    children: branch.children.map((child) => (typeof child === "number" ? child : withRank(child, rank))),
    rank,
  };
}

export class TreeLadder implements Ladder {
  /** The errors of ranks and of steps fall at different rates, and the slower may hide until the faster has gone. */
  readonly leastDrop = 0.3;
  #model: Model;
  #request: Request;
  #tolerance: number;
  #shape: Branch;
  #cap = PILOT_RANK;
  #threshold = FIRST_THRESHOLD;
  #phase: number;
  readonly #mostlyBath: boolean;
  #current: TreePropagator | undefined;
  /** The ranks that the last run reached. */
  #ranks: readonly number[] = [];

  constructor(model: Model, request: Request, tolerance: number) {
    this.#model = model;
    this.#request = request;
    this.#tolerance = tolerance;
    this.#shape = buildTree(model, PILOT_RANK);
    this.#mostlyBath = 2 * bathsOf(model).flat().length >= model.space.modes.length;
    this.#phase = model.task.kind === "propagate" ? 1.4 * pow(Math.min(1, tolerance / 0.02), 0.1) : 2;
  }

  next(): Propagator | undefined {
    const tree = new Tree({ ...withRank(this.#shape, this.#cap), rank: 1 }, this.#model.space.sizes);
    const expected = (node: number): number =>
      Math.min(tree.nodes[node].rank, Math.ceil(RANK_GROWTH * (this.#ranks[node] ?? Infinity)));
    if (treeBytes(tree, expected) > this.#request.memory || this.#threshold < LEAST_THRESHOLD) return undefined;
    const { errorBound = false } = this.#request;
    const relaxing = this.#model.task.kind !== "propagate";
    this.#current = new TreePropagator(this.#model, {
      tree,
      threshold: this.#threshold,
      phase: this.#phase,
      ownSteps: true,
      single: !errorBound && !relaxing && Math.min(this.#threshold, this.#tolerance) >= SINGLE_PRECISION_LIMIT,
      // Krylov orders are whole numbers, so two runs can share this error and their difference would not show it.
      localError: localErrorFor(Math.min(this.#threshold, this.#tolerance)) / (errorBound ? 30 : 1),
      errorBound,
    });
    return this.#current;
  }

  carry(carry: Carry): void {
    [this.#request, this.#tolerance] = carry("request", [this.#request, this.#tolerance] as const);
    [this.#shape, this.#ranks] = carry("tree", [this.#shape, this.#ranks] as const);
    [this.#cap, this.#threshold, this.#phase] = carry("settings", [this.#cap, this.#threshold, this.#phase]);
  }

  rebase(model: Model): void {
    this.#model = model;
  }

  learn(shorterSteps: boolean): void {
    const { state, largestRanks } = this.#current as TreePropagator;
    const capped = largestRanks.some((rank) => rank >= this.#cap);
    const pilot = this.#cap === PILOT_RANK && this.#threshold === FIRST_THRESHOLD;
    // A bath outgrows the pilot's ranks by far, and its order by frequency is better than what they would suggest.
    if (pilot && !this.#mostlyBath) this.#shape = rearranged(state, this.#model.space.electronic, PILOT_RANK);
    this.#ranks = pilot ? [] : largestRanks;
    // A goal far below the pilot is reached by fewer and longer strides.
    const far = this.#tolerance < FIRST_THRESHOLD / 10;
    const growth = far ? (pilot ? 2 : 1.5) : RANK_GROWTH;
    if (largestRanks.some((rank) => growth * rank > this.#cap))
      this.#cap = 4 * Math.ceil((growth * this.#cap) / 4 - 0.65);
    // While the cap holds the ranks down it causes most of the error, and the rest need only keep pace.
    this.#threshold /= capped ? growth * growth : 4;
    const stepMatters = this.#model.timeDependent || shorterSteps;
    this.#phase *= stepMatters ? 0.7 : capped ? 0.96 : 0.8;
  }
}
