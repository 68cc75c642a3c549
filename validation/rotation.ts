// Rotating molecules: water by five routes, methane's series and lines, and formaldehyde in two kinds of coordinates.

import { existsSync } from "node:fs";
import { multiply } from "../bindings/linalg.ts";
import { withMemory } from "../bindings/memory.ts";
import { Rotor } from "../src/methods/rotation/rotor.ts";
import type { Job } from "../src/model/job.ts";
import type { LineList, RotationSpec } from "../src/model/keys/rotation.ts";
import type { Result } from "../src/model/result.ts";
import { HARTREE_IN_WAVENUMBERS, LINE_INTENSITY } from "../src/model/units.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { example, inWavenumbers, MODELS, tabulated } from "./harness/models.ts";

const COMPUTED = "an independent calculation";
const CL03 = "Cassam-Chenai and Lievin (2003)";
const MICRODEBYE = 2.541746e6;

const absolute = ({ levels = [] }: Result, J?: number): number[] =>
  levels.filter((level) => (J ?? level.J) === level.J).map(({ energy }) => energy * HARTREE_IN_WAVENUMBERS);
const above = (result: Result, J: number, count = Infinity): number[] =>
  absolute(result, J)
    .slice(0, count)
    .map((energy) => energy - absolute(result)[0]);
const largest = (a: number[], b: number[]): number => Math.max(...a.map((value, at) => Math.abs(value - b[at])));
const times = (...runs: [value: number, count: number][]): number[] =>
  runs.flatMap(([value, count]) => new Array<number>(count).fill(value));

const WATER = {
  bands: [4634.76516, 1594.6589, 3151.4946, 3657.1112, 3755.8306],
  1: [23.79119, 37.14015, 42.37263],
  2: [70.08273, 79.49519, 95.16837, 134.91189, 136.17279],
  5: [325.3252, 326.6053, 399.4146, 416.1852, 446.4647, 503.9575, 508.7939, 610.1309, 610.3571, 742.1224, 742.1256],
};
const bandsOf = (result: Result): number[] => above(result, 0, 5).with(0, absolute(result)[0]);

async function* water(): AsyncGenerator<Check> {
  const job = await example("water-rotation");
  for (const method of ["radau", "jacobi", "watson", "jacobi-wilson"]) {
    const result = await run(job, { method });
    const name = `water by ${method}`;
    const allowed = method === "jacobi-wilson" ? 0.05 : 1e-3;
    yield inWavenumbers(`${name}, J = 0`, bandsOf(result), WATER.bands, allowed, COMPUTED);
    for (const J of [1, 2, 5] as const)
      yield inWavenumbers(`${name}, J = ${J}`, above(result, J, 2 * J + 1), WATER[J], J < 5 ? 1e-4 : 1e-3, COMPUTED);
  }
  for (const [name, set] of [
    ["H2O", {}],
    ["HDO", { m2: "2.01410177812 amu" }],
  ] as const) {
    const tolerance = "0.005 cm-1";
    const reference = absolute(await run(job, { method: "radau", set, tolerance }));
    for (const method of ["jacobi", "watson", "jacobi-wilson"]) {
      const found = absolute(await run(job, { method, set, tolerance }));
      yield inWavenumbers(`${name}, all 180 levels by ${method} to ${tolerance}`, found, reference, 5e-3, "radau");
    }
  }
}

async function* iterated(): AsyncGenerator<Check> {
  const options = { method: "iterative-mctdh" };
  const plain = await run(await example("water-radau"), { ...options, tolerance: "0.01 cm-1" });
  yield inWavenumbers("water by iterative-mctdh, Radau coordinates", bandsOf(plain), WATER.bands, 0.01, COMPUTED);
  const job = await example("water-rotation");
  const rotating = await run({
    ...job,
    modes: Object.fromEntries(["q1", "q2", "q3"].map((name) => [name, { basis: "oscillator", points: 16 }])),
    mctdh: { functions: 7 },
    iteration: { blocks: 4 },
    rotation: { J: 1, states: 64 },
  });
  yield inWavenumbers("water by iterative-mctdh, J = 1", above(rotating, 1, 3), WATER[1], 0.01, COMPUTED);
}

/** The constant of the dipole (theta / 2) sum_cyclic (J_x J_y + J_y J_x) lambda_z + h.c., from the line of J = 2 to 3. */
function distortionDipole({ states, lines }: LineList): number {
  const { strength = 0 } = lines.find(({ upper, lower }) => states[lower].J === 2 && states[upper].J === 3) ?? {};
  const square = withMemory(() => {
    const [lower, upper] = [2, 3].map((J) => new Rotor(J, [1, 1, 1, 0, 0, 0]));
    const parts = lower
      .cosines(upper)
      .map((cosine, axis) => multiply(cosine, lower.squares[5 - axis]).add(multiply(upper.squares[5 - axis], cosine)));
    const sum = parts.reduce((all, part) => all.add(part));
    return sum.overlap(sum).re;
  });
  return MICRODEBYE * Math.sqrt(strength / square);
}

