// Force fields, the Watson Hamiltonian and VPT2, against published levels and the numbers that Gaussian prints.
// Most need the reference data in ../shared/models, and are skipped without it.

import { existsSync } from "node:fs";
import { withMemory } from "../bindings/memory.ts";
import type { Job } from "../src/model/job.ts";
import type { MoleculeSpec } from "../src/model/keys/molecule.ts";
import { elaborate } from "../src/model/molecule/elaborate.ts";
import { expandScalar } from "../src/model/molecule/expansion.ts";
import type { Result } from "../src/model/result.ts";
import { BOHR_IN_ANGSTROM, DALTON, HARTREE_IN_WAVENUMBERS } from "../src/model/units.ts";
import type { RunOptions } from "../src/run/options.ts";
import { run } from "../src/run/run.ts";
import type { Check } from "./harness/check.ts";
import { example, inWavenumbers, load, MODELS, table, tabulated } from "./harness/models.ts";

const COMPUTED = "an independent calculation";
const GAUSSIAN = "printed by Gaussian";
const PYPES = "Sibaev and Crittenden, PyPES";
/** From a squared transition dipole in atomic units times a wavenumber. */
const KM_PER_MOL = 16.1941;
const NO_ROTATION = { set: { coriolis: 0, watson: 0 } };

const changed = (job: Job, keys: Partial<MoleculeSpec>): Job => ({
  ...job,
  molecule: { ...(job.molecule as MoleculeSpec), ...keys },
});
const vci = (job: Job, quanta: number, levels: number, options?: RunOptions): Promise<Result> =>
  run({ ...job, method: "vci", vci: { quanta }, levels }, options);

/** In cm-1: the lowest level, then the others above it. */
const bands = ({ levels = [] }: Result): number[] =>
  levels.map(({ energy }, at) => (energy - (at > 0 ? levels[0].energy : 0)) * HARTREE_IN_WAVENUMBERS);
