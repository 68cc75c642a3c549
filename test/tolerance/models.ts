// Models for the tests, the validation and the benchmark of `tolerance`.

import type { Job, Result } from "../../src/index.ts";

/** Uniform in [0, 1), by Park and Miller's generator. */
function randomStream(seed: number): () => number {
  let state = 1 + ((seed * 2654435761) % 2147483646);
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

function shuffled<Item>(items: Item[], seed: number): Item[] {
  const random = randomStream(seed);
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** Two or three states with linear and bilinear couplings, on grids small enough for the exact answer. */
export function randomVibronic(seed: number, modes = 4, points = 12): Job {
  const random = randomStream(seed);
  const between = (low: number, high: number) => (low + (high - low) * random()).toFixed(4);
  const states = random() < 0.5 ? 2 : 3;
  const names = Array.from({ length: modes }, (_, mode) => `q${mode}`);
  const pick = () => names[Math.floor(random() * modes)];
  const hamiltonian = names.map((q) => `${between(0.5, 1.5)} * (p(${q})^2 + ${q}^2) / 2`);
  for (let s = 1; s <= states; s++) {
    const tuning = names.filter(() => random() < 0.7).map((q) => `${between(-0.7, 0.7)}*${q}`);
    const bilinear = `${between(-0.08, 0.08)}*${pick()}*${pick()}`;
    hamiltonian.push(`(${[between(0.6 * s, 0.6 * s + 1), ...tuning, bilinear].join(" + ")}) * |${s}><${s}|`);
    if (s > 1) hamiltonian.push(`${between(0.2, 0.7)} * ${pick()} * (|${s}><${s - 1}| + |${s - 1}><${s}|)`);
  }
  return {
    states,
    modes: Object.fromEntries(names.map((q) => [q, { basis: "oscillator", points }])),
    hamiltonian,
    start: { state: states },
    propagate: { until: 6 + Math.floor(9 * random()), every: 0.25 },
  };
}

const CHAIN_COUPLING = 0.1;

/** Unit oscillators, each coupled to the next, that start in the ground state of the uncoupled ones. */
export function oscillatorChain(length: number, until: number, seed?: number): Job {
  const ordered = Array.from({ length }, (_, mode) => mode);
  const order = seed === undefined ? ordered : shuffled(ordered, seed);
  return {
    modes: Object.fromEntries(order.map((j) => [`q${j}`, { basis: "oscillator", points: 6 }])),
    hamiltonian: order.map(
      (j) => `(p(q${j})^2 + q${j}^2) / 2${j > 0 ? ` + ${CHAIN_COUPLING} * q${j - 1} * q${j}` : ""}`,
    ),
    propagate: { until, every: until / 8 },
  };
}

/** The chain's autocorrelation: for each normal mode, (cos wt + (i/2)(w + 1/w) sin wt)^(-1/2). */
function chainCorrelation(length: number, time: number): [re: number, im: number] {
  let [logSize, angle] = [0, 0];
  for (let k = 1; k <= length; k++) {
    const w = Math.sqrt(1 + 2 * CHAIN_COUPLING * Math.cos((k * Math.PI) / (length + 1)));
    const [c, s, excess] = [Math.cos(w * time), Math.sin(w * time), (w + 1 / w) / 2 - 1];
    // With exp(i w t) taken out, what is left stays near 1, so that its root has no branch to choose.
    const [re, im] = [1 + excess * s * s, excess * s * c];
    logSize -= Math.log(Math.hypot(re, im)) / 2;
    angle -= (w * time + Math.atan2(im, re)) / 2;
  }
  return [Math.exp(logSize) * Math.cos(angle), Math.exp(logSize) * Math.sin(angle)];
}

export function chainError(length: number, { autocorrelation }: Result): number {
  const { time = [], re = [], im = [] } = autocorrelation ?? {};
  const exact = time.map((t) => chainCorrelation(length, t));
  return Math.max(...exact.map(([a, b], i) => Math.hypot(re[i] - a, im[i] - b)));
}

/** The largest difference in populations and autocorrelation of two results on the same times. */
export function largestDifference(a: Result, b: Result): number {
  const [x, y] = [a.autocorrelation, b.autocorrelation];
  if (!x || !y || !a.populations || !b.populations || x.time.length !== y.time.length) return Number.NaN;
  const populations = b.populations.flat();
  return Math.max(
    ...a.populations.flat().map((value, i) => Math.abs(value - populations[i])),
    ...x.re.map((re, i) => Math.hypot(re - y.re[i], x.im[i] - y.im[i])),
  );
}

/** Four dipoles in a row, whose passes agree before they have converged. */
export const ROTORS: Job = {
  modes: Object.fromEntries([..."abcd"].map((q) => [q, { basis: "legendre", points: 8 }])),
  hamiltonian: [
    ...[..."abcd"].map((q) => `0.2 * j2(${q})`),
    "-0.9 * (cos(a) * cos(b) + cos(b) * cos(c) + cos(c) * cos(d)) - 0.7 * cos(a)",
  ],
  propagate: { until: 12, every: 0.4 },
};
