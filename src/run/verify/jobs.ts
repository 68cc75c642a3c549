// A small job with a known answer for each method, and for each path through the kernels that a job can take.

import type { Job } from "../../model/job.ts";
import type { ParticlesSpec } from "../../model/keys/particles.ts";

/** Unit oscillators x1, x2, ..., each coupled to the next. The first starts displaced by 0.6. */
export function chain(length: number, points: number, keys: Partial<Job>): Job {
  const names = Array.from({ length }, (_, index) => `x${index + 1}`);
  return {
    modes: Object.fromEntries(names.map((name) => [name, { basis: "oscillator", points }])),
    hamiltonian: names.map((x, index) => `(p(${x})^2 + ${x}^2) / 2${index ? ` + 0.23 * ${x} * x${index}` : ""}`),
    ...(keys.levels === undefined && { start: { modes: { x1: "exp(-(x1 - 0.6)^2 / 2)" } } }),
    ...(keys.propagate && { expectations: { x: "x1" } }),
    ...keys,
  };
}

const propagate = { until: 2, every: 0.5 };

/** Two levels whose gap an oscillator tunes. */
const spinBoson = (keys: Partial<Job>): Job => ({
  states: 2,
  modes: { x: { basis: "oscillator", points: 20 } },
  hamiltonian: "(p(x)^2 + x^2) / 2 + (0.5 + 0.3 * x) * (|1><1| - |2><2|) + |1><2| + |2><1|",
  propagate,
  ...keys,
});

/** A chain of two, written so that its potential is no product. */
const HIDDEN_CHAIN =
  "(p(x1)^2 + p(x2)^2) / 2 + sqrt(1 + (x1^2 + x2^2 + 0.46 * x1 * x2) * (1 + (x1^2 + x2^2 + 0.46 * x1 * x2) / 4))";

/** Bent XY2 with heavy atoms and stiff springs, and so nearly a rigid rotor. */
const bent = (keys: Partial<Job>, order: number | "exact" = "exact"): Job => ({
  molecule: {
    atoms: [0, 1.2, -1.2].map((y) => ({ mass: y ? 3e4 : 6e4, position: [0, y, y ? 0.9 : 0] })),
    coordinates: { a: { distance: [1, 2] }, b: { distance: [1, 3] }, c: { distance: [2, 3] } },
    potential: "200 * ((a - 1.5)^2 + (b - 1.5)^2) + 100 * (c - 2.4)^2",
    order,
  },
  rotation: { J: 1, states: 6 },
  ...keys,
});

/** Particles in a unit trap, who start in the ground state of one that is shifted by 0.6. */
function trapped(species: ParticlesSpec["species"], forces: ParticlesSpec["forces"], keys: Partial<Job>): Job {
  return {
    parameters: { shift: 0 },
    modes: { x: { basis: "oscillator", points: 14 } },
    hamiltonian: "(p(x)^2 + (x - shift)^2) / 2",
    particles: { species, forces, before: { shift: 0.6 }, ...(keys.method === "mctdhb" && { metrology: MEASURED }) },
    expectations: { x: "x" },
    ...keys,
  };
}

const SPRINGS = [{ pair: "0.07 * (x - x')^2" }];
const MEASURED = { parameter: "shift", region: "step(x)" };
const LEAKING = "(p(x)^2 + (x - shift)^2) / 2 - 0.1 * i";

