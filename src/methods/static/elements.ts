// Matrix elements of a sum of products between product functions. Each is a product of sums over one mode's grid, so
// a block of them is an entrywise product of small GEMMs. Terms that begin alike share their beginning.

import { addEntrywise } from "../../../bindings/gram.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { ModeFactor, Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";

/** For each mode, [point, function]. All are real or all complex. */
export type Functions = readonly Tensor[];

/** What one mode does to a partial product: it ends some terms, and carries others on. */
interface Branch {
  ending?: Tensor;
  onward: Tensor[];
}

/** The operator's factors on the kets, by mode and by partial product. Factors on other modes than these are passed over. */
export function imagesOf(space: Space, operator: Operator, modes: readonly number[], kets: Functions): Branch[][] {
  let open = [operator];
  return modes.map((mode, leg) => {
    const [ket, later] = [kets[leg], new Set(modes.slice(leg + 1))];
    const image = (factor: ModeFactor | undefined): Tensor =>
      factor ? applyFactor(space.matrix(factor), ket).withPlanes(ket.planes).keep() : ket;
    const next: Operator[] = [];
    const branches = open.map((terms): Branch => {
      const onward = new Map<ModeFactor | undefined, Operator>();
      let ending: Tensor | undefined;
      for (const term of terms) {
        const factor = term.factors.find((own) => own.mode === mode);
        if (term.factors.some((own) => later.has(own.mode))) {
          onward.set(factor, [...(onward.get(factor) ?? []), term]);
          continue;
        }
        const own = image(factor);
        ending ??= Tensor.zeros(ket.shape, ket.planes).keep();
        ending.add(own, term.coefficient.re, term.coefficient.im);
        if (own !== ket) own.free();
      }
      next.push(...onward.values());
      return { ending, onward: [...onward.keys()].map(image) };
    });
    open = next;
    return branches;
  });
}

export function freeImages(images: readonly Branch[][], kets: Functions): void {
  for (const { ending, onward } of images.flat())
    for (const image of [ending, ...onward]) if (image && !kets.includes(image)) image.free();
}

/** [bra, ket] */
export function elementsOf(bras: Functions, kets: Functions, images: readonly Branch[][]): Tensor {
  return scope(() => {
    // The sum of the terms that have ended, and then the partial products. An absent one is 0, or 1.
    let partial: (Tensor | undefined)[] = [undefined, undefined];
    for (const [leg, branches] of images.entries()) {
      const [ended, ...open] = partial;
      partial = scope(() => {
        const overlap = multiply(bras[leg], kets[leg], "adjoint");
        const extended = (before: Tensor | undefined, image: Tensor, target?: Tensor): Tensor =>
          scope(() => {
            const own = image === kets[leg] ? overlap : multiply(bras[leg], image, "adjoint");
            return before ? addEntrywise(before, own, target) : (target?.add(own) ?? own);
          });
        let sum = ended && addEntrywise(ended, overlap);
        for (const [index, { ending }] of branches.entries()) if (ending) sum = extended(open[index], ending, sum);
        return [sum, ...branches.flatMap(({ onward }, index) => onward.map((image) => extended(open[index], image)))];
      });
      for (const tensor of [ended, ...open]) tensor?.free();
    }
    return partial[0] ?? Tensor.zeros([bras[0].shape[1], kets[0].shape[1]], kets[0].planes);
  });
}

/**
 * For each mode and each of its `probes`, which take functions to some of their components: the sum over bras and kets
 * of `weights` times the element of the projector on those components.
 */
export function probed(
  bras: Functions,
  kets: Functions,
  weights: Tensor,
  probes: readonly ((functions: Tensor) => Tensor)[][],
): number[][] {
  return scope(() => {
    const overlaps = bras.map((bra, leg) => multiply(bra, kets[leg], "adjoint").withPlanes(2));
    const before = [weights];
    for (const overlap of overlaps.slice(0, -1)) before.push(addEntrywise(before[before.length - 1], overlap));
    let after: Tensor | undefined;
    return overlaps
      .map((_, index) => {
        const leg = overlaps.length - 1 - index;
        const others = after ? addEntrywise(before[leg], after) : before[leg];
        after = after ? addEntrywise(after, overlaps[leg]) : overlaps[leg];
        return probes[leg].map((probe) =>
          scope(() => others.overlap(multiply(probe(bras[leg]), probe(kets[leg]), "adjoint"), false).re),
        );
      })
      .reverse();
  });
}
