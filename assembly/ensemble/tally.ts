// Running means and summed squared deviations, in pairs (Chan, Golub and LeVeque, Am. Stat. 37, 242 (1983)).

import { Doubles } from "../runtime/arrays";

/** Takes the mean and the summed squared deviations of `added` samples into a pair that holds `count`. */
export function mergePair(pair: Doubles, count: f64, added: f64, mean: f64, squares: f64): void {
  const share = added / (count + added);
  const shift = mean - pair[0];
  pair[0] += shift * share;
  pair[1] += squares + shift * shift * count * share;
}

export function mergeMoments(size: i32, pairs: Doubles, count: f64, others: Doubles, added: f64): void {
  for (let i = 0; i < 2 * size; i += 2) mergePair(pairs.from(i), count, added, others[i], others[i + 1]);
}
