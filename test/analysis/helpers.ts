const numbersOf = (value) =>
  typeof value === "number" ? [value] : typeof value === "object" ? Object.values(value).flatMap(numbersOf) : [];

/** The largest difference between the numbers of two pieces of data; infinite if their counts differ. */
export function difference(a, b) {
  const [x, y] = [numbersOf(a), numbersOf(b)];
  if (x.length !== y.length || x.length === 0) return Infinity;
  return x.reduce((most, value, index) => Math.max(most, Math.abs(value - y[index])), 0);
}

/** Four unlike modes on two states, with an absorber and a complex start. Small enough for full ranks. */
export const COUPLED = {
  states: 2,
  modes: {
    x: { basis: "oscillator", points: 4 },
    y: { basis: "sine", points: 5, from: -3, to: 3 },
    z: { basis: "fourier", points: 6, from: -3, to: 3 },
    w: { basis: "oscillator", points: 3 },
  },
  hamiltonian: [
    "(p(x)^2 + x^2 + p(y)^2 + 1.3*y^2 + p(z)^2 + 0.7*z^2 + p(w)^2 + w^2) / 2 + 0.21*x*y + 0.15*y*z + 0.11*w*z",
    "0.3*x*(|1><2| + |2><1|) + 0.4*z*|1><1| - i*0.2*ramp(y - 1)^2",
  ],
  start: { modes: { y: "exp(-(y - 0.5)^2 / 2)", z: { gaussian: { width: 0.8, momentum: 0.4 } } } },
  propagate: { until: 1, every: 0.1 },
};

/** All are exact for that model. */
export const METHODS = {
  grid: { method: "grid" },
  train: { tree: { shape: "train", rank: 99 } },
  "a tree with its own steps": {
    tree: {
      shape: [
        ["x", "w"],
        [["z"], ["y"]],
      ],
      rank: 99,
      step: 0.03,
    },
  },
  "multi-set MCTDH": { mctdh: { sets: "multi", groups: [{ modes: ["z", "x"] }], functions: 99, accuracy: 1e-11 } },
};
