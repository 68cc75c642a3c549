// The coefficients of rovibrational kinetic energies at many points: `assembly/rotation`.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  inverseInertia(modes: number, points: number, inertia: number, slopes: number, q: number, mu: number): void;
  polysphericalMetric(
    vectors: number,
    points: number,
    masses: number,
    reference: number,
    coordinates: number,
    eckart: boolean,
    fields: number,
  ): void;
}

/** Watson's mu as [9, points], where I'' = inertia + sum_k slopes_k q_k. It is NaN beyond a linear geometry. */
export function inverseInertiaAt(inertia: Tensor, slopes: Tensor, q: Tensor): Tensor {
  const [modes, points] = q.shape;
  const mu = Tensor.empty([9, points], 1);
  kernels<Kernels>().inverseInertia(modes, points, inertia.pointer, slopes.pointer, q.pointer, mu.pointer);
  return mu;
}

/** Each has the points along its last leg. */
export interface Metric {
  /** [3 vectors], in the Eckart axes. */
  vectors: Tensor;
  /** [3 coordinates]: the derivative of the one vector that each coordinate moves, in the same axes. */
  slopes: Tensor;
  /** [coordinates^2], [3 coordinates] and [9]. */
  g: Tensor;
  c: Tensor;
  gamma: Tensor;
}

/** `coordinates` is [coordinates, points]. C and Gamma are in the Eckart frame of `reference`, or in the vectors' own. */
export function polysphericalMetric(masses: Tensor, reference: Tensor, coordinates: Tensor, eckart: boolean): Metric {
  const [size, points] = coordinates.shape;
  const rows = [reference.size, 3 * size, size * size, 3 * size, 9];
  const before = (part: number): number => rows.slice(0, part).reduce((sum, count) => sum + count, 0);
  charge(2e4 * points);
  return scope(() => {
    const fields = Tensor.empty([before(rows.length), points], 1);
    kernels<Kernels>().polysphericalMetric(
      masses.size,
      points,
      masses.pointer,
      reference.pointer,
      coordinates.pointer,
      eckart,
      fields.pointer,
    );
    const [vectors, slopes, g, c, gamma] = rows.map((count, part) => fields.slice(0, before(part), count));
    return { vectors, slopes, g, c, gamma };
  });
}