export const JOB_CASES: Record<string, Job> = {
  "grid-chain": chain(4, 10, { method: "grid", propagate }),
  "grid-driven": chain(1, 24, {
    method: "grid",
    hamiltonian: "(p(x1)^2 + x1^2) / 2 - 0.3 * sin(1.7 * t) * x1",
    propagate,
  }),
  "grid-free": {
    method: "grid",
    modes: { x: { basis: "fourier", points: 360, from: -18, to: 18 } },
    hamiltonian: "p(x)^2 / (2 * 1.3)",
    start: { modes: { x: { gaussian: { centre: -1, width: 0.9, momentum: 1.1 } } } },
    expectations: { x: "x" },
    propagate,
  },
  "grid-decay": {
    method: "grid",
    states: ["a", "b"],
    modes: { x: { basis: "sine", points: 15, from: 0.1, to: 1.5 } },
    hamiltonian: "p(x)^2 / 20 + 0.7 * (|a><b| + |b><a|) - 0.4 * i * |b><b|",
    start: { state: "a", modes: { x: { eigenstate: 0 } } },
    propagate,
  },
  "grid-relax": chain(2, 14, { method: "grid", relax: { until: 16, every: 4 } }),
  "tree-fixed": chain(4, 10, { method: "tree", tree: { shape: "star", rank: 6, step: 0.5 }, propagate }),
  "tree-adaptive": chain(6, 8, { method: "tree", tree: { threshold: 1e-4, precision: "single" }, propagate }),
  "tree-tolerance": chain(3, 9, { method: "tree", tolerance: 1e-3, propagate }),
  "tree-fitted": chain(2, 10, {
    method: "tree",
    hamiltonian: HIDDEN_CHAIN,
    fit: { tolerance: 1e-8 },
    tree: { rank: 6, step: 0.5 },
    propagate,
  }),
  "tree-crossed": chain(2, 10, {
    method: "tree",
    hamiltonian: HIDDEN_CHAIN,
    fit: { method: "cross", tolerance: 1e-8 },
    tree: { rank: 6, step: 0.5 },
    propagate,
  }),
  "tt-soft": chain(3, 8, { method: "tt-soft", tolerance: 1e-2, propagate }),
  "tt-soft-states": chain(2, 8, {
    method: "tt-soft",
    states: 2,
    hamiltonian: "(p(x1)^2 + x1^2 + p(x2)^2 + x2^2) / 2 + 0.7 * (x1 + x2) * (|1><2| + |2><1|)",
    start: { state: 1 },
    ttSoft: { rank: 3, step: 0.25 },
    propagate,
  }),
  mctdh: chain(3, 9, { method: "mctdh", mctdh: { functions: 4 }, propagate }),
  "mctdh-vmf": chain(2, 8, { method: "mctdh", mctdh: { functions: 4, integrator: "vmf" }, propagate }),
  "mctdh-cmf": chain(2, 8, { method: "mctdh", mctdh: { functions: 4, integrator: "cmf" }, propagate }),
  tdh: chain(70, 10, { method: "tdh", propagate }),
  "x-tdh": chain(3, 12, { method: "x-tdh", propagate }),
  "cc-tdscf": chain(3, 9, { method: "cc-tdscf", clusters: { system: ["x2"] }, propagate: { until: 1, every: 0.5 } }),
  rate: {
    method: "grid",
    modes: { x: { basis: "sine", points: 80, from: -16, to: 16 } },
    hamiltonian: "p(x)^2 / 2 + 1.3 / cosh(x)^2 - i * ramp(abs(x) - 4)^3 / 500",
    rate: { mode: "x", temperatures: ["0.5 au"], energies: { from: 0.8, to: 1.8, points: 3, until: 30 } },
  },
  bath: {
    method: "tree",
    states: 2,
    baths: { b: { coupling: "|2><2|", density: "0.3 * w * exp(-w)", temperature: "0.7 au", points: 6 } },
    start: { state: 2 },
    tree: { rank: 2, step: 0.5 },
    propagate,
  },
  ehrenfest: spinBoson({ method: "ehrenfest", trajectories: 2500 }),
  gdtwa: spinBoson({ method: "gdtwa", states: 3, trajectories: 1100, seed: 7 }),
  "mv-rpmd": spinBoson({
    method: "mv-rpmd",
    trajectories: 300,
    ring: { beads: 3, temperature: "0.5 au" },
    propagate: { until: 0.002, every: 0.001 },
  }),
  "guided-basis": spinBoson({ method: "guided-basis", guided: { functions: 24 } }),
  "guided-basis-thermal": spinBoson({
    method: "guided-basis",
    guided: { functions: 8, samples: 9 },
    thermal: { temperature: "0.5 au" },
  }),
  icwf: chain(2, 8, { method: "icwf", icwf: { configurations: 24 }, levels: 2 }),
  kick: spinBoson({ method: "grid", kick: { dipole: "|1><2| + |2><1|", points: 9 } }),
  solvent: spinBoson({
    method: "grid",
    trajectories: 5,
    solvent: {
      states: 2,
      gap: 0.2,
      spread: 0.3,
      temperature: "1 au",
      oscillators: [{ frequency: 0.7, share: 1 }],
      interval: 0.5,
    },
  }),
  mctdhb: trapped({ a: { bosons: 5, orbitals: 2 } }, SPRINGS, { method: "mctdhb", propagate }),
  mctdhf: trapped({ a: { fermions: 3 } }, SPRINGS, { method: "mctdhf", levels: 1, tolerance: 1e-5 }),
  mctdhbf: trapped(
    { a: { bosons: 2, orbitals: 2 }, b: { fermions: 2, orbitals: 3 } },
    [{ between: ["a", "b"], contact: 0.3 }],
    { method: "mctdhbf", propagate },
  ),
  "rho-mctdh": trapped({ a: { bosons: 3, orbitals: 2 } }, SPRINGS, {
    method: "rho-mctdh",
    hamiltonian: LEAKING,
    propagate,
  }),
  "two-particle": trapped({ a: { fermions: 2 } }, SPRINGS, { method: "two-particle", hamiltonian: LEAKING, propagate }),
  "fixed-modes": trapped({ a: { bosons: 3, orbitals: 6 } }, SPRINGS, { method: "fixed-modes", levels: 2 }),
  lanczos: chain(3, 9, { method: "lanczos", levels: 4 }),
  relaxation: chain(3, 9, { method: "relaxation", levels: 2, mctdh: { functions: 6 } }),
  vscf: chain(2, 16, {
    method: "vscf",
    hamiltonian: "(p(x1)^2 + x1^2 + p(x2)^2 + x2^2) / 2 + 0.23 * x1 * x2 + 0.3 * x1",
    levels: 1,
  }),
  vci: chain(4, 9, { method: "vci", levels: 4, tolerance: 1e-6 }),
  mfci: chain(3, 8, { method: "mfci", levels: 3, tolerance: 1e-5 }),
  contracted: chain(3, 8, { method: "contracted", levels: 3, tolerance: 1e-5 }),
  watson: bent({ method: "watson", vci: { quanta: 4 }, rotation: { J: 1, states: 6, order: 3, inertiaOrder: 2 } }, 4),
  "watson-grid": bent({ method: "watson", pruned: { quanta: 4 } }),
  "jacobi-wilson": bent({ method: "jacobi-wilson", pruned: { quanta: 4 } }),
  radau: bent({ method: "radau", tolerance: 1e-4 }),
  jacobi: bent({ method: "jacobi", tolerance: 1e-4 }),
  "iterative-mctdh": chain(2, 9, {
    method: "iterative-mctdh",
    levels: 2,
    mctdh: { functions: 5 },
    iteration: { packets: 2, blocks: 3 },
  }),
  vpt2: chain(1, 12, { method: "vpt2", hamiltonian: "(p(x1)^2 + x1^2) / 2 + 0.02 * x1^3 + 0.003 * x1^4", levels: 3 }),
};
