// Small molecules with made-up valence force fields, and ways to look at their levels.

import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { withMemory } from "../../bindings/memory.ts";
import { run } from "../../src/index.ts";
import { elaborate } from "../../src/model/molecule/elaborate.ts";
import { expandDipole, expandScalar } from "../../src/model/molecule/expansion.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../src/model/units.ts";

export const CM = HARTREE_IN_WAVENUMBERS;

export const example = (name) => parse(readFileSync(new URL(`../../examples/${name}.yaml`, import.meta.url), "utf8"));

/** In cm-1: the lowest level, then the others above it. */
export const bands = ({ levels }) => levels.map(({ energy }, at) => (energy - (at ? levels[0].energy : 0)) * CM);

export const worst = (found, wanted) =>
  found.length === wanted.length ? Math.max(...found.map((value, at) => Math.abs(value - wanted[at]))) : Infinity;

export const vci = (job, quanta, levels, options = {}) =>
  run({ ...job, method: "vci", vci: { quanta }, levels }, options);

export const built = (job) => withMemory(() => elaborate(job));

/** Bent XY2. */
export const triatomic = (elements = ["O", "H", "H"]) => ({
  molecule: {
    atoms: [
      { element: elements[0], position: [0, 0, 0] },
      { element: elements[1], position: [0, 1.43, 1.11] },
      { element: elements[2], position: [0, -1.43, 1.11] },
    ],
    coordinates: {
      r1: { distance: [1, 2] },
      r2: { distance: [1, 3] },
      a: { angle: [2, 1, 3] },
      u1: "1 - exp(-1.13*(r1 - 1.81))",
      u2: "1 - exp(-1.13*(r2 - 1.81))",
    },
    potential: "0.21*(u1^2 + u2^2) - 0.005*u1*u2 + 0.08*(a - 1.82)^2 + 0.02*(u1 + u2)*(a - 1.82)",
    order: 4,
  },
});

/** Planar, and shaped like formaldehyde. Its dipole is that of charges that change with the bonds. */
export const tetratomic = (elements = ["O", "C", "H", "H"]) => ({
  molecule: {
    atoms: [
      [0, 0, 2.28],
      [0, 0, 0],
      [0, 1.78, -1.09],
      [0, -1.78, -1.09],
    ].map((position, atom) => ({ element: elements[atom], position })),
    coordinates: {
      r0: { distance: [1, 2] },
      r1: { distance: [2, 3] },
      r2: { distance: [2, 4] },
      a1: { angle: [1, 2, 3] },
      a2: { angle: [1, 2, 4] },
      w: { outOfPlane: [1, 2, 3, 4] },
      u0: "1 - exp(-1.1*(r0 - 2.28))",
      u1: "1 - exp(-(r1 - 2.09))",
      u2: "1 - exp(-(r2 - 2.09))",
    },
    potential:
      "0.34*u0^2 + 0.14*(u1^2 + u2^2) + 0.03*u0*(u1 + u2) + 0.12*((a1 - 2.12)^2 + (a2 - 2.12)^2) + 0.1*(a1 - 2.12)*(a2 - 2.12) + 0.035*w^2",
    dipole: Object.fromEntries(
      [..."xyz"].map((x) => [
        x,
        `-0.4*(${x}1 - ${x}2) + (0.1 - 0.2*u1)*(${x}3 - ${x}2) + (0.1 - 0.2*u2)*(${x}4 - ${x}2)`,
      ]),
    ),
    order: 4,
  },
});

const rows = (polynomial) =>
  polynomial.map(({ coefficient, variables }) => [coefficient, ...variables.map((v) => v + 1)]);

/** The same molecule as a quartic force field in its normal coordinates, as a program of quantum chemistry would give it. */
export function inNormalModes(job) {
  const { molecule } = built(job);
  const { geometry, frequencies, vectors } = molecule.modes;
  const [potential, dipole] = withMemory(() => [
    expandScalar(molecule, molecule.potential, 4),
    expandDipole(molecule, 3, 0),
  ]);
  const [x, y, z] = dipole.map((component) => ({ monomials: rows(component) }));
  return {
    molecule: {
      atoms: geometry.positions.map((position, atom) => ({ mass: geometry.masses[atom], position })),
      normalModes: { frequencies, vectors, masses: geometry.masses },
      potential: { monomials: rows(potential) },
      ...(job.molecule.dipole && { dipole: { x, y, z } }),
    },
  };
}
