// The spin and oscillator of `psitree verify`, solved without psitree: H = (p² + x²)/2 + (0.5 + 0.3 x) Z + X.

import * as dense from "../core/dense.ts";
import { matrixOf, range, times } from "../core/dense.ts";

const SIZE = 24;
const TIMES = range(5);
const element = (f) =>
  matrixOf(2 * SIZE, 2 * SIZE, (i, j) => f(i % SIZE, j % SIZE, i < SIZE ? 1 : -1, i < SIZE === j < SIZE));
const flip = element((m, n, _, same) => Number(m === n && !same));
const hamiltonian = dense.sum(
  flip,
  element((m, n, z, same) => {
    if (!same || Math.abs(m - n) > 1) return 0;
    return m === n ? m + 0.5 + 0.5 * z : 0.3 * z * Math.sqrt(Math.max(m, n) / 2);
  }),
);
const step = dense.exponential(hamiltonian, 0, -0.5);
const path = (start) => TIMES.map((k) => range(k).reduce((state) => times(step, state), start));
const numberState = (n) => matrixOf(2 * SIZE, 1, (i) => Number(i === n));

/** Of the first state, at t = 0, 0.5, ... 2. */
export function exactPopulation(kT = 1e-9) {
  const paths = range(8).map((n) => path(numberState(n)));
  const first = (state) => range(SIZE).reduce((sum, i) => sum + state.re[i] ** 2 + state.im[i] ** 2, 0);
  const weight = (n) => Math.exp(-n / kT) * (1 - Math.exp(-1 / kT));
  return TIMES.map((k) => paths.reduce((sum, states, n) => sum + weight(n) * first(states[k]), 0));
}

/** Of X to the kick exp(-ikX), in first order. */
export function exactResponse() {
  const [plain, kicked] = [numberState(0), times(flip, numberState(0))].map(path);
  return TIMES.map((k) => 2 * dense.overlap(plain[k], times(flip, kicked[k]))[1]);
}

/** The same population on mean-field paths from these Bloch vectors, over the Wigner function by the trapezoidal rule. */
export function meanFieldPopulation(spins) {
  const slope = ([x, p, sx, sy, sz]) => {
    const gap = 0.5 + 0.3 * x;
    return [p, -x - 0.3 * sz, -2 * gap * sy, 2 * (gap * sx - sz), 2 * sy];
  };
  const moved = (y, by, h) => y.map((value, i) => value + h * by[i]);
  const means = TIMES.map(() => 0);
  const nodes = range(15).map((k) => (k - 7) / 2);
  for (let y of nodes.flatMap((x) => nodes.flatMap((p) => spins.map((spin) => [x, p, ...spin])))) {
    const weight = Math.exp(-(y[0] ** 2) - y[1] ** 2) / (4 * Math.PI * spins.length);
    for (const k of TIMES) {
      means[k] += (weight * (1 + y[4])) / 2;
      for (let count = 0; count < 250; count++) y = moved(y, slope(moved(y, slope(y), 0.001)), 0.002);
    }
  }
  return means;
}
