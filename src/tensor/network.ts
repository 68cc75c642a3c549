// A wave function as a bare tree of tensors: the form in which it is analysed, stored and moved between methods.
// Nothing here changes its arguments, and results may share tensors with them.

import type { Complex } from "../../bindings/complex.ts";
import { multiply, multiplyLeg, qr } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { GridState } from "./grid.ts";
import { TreeState } from "./tree-state.ts";
import type { Wavefunction } from "./wavefunction.ts";
import { layoutOf } from "./whole-start.ts";

export interface Site {
  /** A mode's number; or, below 0, a bond, which stands at two sites, or at one with size 1. */
  legs: readonly number[];
  tensor: Tensor;
  /** The bond toward which the tensor is known to be an isometry. */
  toward?: number;
}

export type Network = readonly Site[];

/** A wave function of another kind than grid and tree. Given a `state`, it may leave out the other electronic states. */
interface Exporting {
  network(state?: number): Network;
}

export const sizeOf = ({ legs, tensor }: Site, label: number): number => tensor.shape[legs.indexOf(label)];

export const siteOf = (network: Network, label: number): number =>
  network.findIndex(({ legs }) => legs.includes(label));

/** Without the bonds that lead nowhere. */
export function squeezed(network: Network): Network {
  const ends = new Map<number, number>();
  for (const { legs } of network) for (const label of legs) ends.set(label, (ends.get(label) ?? 0) + 1);
  return network.map((site) => {
    const legs = site.legs.filter((label) => label >= 0 || ends.get(label) === 2);
    return { ...site, legs, tensor: site.tensor.reshape(...legs.map((label) => sizeOf(site, label))) };
  });
}

/** It borrows the wave function's tensors. `state` is a hint that only one electronic state will be looked at. */
export function networkOf(wavefunction: Wavefunction, state?: number): Network {
  if (wavefunction instanceof GridState) return squeezed([wavefunction]);
  if (!(wavefunction instanceof TreeState)) return squeezed((wavefunction as Wavefunction & Exporting).network(state));
  const { tree } = wavefunction;
  return squeezed(
    layoutOf(tree).map((legs, node) => ({
      legs,
      tensor: wavefunction.tensor(node),
      toward: legs[tree.nodes[node].up],
    })),
  );
}

interface Link {
  site: number;
  /** The site and the bond toward the root. */
  up?: { site: number; label: number };
}

/** The sites, parents first. */
export function fromRoot(network: readonly Pick<Site, "legs">[], root = 0): Link[] {
  const ends = new Map<number, number[]>();
  network.forEach(({ legs }, site) => {
    for (const label of legs) if (label < 0 && !ends.get(label)?.push(site)) ends.set(label, [site]);
  });
  const links: Link[] = [{ site: root }];
  const seen = new Set([root]);
  for (const { site } of links) {
    for (const label of network[site].legs) {
      for (const other of ends.get(label) ?? []) {
        if (!seen.has(other)) links.push({ site: other, up: { site, label } });
        seen.add(other);
      }
    }
  }
  return links;
}

/** The tensor with its legs in the given order. */
export function ordered(site: Site, labels: readonly number[]): Tensor {
  let { legs, tensor } = site;
  // Legs go to the end one by one, except for the first ones that are in order already.
  let settled = 0;
  for (const label of legs) if (label === labels[settled]) settled++;
  for (const label of labels.slice(settled)) {
    const [before, leg] = [tensor, legs.indexOf(label)];
    tensor = before.unfold(leg).reshape(...before.shape.toSpliced(leg, 1), before.shape[leg]);
    legs = [...legs.toSpliced(leg, 1), label];
    if (before !== site.tensor) before.free();
  }
  return tensor;
}

export function matrixOf(site: Site, rows: readonly number[], columns: readonly number[]): Tensor {
  const count = (labels: readonly number[]): number => product(labels.map((label) => sizeOf(site, label)));
  return ordered(site, [...rows, ...columns]).reshape(count(rows), count(columns));
}

/** With a new tensor for the site that has this mode. */
export function changedAt(network: Network, mode: number, change: (tensor: Tensor, leg: number) => Tensor): Network {
  const at = siteOf(network, mode);
  const { legs, tensor } = network[at];
  return network.with(at, { legs, tensor: scope(() => change(tensor, legs.indexOf(mode))) });
}

/** The same wave function, with every other site an isometry toward `root`. */
export function centred(network: Network, root: number): Network {
  const sites = [...network];
  for (const { site, up } of fromRoot(network, root).reverse()) {
    if (!up || sites[site].toward === up.label) continue;
    const [{ legs, tensor }, parent] = [sites[site], sites[up.site]];
    [sites[site], sites[up.site]] = scope(() => {
      const { q, r } = qr(tensor.unfold(legs.indexOf(up.label)));
      return [
        { legs, tensor: q.fold(tensor.shape, legs.indexOf(up.label)), toward: up.label },
        { legs: parent.legs, tensor: multiplyLeg(r, parent.tensor, parent.legs.indexOf(up.label)) },
      ];
    });
  }
  return sites;
}

/**
 * Shows each site, parents first, as it is with the centre there; and the matrix that stands for all above it, whose
 * singular values are the Schmidt values of its bond.
 */
export function visitCentres(network: Network, visit: (link: Link, centre: Site, above?: Tensor) => void): void {
  scope(() => {
    const sites = centred(network, 0);
    const centres: Tensor[] = [];
    for (const link of fromRoot(sites)) {
      const { site, up } = link;
      const { legs, tensor } = sites[site];
      const above = up && scope(() => qr(centres[up.site].unfold(sites[up.site].legs.indexOf(up.label))).r);
      centres[site] = up && above ? multiplyLeg(above, tensor, legs.indexOf(up.label)) : tensor;
      scope(() => visit(link, { legs, tensor: centres[site] }, above));
    }
  });
}

/** <bra|ket>, for two networks with the same legs. */
export function overlap(bra: Network, ket: Network): Complex {
  return scope(() => {
    const images = ket.map(({ tensor }) => tensor);
    for (const { site, up } of fromRoot(ket).reverse()) {
      if (!up) continue;
      const leg = ket[site].legs.indexOf(up.label);
      images[up.site] = scope(() => {
        const below = multiply(bra[site].tensor.unfold(leg), images[site].unfold(leg), "adjoint");
        return multiplyLeg(below, images[up.site], ket[up.site].legs.indexOf(up.label));
      });
    }
    return bra[0].tensor.overlap(images[0]);
  });
}

/** The part on one electronic state, whose mode then has size 1. Without such a mode, the whole. */
export function onState(network: Network, electronic: number | undefined, state: number): Network {
  if (electronic === undefined) return network;
  return changedAt(network, electronic, (tensor, leg) => tensor.slice(leg, tensor.shape[leg] > 1 ? state : 0, 1));
}

/** A product of one function for each mode, on the legs of `layout`. */
export function productOn(layout: Network, functions: readonly Tensor[]): Network {
  return layout.map(({ legs }) => {
    const columns = legs.flatMap((label) => functions[label] ?? []);
    const tensor = scope(() =>
      columns.reduce((all, next) => multiply(all.reshape(all.size, 1), next.reshape(1, next.size)), Tensor.identity(1)),
    );
    return { legs, tensor: tensor.reshape(...legs.map((label) => functions[label]?.size ?? 1)) };
  });
}
