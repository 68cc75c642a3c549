// The standing waves of a box: sines, which vanish at its walls, and cosines, which are flat there.

import { sineTransform } from "../../../bindings/dvr.ts";
import { cos } from "../../../bindings/elementary.ts";
import type { SineBasis } from "../job.ts";
import { sequence } from "../lists.ts";
import type { Names } from "../names.ts";
import { type Basis, matrixOf, pointsOf, rangeOf, transformedBasis } from "./common.ts";

export function box(spec: SineBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const [from, to] = rangeOf(spec, size, names, path);
  /** From a wall to the next point, in spacings. */
  const margin = spec.basis === "sine" ? 1 : 0.5;
  const inset = spec.walls ? margin : 0;
  const spacing = (to - from) / (size - 1 + 2 * inset);
  const length = (size - 1 + 2 * margin) * spacing;
  const grid = {
    points: sequence(size, (a) => from + (a + inset) * spacing),
    rootWeights: sequence(size, () => Math.sqrt(spacing)),
  };
  const curvature = (halfWaves: number): number => (-Math.PI * Math.PI * halfWaves * halfWaves) / (length * length);
  if (spec.basis === "cosine") {
    const cosines = sequence(4 * size, (turn) => cos((Math.PI * turn) / (2 * size)));
    const transform = matrixOf(size, (j, a) => Math.sqrt((j ? 2 : 1) / size) * cosines[(j * (2 * a + 1)) % (4 * size)]);
    return transformedBasis("cosine", { ...grid, transform }, { d2: (j, k) => (j === k ? curvature(j) : 0) });
  }
  return transformedBasis(
    "sine",
    { ...grid, transform: sineTransform(size) },
    {
      d: (j, k) => ((j + k) % 2 === 1 ? (4 * (j + 1) * (k + 1)) / (length * (j - k) * (j + k + 2)) : 0),
      d2: (j, k) => (j === k ? curvature(j + 1) : 0),
    },
  );
}
