// Bilinearly coupled oscillators, H = sum w (p^2 + q^2) / 2 + sum q q / 10 with w = sqrt(j / 2): the benchmark of
// Thomas and Carrington, J. Phys. Chem. A 119, 13074 (2015).

import { hermitianEigenvalues } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { matrixOf } from "../../src/model/basis.ts";
import type { Job } from "../../src/model/job.ts";

const COUPLING = 0.1;

export function coupledOscillators(modes: number): Job {
  const names = Array.from({ length: modes }, (_, j) => `q${j + 1}`);
  return {
    modes: Object.fromEntries(names.map((name) => [name, { basis: "oscillator" }])),
    hamiltonian: names.flatMap((name, j) => [
      `sqrt(${j + 1}/2) * (p(${name})^2 + ${name}^2) / 2`,
      ...names.slice(0, j).map((other) => `${COUPLING} * ${other} * ${name}`),
    ]),
  };
}

/** From the normal modes. */
export function exactLevels(modes: number, count: number): number[] {
  const frequency = (j: number): number => Math.sqrt((j + 1) / 2);
  const element = (i: number, j: number): number =>
    Math.sqrt(frequency(i) * frequency(j)) * (i === j ? frequency(i) : COUPLING);
  let levels = [0];
  for (const normal of withMemory(() => hermitianEigenvalues(matrixOf(modes, element))).map(Math.sqrt)) {
    levels = levels
      .flatMap((level) => Array.from({ length: count }, (_, n) => level + (n + 0.5) * normal))
      .sort((a, b) => a - b)
      .slice(0, count);
  }
  return levels;
}
