// An operator compiled for a tree. Each bond has numbered channels: H is the sum over k of (channel k on one side)
// times (channel k on the other), plus each side's own part, which has the number 0. A node lists entries: products
// of channels on its bonds and factors on its modes. From them come all the plans that a sweep needs.

import { ONE } from "../../bindings/complex.ts";
import { IDENTITY, NO_CLOCK, type Plan } from "../../bindings/plan.ts";
import { compilePlan, type Entry } from "./compile-plan.ts";
import { cover } from "./cover.ts";
import type { NumberedOperator, NumberedTerm } from "./numbered.ts";
import { ROOT, type Tree } from "./tree.ts";

export const OWN_PART = 0;

export class TreeOperator {
  /** The number of channels of the bond above each node, the own part included. */
  readonly channels: number[] = [];
  readonly #entries: Entry[][] = [];
  readonly #plans = new Map<string, Plan>();

  constructor(
    readonly tree: Tree,
    readonly numbered: NumberedOperator,
  ) {
    // A term's sites are modes, or bonds: that above node n is site modes + n. Going up, each node takes the
    // factors on its legs out of the terms, and puts in one channel of its upward bond.
    const waiting = tree.nodes.map((): NumberedTerm[] => []);
    const nodeOf = (site: number): number => {
      if (site < tree.sizes.length) return tree.homes[site].node;
      const below = site - tree.sizes.length;
      return tree.bond(below, tree.nodes[below].up).node;
    };
    const post = (term: NumberedTerm): void => {
      waiting[term.factors.reduce((last, [site]) => Math.max(last, nodeOf(site)), ROOT)].push(term);
    };
    numbered.terms.forEach(post);
    for (const node of tree.upward) this.#compress(node, waiting[node], post);
  }

  #compress(node: number, terms: readonly NumberedTerm[], post: (term: NumberedTerm) => void): void {
    const { legs, up } = this.tree.nodes[node];
    const modes = this.tree.sizes.length;
    const legOfSite = new Map(
      legs.flatMap((leg, index) =>
        index === up || leg.kind === "top" ? [] : [[leg.kind === "mode" ? leg.mode : modes + leg.node, index] as const],
      ),
    );
    const identities = legs.map(() => IDENTITY);
    const entries = legs.flatMap((leg, index): Entry[] =>
      leg.kind === "bond" ? [{ coefficient: ONE, clock: NO_CLOCK, factors: identities.with(index, OWN_PART) }] : [],
    );
    const crossing: { inside: number[]; outside: NumberedTerm }[] = [];
    for (const term of terms) {
      const inside = [...identities];
      for (const [site, factor] of term.factors)
        if (legOfSite.has(site)) inside[legOfSite.get(site) as number] = factor;
      const factors = term.factors.filter(([site]) => !legOfSite.has(site));
      // Clocks stay outside until the root, so that what lies below a bond does not depend on time.
      if (node === ROOT || (factors.length === 0 && term.clock === NO_CLOCK))
        entries.push({ ...term, factors: inside });
      else crossing.push({ inside, outside: { ...term, factors } });
    }
    const groups = cover(
      crossing,
      ({ inside }) => inside.join(),
      ({ outside }) => `${outside.clock} ${outside.factors.join(" ")}`,
    );
    groups.forEach(({ summed, items }, index) => {
      const channel = index + 1;
      for (const { inside, outside } of summed ? items : items.slice(0, 1)) {
        entries.push({
          coefficient: summed ? outside.coefficient : ONE,
          clock: NO_CLOCK,
          factors: inside.with(up, channel),
        });
      }
      for (const { outside } of summed ? items.slice(0, 1) : items) {
        post({
          coefficient: summed ? ONE : outside.coefficient,
          clock: outside.clock,
          factors: [...outside.factors, [modes + node, channel]],
        });
      }
    });
    this.#entries[node] = entries;
    this.channels[node] = groups.length + 1;
  }

  channelsOn(node: number, leg: number): number {
    return this.channels[leg === this.tree.nodes[node].up ? node : this.tree.bond(node, leg).node];
  }

  /** The whole operator on a node's tensor. */
  sitePlan(node: number): Plan {
    return this.#plan(`site ${node}`, node, () => this.#entries[node]);
  }

  /** The terms that act across the bond on `leg`; with `ownPart`, also those on the node's side, as if on channel 0. */
  crossingPlan(node: number, leg: number, ownPart: boolean): Plan {
    return this.#plan(`crossing ${node} ${leg} ${ownPart}`, node, () =>
      this.#entries[node].flatMap((entry) => {
        if (entry.factors[leg] > OWN_PART) return entry;
        return ownPart && entry.factors[leg] === IDENTITY
          ? { ...entry, factors: entry.factors.with(leg, OWN_PART) }
          : [];
      }),
    );
  }

  /** For `contract`: the channels that leave a node by `leg`. */
  outgoingPlan(node: number, leg: number): Plan {
    const entries = (): Entry[] =>
      this.#entries[node]
        .filter(({ factors }) => factors[leg] !== OWN_PART)
        .map((entry) => ({
          ...entry,
          factors: [IDENTITY, ...entry.factors.toSpliced(leg, 1)],
          output: Math.max(OWN_PART, entry.factors[leg]),
        }));
    return this.#plan(`outgoing ${node} ${leg}`, node, entries, leg);
  }

  /** The whole operator on the matrix between the two sides of a bond. */
  bondPlan(channels: number): Plan {
    const pairs = Array.from({ length: channels - 1 }, (_, index) => [index + 1, index + 1]);
    const entries = (): Entry[] =>
      [[OWN_PART, IDENTITY], [IDENTITY, OWN_PART], ...pairs].map((factors) => ({
        coefficient: ONE,
        clock: NO_CLOCK,
        factors,
      }));
    return this.#cached(`bond ${channels}`, () => compilePlan(entries(), { legs: 2 }));
  }

  #plan(key: string, node: number, entries: () => Entry[], open?: number): Plan {
    return this.#cached(key, () => {
      const arranged = <Item>(items: Item[]): Item[] =>
        open === undefined ? items : [items[open], ...items.toSpliced(open, 1)];
      const legs = arranged(this.tree.nodes[node].legs);
      const isFourier = (index: number, factor: number): boolean => {
        const leg = legs[index];
        return leg.kind === "mode" && this.numbered.factor(leg.mode, factor).kind === "fourier";
      };
      return compilePlan(entries(), {
        legs: legs.length,
        sizes: arranged(this.tree.shape(node)),
        outputs: open === undefined ? 1 : this.channelsOn(node, open),
        isFourier,
      });
    });
  }

  #cached(key: string, compile: () => Plan): Plan {
    const plan = this.#plans.get(key) ?? compile().keep();
    this.#plans.set(key, plan);
    return plan;
  }
}
