// POTFIT: a real tensor as a sum of products of its natural potentials, with one leg contracted (Jäckle and Meyer,
// J. Chem. Phys. 104, 7974 (1996); section 9.2 of Meyer's Introduction to MCTDH).

import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";

interface Natural {
  /** The eigenvalues of the potential density matrix, descending. */
  weights: number[];
  /** As columns. */
  vectors: Tensor;
}

export interface Expansion {
  contracted: number;
  /** For each leg but the contracted one, its natural potentials as columns. */
  potentials: (Tensor | undefined)[];
  /** The coefficients D of eq. 9.19. The contracted leg has the size of its grid. */
  core: Tensor;
  /** The sum of the neglected weights, which bounds the sum of the squared errors (eq. 9.21). */
  neglected: number;
}

/** Rounding hides the weights below about 1e-16 of the largest, so those below this part are found again, apart. */
const RESOLVED = 1e-8;

function principalAxes(rows: Tensor): Tensor {
  return hermitianEigen(multiply(rows, rows, "transposed").scale(-1)).vectors;
}

/** The eigenvectors of the potential density matrix, eq. 9.16. */
export function naturalPotentials(values: Tensor, leg: number): Natural {
  return scope(() => {
    const rows = values.unfold(leg);
    const vectors = principalAxes(rows);
    const weights = scope(() => multiply(rows, vectors).weights(1));
    const large = weights.findIndex((weight) => weight < RESOLVED * weights[0]);
    if (large < 0) return { weights, vectors };
    const faint = vectors.slice(1, large, weights.length - large);
    const refined = scope(() => multiply(faint, principalAxes(multiply(rows, faint))));
    return {
      weights: [...weights.slice(0, large), ...multiply(rows, refined).weights(1)],
      vectors: Tensor.join(1, [vectors.slice(1, 0, large), refined]),
    };
  });
}

/** How many of the weights must be kept, if those left out may add up to `allowed`. */
export function orderFor(weights: readonly number[], allowed: number): number {
  let order = weights.length;
  for (let sum = 0; order > 0 && sum + weights[order - 1] <= allowed; order--) sum += weights[order - 1];
  return order;
}

function transformed(tensor: Tensor, matrices: readonly (Tensor | undefined)[], form: "plain" | "transposed"): Tensor {
  let result = tensor;
  matrices.forEach((matrix, leg) => {
    if (!matrix) return;
    const previous = result;
    result = multiplyLeg(matrix, previous, leg, form);
    if (previous !== tensor) previous.free();
  });
  return result === tensor ? tensor.copy() : result;
}

export function expand(
  values: Tensor,
  naturals: readonly (Natural | undefined)[],
  orders: readonly number[],
  contracted: number,
): Expansion {
  let neglected = 0;
  const potentials = naturals.map((natural, leg) => {
    if (!natural || leg === contracted) return undefined;
    for (const weight of natural.weights.slice(orders[leg])) neglected += weight;
    return natural.vectors.slice(1, 0, orders[leg]);
  });
  return { contracted, potentials, core: transformed(values, potentials, "transposed"), neglected };
}

/** The squared norm of each term. Terms are numbered by the legs that are not contracted, the last running fastest. */
export function termWeights({ core, contracted }: Expansion): number[] {
  return scope(() => core.unfold(contracted).weights(0));
}

/** With only its `count` largest terms. The terms are orthogonal, so the bound grows by the weights of the others. */
export function pruned(expansion: Expansion, count: number): Expansion {
  const { core, contracted } = expansion;
  const weights = termWeights(expansion);
  const small = [...weights.keys()].sort((a, b) => weights[b] - weights[a]).slice(count);
  const kept = scope(() => {
    const rows = core.unfold(contracted);
    const [entries, width] = [rows.re, rows.shape[1]];
    for (const term of small) entries.fill(0, term * width, (term + 1) * width);
    return rows.fold(core.shape, contracted);
  });
  return { ...expansion, core: kept, neglected: small.reduce((sum, term) => sum + weights[term], expansion.neglected) };
}

/** The sum of products at every grid point. */
export function valuesOf({ core, potentials }: Expansion): Tensor {
  return transformed(core, potentials, "plain");
}
