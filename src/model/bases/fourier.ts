// The exponential DVR: plane waves on an equidistant grid.

import { exponentialDerivative, fourier, fourierTable } from "../../../bindings/dvr.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { FourierBasis } from "../job.ts";
import { sequence } from "../lists.ts";
import type { Names } from "../names.ts";
import { type Basis, pointsOf, rangeOf } from "./common.ts";

const MOST_FOURIER_POINTS = 1 << 24;
/** Up to here a dense derivative is faster than two FFTs. */
const MOST_POINTS_WITHOUT_FFT = 96;

export function planeWaves(spec: FourierBasis, names: Names, path: string): Basis {
  const size = pointsOf(spec, names, path, MOST_FOURIER_POINTS);
  const [from, to] = rangeOf(spec, size, names, path);
  const spacing = (to - from) / (spec.periodic ? size : size - 1);
  const unit = (2 * Math.PI) / (size * spacing);
  const table = fourierTable(size).keep();
  const wave = (j: number): number => unit * (2 * j <= size ? j : j - size);
  const middle = Math.floor(size / 2);
  return {
    kind: "fourier",
    size,
    points: sequence(size, (a) => from + a * spacing),
    rootWeights: sequence(size, () => Math.sqrt(spacing)),
    operator(name) {
      if (name !== "d" && name !== "d2") return undefined;
      if (size <= MOST_POINTS_WITHOUT_FFT) {
        return {
          kind: "matrix",
          values:
            name === "d"
              ? exponentialDerivative(size, 1).scale(unit)
              : exponentialDerivative(size, 2).scale(unit * unit),
        };
      }
      // The shortest wave of an even grid has no direction, so the first derivative leaves it out.
      const values =
        name === "d"
          ? Tensor.from(
              [size],
              sequence(size, () => 0),
              sequence(size, (j) => (2 * j === size ? 0 : wave(j))),
            )
          : Tensor.from(
              [size],
              sequence(size, (j) => -wave(j) * wave(j)),
            );
      return { kind: "fourier", values, table };
    },
    toFunctions: (tensor, leg) => fourier(tensor, leg, false, table).scale(1 / Math.sqrt(size)),
    basisFunction: (index) =>
      scope(() =>
        fourier(
          Tensor.from(
            [size],
            sequence(size, (j) => (j === index ? 1 / Math.sqrt(size) : 0)),
          ),
          0,
          true,
          table,
        ),
      ),
    edges: { points: spec.periodic ? [] : [0, size - 1], functions: [middle, (middle + 1) % size] },
  };
}
