// Exact changes of a network's shape, by contractions and singular value decompositions at the centre.

import type { Complex } from "../../bindings/complex.ts";
import { multiply, svd } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { centred, fromRoot, matrixOf, type Network, ordered, type Site, siteOf, sizeOf, squeezed } from "./network.ts";

/** Smaller Schmidt values, relative to the largest, are rounding noise. */
const NOISE = 1e-14;

type Layout = readonly (readonly number[])[];

const without = (labels: readonly number[], others: readonly number[]): number[] =>
  labels.filter((label) => !others.includes(label));

const unusedBond = (layout: Layout): number => layout.reduce((least, legs) => Math.min(least, ...legs), 0) - 1;

function contracted(a: Site, b: Site): Site {
  const shared = a.legs.filter((label) => b.legs.includes(label));
  const [left, right] = [without(a.legs, shared), without(b.legs, shared)];
  const shape = [...left.map((label) => sizeOf(a, label)), ...right.map((label) => sizeOf(b, label))];
  const tensor = scope(() => multiply(matrixOf(a, left, shared), matrixOf(b, right, shared), "plain", "transposed"));
  return { legs: [...left, ...right], tensor: tensor.reshape(...shape) };
}

/** An isometry from `labels` to a new bond of the least rank, and the rest. */
function split(site: Site, labels: readonly number[], bond: number): [Site, Site] {
  const others = without(site.legs, labels);
  return scope(() => {
    const matrix = matrixOf(site, labels, others);
    const { u, values } = svd(matrix);
    const rank = Math.max(1, values.filter((value) => value > NOISE * values[0]).length);
    const basis = u.slice(1, 0, rank);
    const sizes = (legs: readonly number[]): number[] => legs.map((label) => sizeOf(site, label));
    return [
      { legs: [...labels, bond], tensor: basis.reshape(...sizes(labels), rank), toward: bond },
      { legs: [bond, ...others], tensor: multiply(basis, matrix, "adjoint").reshape(rank, ...sizes(others)) },
    ];
  });
}

/** The same wave function, with the centre at a site that has all these legs. New bonds are numbered below `floor`. */
export function gathered(network: Network, labels: readonly number[], floor = 0): Network {
  let sites = network;
  for (const label of labels) {
    for (;;) {
      const from = siteOf(sites, label);
      const { up } = fromRoot(sites, siteOf(sites, labels[0])).find(({ site }) => site === from) ?? {};
      if (!up) break;
      const before = sites;
      sites = scope(() => {
        const present = centred(before, from);
        const staying = without(present[from].legs, [...labels, up.label]);
        if (staying.length <= 1)
          return present.with(up.site, contracted(present[from], present[up.site])).toSpliced(from, 1);
        const [left, moving] = split(present[from], staying, unusedBond([[floor], ...present.map(({ legs }) => legs)]));
        return present.with(from, left).with(up.site, contracted(moving, present[up.site]));
      });
    }
  }
  return centred(sites, siteOf(sites, labels[0]));
}

/** All in one tensor. */
export function dense(network: Network): Site {
  const sites = [...network];
  for (const { site, up } of fromRoot(network).reverse())
    if (up) sites[up.site] = contracted(sites[up.site], sites[site]);
  return sites[0];
}

/**
 * The same wave function on other legs, with the least ranks, and with the centre at the first site. Its tensors are
 * new. Nothing is moved where the shapes agree, so this also compresses a network.
 */
export function reshaped(network: Network, layout: Layout): Network {
  return scope(() => {
    // The network's own bonds make way for those of the layout.
    const floor = unusedBond(layout);
    const renamed = (label: number): number => (label < 0 ? label + floor : label);
    let rest: Network = network.map(({ legs, tensor, toward }) => ({
      legs: legs.map(renamed),
      tensor,
      toward: toward && renamed(toward),
    }));
    const result: Site[] = [];
    for (const { site, up } of fromRoot(layout.map((legs) => ({ legs }))).reverse()) {
      const legs = layout[site];
      const present = legs.filter((label) => siteOf(rest, label) >= 0);
      let own: Site;
      if (up && present.length === 0) {
        // A leaf that has lost its mode.
        const [first] = rest;
        rest = rest.with(0, {
          legs: [...first.legs, up.label],
          tensor: first.tensor.reshape(...first.tensor.shape, 1),
        });
        own = { legs: [up.label], tensor: Tensor.from([1], [1]) };
      } else if (up) {
        rest = gathered(rest, present, floor);
        const at = siteOf(rest, present[0]);
        const [isometry, remainder] = split(rest[at], present, up.label);
        const [bond, ...others] = remainder.legs.slice(1);
        const next =
          others.length === 0 ? rest.findIndex((other, index) => index !== at && other.legs.includes(bond)) : -1;
        rest =
          next < 0 ? rest.with(at, remainder) : rest.with(next, contracted(rest[next], remainder)).toSpliced(at, 1);
        own = isometry;
      } else own = dense(rest);
      const tensor = ordered(
        own,
        legs.filter((label) => own.legs.includes(label)),
      );
      const shape = legs.map((label) => sizeOf(own, label) ?? 1);
      result[site] = {
        legs,
        tensor: (tensor === own.tensor ? tensor.copy() : tensor).reshape(...shape),
        toward: up?.label,
      };
    }
    return result;
  });
}

/** The sum of the networks times their weights, on the legs of the first. `parts` may make them one by one. */
export function summed(parts: readonly (() => { weight: Complex; network: Network })[]): Network {
  let sum: Network | undefined;
  for (const part of parts) {
    const before = sum;
    sum = scope(() => {
      const { weight, network } = part();
      const layout = (before ?? network).map(({ legs }) => legs);
      const [root, ...others] = squeezed(reshaped(network, layout));
      const next = [
        { ...root, tensor: root.tensor.withPlanes(weight.im ? 2 : root.tensor.planes).scale(weight.re, weight.im) },
        ...others,
      ];
      return before
        ? reshaped(
            before.map((site, index) => blockSum(site, next[index])),
            layout,
          )
        : next;
    });
    for (const { tensor } of before ?? []) tensor.free();
  }
  return sum ?? [];
}

/** Block-diagonal in the bonds. */
function blockSum(a: Site, b: Site): Site {
  const tensor = scope(() => {
    let [first, second] = [a.tensor, b.tensor];
    a.legs.forEach((label, leg) => {
      if (label >= 0) return;
      second = Tensor.join(leg, [Tensor.zeros(second.shape.with(leg, first.shape[leg]), 1), second]);
      first = first.slice(leg, 0, second.shape[leg]);
    });
    return first.copy(second.planes === 2 ? 2 : first.planes).add(second);
  });
  return { legs: a.legs, tensor };
}
