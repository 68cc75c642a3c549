// Models of identical particles whose answers are known. Their grids are part of them.

import type { Job } from "../../src/model/job.ts";
import type { MetrologySpec, SpeciesSpec, SpeciesStart } from "../../src/model/keys/particles.ts";
import type { Result } from "../../src/model/result.ts";

type Task = Pick<Job, "levels" | "propagate">;

/** A trap x^2 / 2 and springs K (x - x')^2, which a propagation switches on at its start. */
export function harmonic(species: SpeciesSpec, K: number, task: Task = { levels: 1 }): Job {
  return {
    parameters: { K },
    modes: { x: { basis: "sine", points: 40, from: -6, to: 6, walls: true } },
    hamiltonian: "(p(x)^2 + x^2) / 2",
    particles: { species: { atoms: species }, forces: [{ pair: "K * (x - x')^2" }], before: { K: 0 } },
    expectations: { x2: "x^2" },
    ...task,
  };
}

export const harmonicEnergy = (N: number, K: number): number => (1 + (N - 1) * Math.sqrt(1 + 2 * N * K)) / 2;

/** <x^2> and the first natural occupation of those bosons, a time after the springs are switched on. */
export function harmonicQuench(N: number, K: number, time: number): { x2: number; first: number } {
  const w = Math.sqrt(1 + 2 * N * K);
  const [c, s] = [Math.cos(w * time), Math.sin(w * time)];
  const x2 = (1 + (N - 1) * (c * c + (s * s) / (w * w))) / (2 * N);
  const p2 = (1 + (N - 1) * (c * c + s * s * w * w)) / (2 * N);
  const xp = ((N - 1) * c * s * (1 / w - w)) / (2 * N);
  return { x2, first: 1 / (Math.sqrt(x2 * p2 - xp * xp) + 0.5) };
}

/** Bosons with a contact force of 1 in a double well, whose tilt a propagation removes at its start. */
export function doubleWell(bosons: number, orbitals?: number, task: Task = { levels: 1 }): Job {
  return {
    parameters: { tilt: 0 },
    modes: { x: { basis: "sine", points: 32, from: -5, to: 5, walls: true } },
    hamiltonian: "(p(x)^2 + x^2) / 2 + 4 * exp(-2 * x^2) + tilt * x",
    particles: {
      species: { atoms: { bosons, orbitals } },
      forces: [{ contact: 1 }],
      before: { tilt: 0.5 },
      ...(task.propagate && { record: ["autocorrelation" as const], metrology: { region: "step(-x)" } }),
    },
    expectations: { x: "x" },
    ...task,
  };
}

interface Interferometer {
  bosons: number;
  /** g N */
  force: number;
  state: "cat" | "coherent";
  orbitals?: number;
  metrology?: MetrologySpec;
}

/** The tilted double well of Baak and Fischer, up to t = 1.77. */
export function interferometer({ bosons, force, state, orbitals, metrology }: Interferometer): Job {
  const wells = { orbitals: [0, 1].map((eigenstate) => ({ eigenstate, of: "well" })), localise: "x" };
  const cat = [{ occupations: [bosons, 0] }, { occupations: [0, bosons] }];
  const start: SpeciesStart = state === "cat" ? { ...wells, sum: cat } : { ...wells, coherent: [1, 1] };
  return {
    parameters: { tilt: 0.1 },
    modes: { x: { basis: "sine", points: 64, from: -8, to: 8, walls: true } },
    operators: { well: "p(x)^2 / 2 + x^2 / 4 + 50 * exp(-x^2 / 2)" },
    hamiltonian: "well + tilt * x",
    particles: {
      species: { atoms: { bosons, orbitals, start } },
      forces: [{ contact: force / bosons }],
      metrology: { parameter: "tilt", region: "step(-x)", ...metrology },
    },
    propagate: { until: 1.77, every: 0.59 },
  };
}

/** A packet hits a bound particle, and an absorber takes what leaves. */
export function collision(species: SpeciesSpec, until: number, strength = 2, absorber = 1): Job {
  const orbitals = [{ eigenstate: 1, of: "h" }, "exp(-(x + 3)^2 / 0.75 + 3 * i * x)"];
  return {
    modes: { x: { basis: "fourier", points: 64, from: -10, to: 10, periodic: true } },
    operators: { h: "p(x)^2 / 2 - 8 * exp(-0.8 * x^2)" },
    hamiltonian: `h - ${absorber} * i * max(0, abs(x) - 6)^2`,
    particles: {
      species: { pair: { ...species, start: { orbitals, occupations: [1, 1] } } },
      forces: strength ? [{ pair: `${strength} / sqrt((x - x')^2 + 0.25)` }] : [],
    },
    propagate: { until, every: 1 },
  };
}

/** Kvaal's run, with a well of -8 exp(-exponent x^2). With a task of levels, only the bound pair. */
export function threeFermions(exponent: number, task: Task): Job {
  const added = ["exp(-(x + 2)^2 / 0.75 + 3 * i * x)"];
  const fermions = task.propagate
    ? { fermions: 3, orbitals: 5, added, orthogonalise: true }
    : { fermions: 2, orbitals: 4 };
  return {
    modes: { x: { basis: "fourier", points: 128, from: -20, to: 20, periodic: true } },
    hamiltonian: [`p(x)^2 / 2 - 8 * exp(-${exponent} * x^2)`, task.propagate ? "-i * max(0, abs(x) - 16)^2" : 0],
    particles: { species: { fermions }, forces: [{ pair: "2 / sqrt((x - x')^2 + 0.01)" }] },
    ...task,
  };
}

export const groundEnergy = ({ levels }: Result): number => levels?.[0].energy ?? Number.NaN;

/** The probabilities of all numbers of particles at one output time. */
export const populationsAt = ({ populations = [] }: Result, index: number): number[] =>
  populations.map((series) => series.at(index) ?? Number.NaN);
