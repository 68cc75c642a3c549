// A first tree from the Hamiltonian: modes that are coupled to each other go close together, and of the rest those
// that move most go near the root. Every node has three legs, and the electronic states sit at the root.

import { magnitude } from "../../../bindings/complex.ts";
import { scope } from "../../../bindings/memory.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import type { ModeFactor } from "../../model/operator.ts";
import type { Branch } from "../../tensor/tree.ts";
import { bathsOf } from "./baths.ts";

/** A mode with more points gets a node of its own, whose few functions then stand for it. */
const MOST_DIRECT_POINTS = 8;
/** A term on more modes links only neighbours among them, lest the pairs outnumber the terms. */
const MOST_PAIRED = 6;

interface Cluster {
  member: Branch | number;
  modes: number;
  /** The squared coupling to everything outside each of its modes, summed. */
  activity: number;
  links: Map<Cluster, number>;
}

/** How far each factor takes the start out of itself, and its size there. */
function factorSizes({ space, start }: Model): (factor: ModeFactor) => { spread: number; size: number } {
  const known = new Map<ModeFactor, { spread: number; size: number }>();
  return (factor) => {
    const sizes =
      known.get(factor) ??
      scope(() => {
        if (factor.mode === space.electronic) return { spread: 1, size: 1 };
        const values = start[0].functions[factor.mode];
        const column = values.reshape(values.size, 1);
        const image = applyFactor(space.matrix(factor), column);
        const [size, mean] = [
          image.norm() / column.norm(),
          magnitude(column.overlap(image)) / column.overlap(column).re,
        ];
        // A factor that vanishes on the start, or leaves it alone, may still act once the packet has moved.
        const floor = 1e-3 * space.matrix(factor).values.largest();
        return { spread: Math.sqrt(Math.max(0, size * size - mean * mean)) + floor, size: size + floor };
      });
    known.set(factor, sizes);
    return sizes;
  };
}

function leaves(model: Model, rank: number): Cluster[] {
  const { space, hamiltonian } = model;
  const sizesOf = factorSizes(model);
  const clusters = space.sizes.map(
    (size, mode): Cluster => ({
      member: size > MOST_DIRECT_POINTS ? { children: [mode], rank } : mode,
      modes: 1,
      activity: 0,
      links: new Map(),
    }),
  );
  for (const { coefficient, factors } of hamiltonian) {
    if (factors.length < 2) continue;
    const size = factors.reduce((total, factor) => total * sizesOf(factor).size, magnitude(coefficient));
    const nuclear = factors.filter(({ mode }) => mode !== space.electronic);
    const shares = nuclear.map((factor) => sizesOf(factor).spread / sizesOf(factor).size || 0);
    nuclear.forEach(({ mode }, i) => {
      clusters[mode].activity += size * size * shares[i] * shares[i];
      for (let j = nuclear.length > MOST_PAIRED ? Math.max(0, i - 1) : 0; j < i; j++) {
        const strength = size * shares[i] * shares[j];
        link(clusters[mode], clusters[nuclear[j].mode], strength * strength);
      }
    });
  }
  return clusters.filter((_, mode) => mode !== space.electronic);
}

function link(a: Cluster, b: Cluster, weight: number): void {
  const total = (a.links.get(b) ?? 0) + weight;
  if (!(total > 0)) return;
  a.links.set(b, total);
  b.links.set(a, total);
}

function merged(a: Cluster, b: Cluster, rank: number): Cluster {
  const both: Cluster = {
    member: { children: [a.member, b.member], rank },
    modes: a.modes + b.modes,
    activity: a.activity + b.activity,
    links: new Map(),
  };
  for (const part of [a, b]) {
    for (const [other, weight] of part.links) {
      other.links.delete(part);
      if (other !== a && other !== b) link(both, other, weight);
    }
  }
  return both;
}

/** Average linkage, by chains of nearest neighbours (Murtagh, Comput. J. 26, 354 (1983)). What is left has no links. */
function joinLinked(clusters: readonly Cluster[], rank: number): Cluster[] {
  const open = new Set(clusters);
  const unlinked: Cluster[] = [];
  const chain: Cluster[] = [];
  while (open.size > 0) {
    if (chain.length === 0) chain.push(open.values().next().value as Cluster);
    const [last, before] = [chain[chain.length - 1], chain.at(-2)];
    const affinity = (other: Cluster): number => (last.links.get(other) ?? 0) / other.modes;
    let nearest = before;
    for (const other of last.links.keys()) if (!nearest || affinity(other) > affinity(nearest)) nearest = other;
    if (nearest && nearest !== before && !chain.includes(nearest)) {
      chain.push(nearest);
      continue;
    }
    open.delete(chain.pop() as Cluster);
    if (before) {
      open.delete(chain.pop() as Cluster);
      open.add(merged(last, before, rank));
    } else {
      unlinked.push(last);
    }
  }
  return unlinked;
}

function joinBaths(model: Model, clusters: readonly Cluster[], rank: number): Cluster[] {
  const modeOf = (member: Branch | number): number =>
    typeof member === "number" ? member : modeOf(member.children[0]);
  const single = new Map(clusters.filter(({ modes }) => modes === 1).map((leaf) => [modeOf(leaf.member), leaf]));
  const halved = (parts: readonly Cluster[], half = parts.length >> 1): Cluster =>
    half === 0 ? parts[0] : merged(halved(parts.slice(0, half)), halved(parts.slice(half)), rank);
  const baths = bathsOf(model).map((bath) => bath.map((mode) => single.get(mode) as Cluster));
  const taken = new Set(baths.flat());
  return [...clusters.filter((cluster) => !taken.has(cluster)), ...baths.map((bath) => halved(bath))];
}

/** Huffman's construction on the activities, which gives the two sides of each node about the same. */
function joinByActivity(clusters: readonly Cluster[], rank: number): Cluster {
  const mean = clusters.reduce((sum, { activity }) => sum + activity, 0) / clusters.length || 1;
  const first = clusters
    .map((cluster) => ({ ...cluster, activity: cluster.activity + 1e-3 * mean }))
    .sort((a, b) => a.activity - b.activity);
  const second: Cluster[] = [];
  let [i, j] = [0, 0];
  const least = (): Cluster =>
    j >= second.length || first[i]?.activity <= second[j].activity ? first[i++] : second[j++];
  while (second.length < first.length - 1) second.push(merged(least(), least(), rank));
  return second.at(-1) ?? first[0];
}

/** A root with only two legs could not raise its rank, so it takes over the children of one of them. */
export function withGrowingRoot(root: Branch): Branch {
  const inner = root.children.filter((child) => typeof child !== "number");
  const absorbed = inner.find((child) => child.children.length > 1) ?? inner[0];
  if (root.children.length !== 2 || !absorbed || (inner.length === 1 && absorbed.children.length === 1)) return root;
  const others = root.children.filter((child) => child !== absorbed);
  const rank = (child: Branch | number): Branch | number =>
    typeof child === "number" ? child : { ...child, rank: Math.min(child.rank, absorbed.rank) };
  return { children: [...others.map(rank), ...absorbed.children], rank: root.rank };
}

export function buildTree(model: Model, rank: number): Branch {
  const { electronic } = model.space;
  const clusters = leaves(model, rank);
  const top =
    clusters.length > 0 ? [joinByActivity(joinBaths(model, joinLinked(clusters, rank), rank), rank).member] : [];
  const nuclear = top.flatMap((member) => (typeof member === "number" ? member : member.children));
  return withGrowingRoot({ children: electronic === undefined ? nuclear : [electronic, ...nuclear], rank: 1 });
}
