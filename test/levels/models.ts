import { run } from "../../src/index.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../src/model/units.ts";

export { example, largestDifference as distance } from "../../validation/levels/published.ts";

export const energiesOf = async (job, options = {}) =>
  (await run(job, { threads: 1, ...options })).levels.map(({ energy }) => energy);

/** The lowest level in cm-1, and the others from it. */
export const termValues = (energies) =>
  energies.map((energy, index) => HARTREE_IN_WAVENUMBERS * (index === 0 ? energy : energy - energies[0]));

export const oscillators = (names, points?) =>
  Object.fromEntries(names.map((name) => [name, { basis: "oscillator", ...(points && { points }) }]));

/** No symmetry but the parity of z, and a term with derivatives on two modes. */
export const anharmonic = {
  modes: oscillators(["x", "y", "z"], 6),
  hamiltonian: [
    "0.83*(p(x)^2 + x^2)/2 + 1.31*(p(y)^2 + y^2)/2 + 1.77*(p(z)^2 + z^2)/2",
    "0.031*x^2*y - 0.027*y*z^2 + 0.013*x^3 + 0.011*x^4 + 0.007*y^4 + 0.009*x*y*z^2 + 0.004*z^4",
    "0.006*(x*p(y) - 1.2*y*p(x))^2",
  ],
  dipole: { x: "0.4 + 0.3*x - 0.11*y + 0.05*x*y", z: "0.2*z + 0.07*x*z" },
  levels: 9,
};
