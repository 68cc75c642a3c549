// Primitive bases. A wave function is stored by its values at the grid points, times the roots of their weights.

import { Tensor } from "../../bindings/tensor.ts";
import { box } from "./bases/box.ts";
import { type Basis, LADDER, pointsOf, rangeOf, transformedBasis } from "./bases/common.ts";
import { planeWaves } from "./bases/fourier.ts";
import { legendre } from "./bases/legendre.ts";
import { oscillator } from "./bases/oscillator.ts";
import type { BasisSpec, DiscreteBasis } from "./job.ts";
import { sequence } from "./lists.ts";
import type { Names } from "./names.ts";

export { type Basis, matrixOf, UNSIZED_POINTS } from "./bases/common.ts";

/** Each point is a basis function, and nothing lies beyond them. */
function complete(kind: "discrete" | "electronic", points: number[]): Basis {
  const dvr = { points, rootWeights: points.map(() => 1), transform: Tensor.identity(points.length) };
  return { ...transformedBasis(kind, dvr, kind === "discrete" ? LADDER : {}), edges: { points: [], functions: [] } };
}

function discrete(spec: DiscreteBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path);
  const counts = spec.from === undefined && spec.to === undefined;
  const [from, to] = counts ? [0, size - 1] : rangeOf(spec, size, names, path);
  const spacing = counts ? 1 : (to - from) / (size - 1);
  const basis = complete(
    "discrete",
    sequence(size, (a) => from + a * spacing),
  );
  return spec.truncated ? { ...basis, edges: { points: [], functions: [size - 1] } } : basis;
}

export function electronicBasis(states: number): Basis {
  return complete(
    "electronic",
    sequence(states, (index) => index + 1),
  );
}

export function buildBasis(spec: BasisSpec, names: Names, path: string): Basis {
  switch (spec.basis) {
    case "oscillator":
    case "radial":
      return oscillator(spec, names, path);
    case "sine":
    case "cosine":
      return box(spec, names, path);
    case "fourier":
      return planeWaves(spec, names, path);
    case "legendre":
      return legendre(spec, names, path);
    case "discrete":
      return discrete(spec, names, path);
  }
}