async function* methane(): AsyncGenerator<Check> {
  const job = await example("methane-rotation");
  const turned = (rotation: RotationSpec): Promise<Result> => run({ ...job, rotation: { states: 220, ...rotation } });
  const series: Result[] = [];
  for (const order of [0, 1, 2]) series.push(await turned({ J: 4, order }));
  const whole = await run(job);
  const first = (result: Result): number => above(result, 1)[0];
  yield inWavenumbers("methane, J = 1, order 0", first(series[0]), 10.63296, 5e-5, CL03);
  const orders = [series[1], series[2], whole].map(first);
  yield inWavenumbers("methane, J = 1, orders 1, 2 and 4", orders, [10.49307, 10.47949, 10.47948], 3e-5, COMPUTED);
  yield inWavenumbers("the same", orders, [10.49362, 10.4801, 10.48008], 1e-3, CL03);
  const splittings = (result: Result, J: number): number[] => above(result, J).map((x) => x - above(result, J)[0]);
  yield inWavenumbers(
    "methane, J = 4 is unsplit at order 1",
    splittings(series[1], 4),
    times([0, 9]),
    1e-7,
    "symmetry",
  );
  yield inWavenumbers("methane, splitting of J = 2", splittings(whole, 2), times([0, 2], [0.00027, 3]), 1.5e-4, CL03);
  const ofFour = times([0, 1], [0.0018, 3], [0.0032, 2], [0.0072, 3]);
  yield inWavenumbers("methane, splitting of J = 4", splittings(whole, 4), ofFour, 1.5e-4, CL03);
  const ofTen = above(whole, 10);
  yield inWavenumbers("methane, J = 10", [ofTen[0], ofTen[20]], [574.92715, 575.16259], 1e-4, COMPUTED);

  const exact = await turned({ J: 3, bands: 6 });
  for (const J of [1, 2, 3])
    yield inWavenumbers(
      `methane, J = ${J}, order 4`,
      above(whole, J),
      above(exact, J, 2 * J + 1),
      1e-5,
      "diagonalisation",
    );
  const dyad = absolute(exact, 1).slice(3);
  const fromBand = dyad.slice(0, 9).map((energy) => energy - absolute(exact, 0)[1]);
  const published = times([0.67, 1], [5.51, 3], [14.99, 3], [15.29, 2]);
  yield inWavenumbers(
    "methane, J = 1 of nu4",
    fromBand,
    published,
    0.1,
    "Bowman, Carrington and Meyer (2008), table 4",
  );
  for (const [at, error] of [0.17, 8e-4, 1e-5, 2e-7].entries()) {
    const found = absolute(await turned({ J: { from: 1, to: 1 }, bands: { from: 1, to: 5 }, order: at + 1 }));
    const name = `methane's dyad, order ${at + 1}: log2 of the largest error`;
    yield { name, value: Math.log2(largest(found, dyad)), reference: Math.log2(error), tolerance: 1, source: COMPUTED };
  }

  const { partition, states, lines } = whole.lineList as LineList;
  const source = "Cassam-Chenai and Lievin (2012)";
  yield {
    name: "methane, partition function at 296 K",
    value: partition.total,
    reference: 590.44,
    tolerance: 0.5,
    source,
  };
  const isState = (at: number, name: string): boolean => `${states[at].J} ${states[at].symmetry}` === name;
  const line = lines.find(({ upper, lower }) => isState(lower, "7 A2") && isState(upper, "8 A1"));
  const [position, intensity] = [HARTREE_IN_WAVENUMBERS * (line?.energy ?? 0), LINE_INTENSITY * (line?.intensity ?? 0)];
  const measured = "Cassam-Chenai (2013), table 2";
  yield inWavenumbers("methane, the line 7 A2 to 8 A1", position, 83.576, 0.03, measured);
  yield {
    name: "its intensity",
    value: intensity,
    reference: 2.96e-25,
    tolerance: 0.02,
    relative: true,
    source: measured,
  };
  // The reference sums over all vibrational states, and the dipole's cubic terms reach beyond the lowest 220.
  const linear = await turned({ J: 3, states: 715, order: 2, lines: { order: 1, least: 1e-45 } });
  const theta = distortionDipole(linear.lineList as LineList);
  yield {
    name: "methane, distortion dipole",
    value: theta,
    reference: 23,
    tolerance: 0.05,
    unit: "microdebye",
    source: COMPUTED,
  };
}

async function* formaldehyde(): AsyncGenerator<Check> {
  const name = "formaldehyde by jacobi-wilson";
  if (!existsSync(MODELS)) return yield { name, skipped: "../shared/models is absent" };
  const job = { ...tabulated("h2co", "sextic-ff.dat"), levels: 12 };
  const fundamentals = (result: Result): number[] => [1, 2, 3, 4, 10, 11].map((at) => above(result, 0)[at]);
  const molecule = { ...job.molecule, inertiaOrder: 6 } as Job["molecule"];
  const reference = fundamentals(await run({ ...job, molecule }, { method: "watson", tolerance: "0.01 cm-1" }));
  // Two more quanta must at least halve the distance, and the last must come within 0.1.
  let allowed = 10;
  for (const quanta of [6, 8, 10, 12]) {
    const found = fundamentals(await run({ ...job, pruned: { quanta } }, { method: "jacobi-wilson" }));
    yield inWavenumbers(`${name}, ${quanta} quanta`, found, reference, allowed, "watson");
    allowed = Math.min(largest(found, reference) / 2, quanta === 10 ? 0.1 : Infinity);
  }
}

export default async function* (): AsyncGenerator<Check> {
  for (const part of [water, iterated, methane, formaldehyde]) yield* part();
}
