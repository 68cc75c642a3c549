// The order of the modes along the train. The couplings across a bond drive its rank, so modes are moved, one at a
// time, to where the couplings across all bonds are least.

import { magnitude } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor } from "../../model/operator.ts";
import type { Branch } from "../../tensor/tree.ts";
import { buildTree } from "../tree/build.ts";
import type { Densities } from "./coverage.ts";
import { sortTerms } from "./terms.ts";

/** A term on more modes links only neighbours among them. */
const MOST_PAIRED = 6;
/** A mode is tried this far from its place. */
const REACH = 32;
const MOST_ROUNDS = 20;

type Links = Map<number, number>[];

/** The squared strength with which each pair of modes is coupled, where the densities lie. */
function linksOf({ space, hamiltonian }: Model, densities: Densities): Links {
  const links: Links = space.modes.map(() => new Map());
  const link = (shares: readonly (readonly [mode: number, share: number])[], square: number): void => {
    shares.forEach(([a, first], i) => {
      for (const [b, second] of shares.slice(shares.length > MOST_PAIRED ? Math.max(0, i - 1) : 0, i)) {
        const weight = (links[a].get(b) ?? 0) + square * first * second;
        links[a].set(b, weight);
        links[b].set(a, weight);
      }
    });
  };
  const moments = (factor: ModeFactor): { square: number; share: number } => {
    const { values } = space.matrix(factor);
    const density = densities[factor.mode];
    const mean = values.re.reduce((sum, value, at) => sum + density[at] * value, 0);
    const square = values.weights(0).reduce((sum, value, at) => sum + density[at] * value, 0);
    return { square, share: Math.max(0, 1 - (mean * mean) / square || 0) };
  };
  scope(() => {
    const { couplings, potentials } = sortTerms(space, hamiltonian);
    for (const { coefficient, factors, states } of couplings) {
      const parts = factors.map(moments);
      const size = magnitude(coefficient) * (states ? states.norm() / Math.sqrt(states.shape[0]) : 1);
      const shares = factors.map(({ mode }, i) => [mode, parts[i].share] as const);
      if (states) shares.push([space.electronic as number, 1]);
      link(
        shares,
        parts.reduce((total, { square }) => total * square, size * size),
      );
    }
    // Nothing is known of a potential's strength, so it counts as the strongest coupling.
    const strongest = links.reduce((most, others) => Math.max(most, ...others.values()), 0) || 1;
    for (const { modes, factors } of potentials)
      link(
        [...modes, ...factors.map(({ mode }) => mode)].map((mode) => [mode, 1]),
        strongest,
      );
  });
  return links;
}

/** From each mode on to the one most strongly linked with those before, beginning with the least linked. */
function grown(links: Links): number[] {
  const degrees = links.map((others) => sum([...others.values()]));
  const gains = degrees.map((degree) => -degree);
  const open = new Set(links.keys());
  const order: number[] = [];
  while (open.size > 0) {
    const next = [...open].reduce((a, b) => (gains[b] > gains[a] ? b : a));
    open.delete(next);
    order.push(next);
    for (const [other, weight] of links[next]) gains[other] += 2 * weight;
  }
  return order;
}

const costOf = (cut: number): number => Math.sqrt(Math.max(0, cut));

/** Sifting (Rudell, ICCAD 1993). An exchange of neighbours changes only the bond between them. */
function sifted(links: Links, given: readonly number[]): { order: number[]; cost: number } {
  const order = [...given];
  const places: number[] = [];
  order.forEach((mode, place) => {
    places[mode] = place;
  });
  /** cuts[k] is the weight across the bond before place k. */
  const cuts = [0];
  const update = (place: number): void => {
    cuts[place + 1] = cuts[place];
    for (const [other, weight] of links[order[place]]) cuts[place + 1] += places[other] > place ? weight : -weight;
  };
  const exchange = (place: number): number => {
    const before = cuts[place + 1];
    [order[place], order[place + 1]] = [order[place + 1], order[place]];
    [places[order[place]], places[order[place + 1]]] = [place, place + 1];
    update(place);
    return costOf(cuts[place + 1]) - costOf(before);
  };
  for (const place of order.keys()) update(place);
  const cost = (): number => cuts.reduce((sum, cut) => sum + costOf(cut), 0);
  for (let round = 0, moved = true; moved && round < MOST_ROUNDS; round++) {
    const least = 1e-5 * cost();
    moved = false;
    for (const mode of given) {
      let [change, best] = [0, { change: -least, place: places[mode] }];
      const home = places[mode];
      const moveTo = (target: number): void => {
        while (places[mode] !== target) {
          change += exchange(places[mode] - (target < places[mode] ? 1 : 0));
          if (change < best.change) best = { change, place: places[mode] };
        }
      };
      moveTo(Math.max(0, home - REACH));
      moveTo(Math.min(order.length - 1, home + REACH));
      moveTo(best.place);
      moved ||= places[mode] !== home;
    }
  }
  return { order, cost: cost() };
}

/** The mode at each site. The densities are by mode. */
export function orderOf(model: Model, densities: Densities): number[] {
  const links = linksOf(model, densities);
  const written = [...links.keys()];
  const clustered = leavesOf(buildTree(model, 1));
  return [written, grown(links), clustered]
    .map((order) => sifted(links, order))
    .reduce((a, b) => (b.cost < 0.999 * a.cost ? b : a)).order;
}

const leavesOf = (branch: Branch | number): number[] =>
  typeof branch === "number" ? [branch] : branch.children.flatMap(leavesOf);
