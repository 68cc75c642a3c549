import Papa from "papaparse";

/** Its levels are (n + 1/2) w + shift. */
export const LEVELS = {
  parameters: { w: 1, shift: 0 },
  modes: { x: { basis: "oscillator", points: 40 } },
  hamiltonian: "(p(x)^2 + w^2 * x^2) / 2 + shift",
  method: "lanczos",
  levels: 2,
  output: { energy: "au", time: "au" },
};

/** <x> is a cos(t). It turns NaN at the time `end`. */
export const SWING = {
  parameters: { a: 1, end: 1e9 },
  modes: { x: { basis: "oscillator", points: 20 } },
  hamiltonian: "(p(x)^2 + x^2) / 2 + 1e-30 * sqrt(end - t) * x",
  start: { modes: { x: "exp(-(x - a)^2 / 2)" } },
  expectations: { x: "x" },
  method: "grid",
  propagate: { until: 1, every: 0.5 },
  output: { energy: "au", time: "au" },
};

export const rowsOf = (csv: string) =>
  Papa.parse(csv, { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
