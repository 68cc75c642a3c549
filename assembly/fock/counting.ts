// The distribution of the number of particles in a region. In orbitals that diagonalise the region's overlap matrix,
// each particle of orbital j is found there with the probability l_j, whatever the others do. So P(k) is the
// coefficient of z^k in sum_n |C_n|^2 prod_j (l_j z + 1 - l_j)^n_j, which Horner's rule sums along the list.

import { Doubles, Integers } from "../runtime/arrays";
import { mark, rewind, zeros } from "../runtime/scratch";

/** polynomial *= chance z + 1 - chance, where the product has no higher power than `degree`. */
function toss(polynomial: Doubles, degree: i32, chance: f64): void {
  for (let k = degree; k > 0; k--) polynomial[k] += chance * (polynomial[k - 1] - polynomial[k]);
  polynomial[0] *= 1 - chance;
}

/** Adds `weight` times a binomial distribution, built outward from its peak so that nothing overflows. */
function addBinomial(count: i32, chance: f64, weight: f64, sum: Doubles): void {
  const position = mark();
  const terms = zeros(count + 1);
  const peak = min(count, <i32>(chance * (count + 1)));
  let total = 1.0;
  terms[peak] = 1;
  for (let k = peak; k < count && terms[k] > 1e-40; total += terms[++k])
    terms[k + 1] = (terms[k] * (count - k) * chance) / ((1 - chance) * (k + 1));
  for (let k = peak; k > 0 && terms[k] > 1e-40; total += terms[--k])
    terms[k - 1] = (terms[k] * k * (1 - chance)) / (chance * (count - k + 1));
  for (let k = 0; k <= count; k++) sum[k] += (weight * terms[k]) / total;
  rewind(position);
}

/**
 * Adds to `sum` the polynomial of the configurations from `row` on that agree before `orbital`, and have `left`
 * particles from there. Returns the row after them. The list must be complete.
 */
export function countingStatistics(
  rows: Integers,
  width: i32,
  cap: i32,
  weights: Doubles,
  chances: Doubles,
  row: i32,
  orbital: i32,
  left: i32,
  sum: Doubles,
): i32 {
  if (orbital === width - 1 || left === 0) {
    addBinomial(left, chances[orbital], weights[row], sum);
    return row + 1;
  }
  const position = mark();
  const own = zeros(left + 1);
  for (let n = rows[row * width + orbital]; n >= 0; n--) {
    toss(own, left - n, chances[orbital]);
    if (left - n <= <f64>cap * (width - orbital - 1))
      row = countingStatistics(rows, width, cap, weights, chances, row, orbital + 1, left - n, own);
  }
  for (let k = 0; k <= left; k++) sum[k] += own[k];
  rewind(position);
  return row;
}