const places = ({ levels = [] }: Result, labels: string[]): number[] =>
  labels.map((wanted) => levels.findIndex(({ label }) => label.replace(/ \(.*/, "") === wanted));
const labelled = (result: Result, ...labels: string[]): number[] =>
  places(result, labels).map((at) => bands(result)[at]);

async function* examples(): AsyncGenerator<Check> {
  const water = await example("water-watson");
  for (const [terms, coriolis, watson, reference] of [
    ["no rotational terms", false, false, [4645.6809, 1582.0472, 3657.0019, 3742.6538]],
    ["the Coriolis term", true, false, [4647.687, 1595.528, 3656.8315, 3755.422]],
    ["all terms", true, true, [4634.7652, 1594.6589, 3657.1111, 3755.8305]],
  ] as const) {
    const found = bands(await run(changed(water, { coriolis, watson }))).toSpliced(2, 1);
    yield inWavenumbers(`water, PJT2, ${terms}`, found, [...reference], 1e-3, COMPUTED);
  }
  const methane = await example("methane");
  const [full, plain] = [
    bands(await vci(methane, 6, 22)),
    bands(await vci(changed(methane, { coriolis: false, watson: false }), 6, 22)),
  ];
  const fundamentals = [1, 4, 18, 19];
  const reference = [9691.3578, 1307.575, 1528.913, 2923.57, 3023.57];
  yield inWavenumbers(
    "methane from symmetry coordinates, 6 quanta",
    [0, ...fundamentals].map((at) => full[at]),
    reference,
    2e-3,
    COMPUTED,
  );
  yield inWavenumbers(
    "methane, degeneracies",
    [full[3], full[5], full[21]],
    [full[1], full[4], full[19]],
    1e-5,
    "symmetry",
  );
  const shifts = fundamentals.map((at) => full[at] - plain[at]);
  yield inWavenumbers(
    "methane, shifts by the rotational terms",
    shifts,
    [11.8, 9.2, 0.6, 11.8],
    0.3,
    "Cassam-Chenai and Lievin 2003, Table I",
  );
}

async function* tables(): AsyncGenerator<Check> {
  const formaldehyde = tabulated("h2co", "sextic-ff.dat");
  for (const [coriolis, reference] of [
    [false, [5770.6636, 1151.8423, 1241.6402, 1497.4971, 1743.6871, 2780.3252, 2833.9299]],
    [true, [5772.6191, 1165.7457, 1245.678, 1499.1649, 1744.6864, 2781.8912, 2843.0361]],
  ] as const) {
    const found = bands(await vci(changed(formaldehyde, { coriolis, watson: false }), 8, 12)).toSpliced(5, 5);
    yield inWavenumbers(
      `formaldehyde, sextic field, ${coriolis ? "with" : "without"} Coriolis`,
      found,
      [...reference],
      1e-3,
      PYPES,
    );
  }
  const normal = tabulated("ch4-lmt", "normal-ff.dat").molecule as MoleculeSpec;
  const job = changed(await example("methane"), { normalModes: normal.normalModes });
  const terms = withMemory(() => {
    const { molecule } = elaborate(job);
    return expandScalar(molecule, molecule.potential, 6);
  });
  const found = new Map(
    terms.map(({ coefficient, variables }) => [
      variables.map((v) => v + 1).join(),
      coefficient * HARTREE_IN_WAVENUMBERS,
    ]),
  );
  const wanted = new Map(table("ch4-lmt/normal-ff.dat").map(([value, ...modes]) => [modes.join(), Number(value)]));
  const keys = [...new Set([...found.keys(), ...wanted.keys()])];
  // The table has later constants than this package: for the attojoule, and for K = h / (8 pi^2 c), which scales q.
  const energy = 50341.165675 / (HARTREE_IN_WAVENUMBERS / 4.35974394);
  const length = Math.sqrt(
    (16.857629206 * 2 * DALTON) / (HARTREE_IN_WAVENUMBERS * BOHR_IN_ANGSTROM * BOHR_IN_ANGSTROM),
  );
  const scale = (key: string): number => key.split(",").reduce((value) => value * length, energy);
  yield inWavenumbers(
    "methane, all terms to degree 6 from symmetry coordinates",
    keys.map((key) => scale(key) * (found.get(key) ?? 0)),
    keys.map((key) => wanted.get(key) ?? 0),
    1e-5,
    COMPUTED,
  );
}

function countConstants(name: string, { molecule }: Job, reference: number[]): Check {
  const { derivatives } = (molecule as MoleculeSpec).potential as { derivatives: number[][] };
  const value = [2, 3, 4].map((degree) => derivatives.filter((row) => row.length === degree + 1).length);
  return { name: `${name}, constants read`, value, reference, tolerance: 0, source: GAUSSIAN };
}

async function* logs(): AsyncGenerator<Check> {
  const [water, formaldehyde, midas] = await Promise.all(
    ["h2o-gaussian09.log", "h2co-gaussian16.log", "h2co-sindo.mop"].map((name) =>
      load(new URL(`qc-outputs/${name}`, MODELS)),
    ),
  );
  const vpt2 = { method: "vpt2", levels: 20 };
  yield countConstants("water log", water, [3, 6, 9]);
  const perturbed = await run(water, vpt2);
  yield inWavenumbers(
    "water log, VPT2",
    labelled(perturbed, "ground", "q1", "q2", "q3"),
    [4605.953, 3744.734, 3621.994, 1572.707],
    5e-3,
    GAUSSIAN,
  );
  yield {
    name: "water log, VPT2 intensities of two quanta",
    value: places(perturbed, ["2 q3", "q1 + q2", "q1 + q3", "q2 + q3"]).map(
      (at) => KM_PER_MOL * bands(perturbed)[at] * (perturbed.levels?.[at].intensity ?? 0),
    ),
    reference: [0.555013, 2.209708, 3.763279, 0.062305],
    tolerance: 1e-4,
    unit: "km/mol",
    source: GAUSSIAN,
  };
  // The two logs' force fields come from finite differences along different modes.
  const heavy = labelled(await run(water, { ...vpt2, set: { m2: "D" } }), "q1", "q2", "q3");
  yield inWavenumbers(
    "water log, VPT2 of HDO",
    heavy,
    [3685.814, 2706.131, 1383.39],
    0.2,
    "Gaussian's own job for HDO (Psience, HOD_freq.log)",
  );
  yield inWavenumbers(
    "water log, 8 quanta",
    bands(await vci(water, 8, 5, NO_ROTATION)),
    [4623.6701, 1550.255, 3070.072, 3662.088, 3776.136],
    1e-3,
    COMPUTED,
  );
  yield countConstants("formaldehyde log", formaldehyde, [6, 21, 45]);
  yield inWavenumbers(
    "formaldehyde log, VPT2",
    labelled(await run(formaldehyde, vpt2), "ground", "q1", "q2", "q3", "q4", "q5", "q6", "q2 + q6"),
    [5785.993, 2820.579, 1695.22, 1493.165, 1166.727, 2849.498, 1231.386, 2967.791],
    5e-3,
    GAUSSIAN,
  );
  const plain = await run({ ...formaldehyde, vpt2: { resonances: "none" } }, vpt2);
  yield inWavenumbers("formaldehyde log, plain VPT2", labelled(plain, "q5"), [2937.452], 5e-3, COMPUTED);
  yield inWavenumbers(
    "formaldehyde log, 8 quanta",
    bands(await vci(formaldehyde, 8, 5, NO_ROTATION)),
    [5786.9127, 1147.428, 1222.999, 1487.329, 1694.447],
    1e-3,
    COMPUTED,
  );
  yield inWavenumbers(
    "formaldehyde .mop, 8 quanta",
    bands(await vci(midas, 8, 5)),
    [5703.1248, 1146.033, 1223.348, 1476.283, 1807.037],
    1e-3,
    COMPUTED,
  );
}

export default async function* (): AsyncGenerator<Check> {
  yield* examples();
  if (existsSync(MODELS)) {
    yield* tables();
    yield* logs();
  } else yield { name: "tabulated force fields and program outputs", skipped: "../shared/models is absent" };
}
