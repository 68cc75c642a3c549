// Variational levels against published ones, closed forms and independent programs.

import { existsSync, readFileSync } from "node:fs";
import { readMonomials } from "../src/formats/monomials.ts";
import { run } from "../src/index.ts";
import type { Job } from "../src/model/job.ts";
import type { MfciStep } from "../src/model/keys/vibrations.ts";
import type { Check } from "./harness/check.ts";
import { coupledOscillators, exactLevels } from "./levels/oscillators.ts";
import { ACETONITRILE, absolute, ETHYLENE, example, inWavenumbers } from "./levels/published.ts";

const SHARED = new URL("../../shared/models/", import.meta.url);
const INDEPENDENT = "an independent program";

async function compared(
  name: string,
  job: Job,
  reference: number[],
  tolerance: number,
  source: string,
): Promise<Check> {
  const value = inWavenumbers(await run({ ...job, levels: reference.length }));
  return { name, value, reference, tolerance, source, unit: "cm-1" };
}

/** A table of monomials, without those of a higher order or on more modes. */
function forceField(path: string, order: number, coupled = Infinity): Job {
  const modesOf = (line: string): number => new Set(line.trim().split(/\s+/).slice(1)).size;
  const lines = readFileSync(new URL(path, SHARED), "utf8").split("\n");
  const text = lines.filter((line) => modesOf(line) <= coupled).join("\n");
  return readMonomials({ name: path, text, neighbour: () => undefined, set: { order } });
}

async function* methane(): AsyncGenerator<Check> {
  for (const [coupled, reference] of [
    [2, 9707.2249],
    [3, 9687.2279],
    [4, 9690.7511],
  ]) {
    const job = { ...forceField("ch4-lmt/normal-ff.dat", 4, coupled), vci: { quanta: 6 } };
    yield compared(`methane, VCI with terms on ${coupled} modes at most`, job, [reference], 1e-3, INDEPENDENT);
  }
  const job = forceField("ch4-lmt/normal-ff.dat", 4);
  const [nu1, nu2, nu3, nu4] = [["q1"], ["q2", "q3"], ["q4", "q5", "q6"], ["q7", "q8", "q9"]];
  const halves = [
    { modes: [...nu1, ...nu3], quanta: 8 },
    { modes: [...nu2, ...nu4], quanta: 6 },
  ];
  const fields: [string, MfciStep, number][] = [
    ["single modes", { quanta: 8 }, 9726.51884],
    ["degenerate groups", { groups: [nu1, nu2, nu3, nu4], quanta: 8 }, 9713.40316],
    ["stretches and bends", { groups: halves }, 9696.46731],
  ];
  for (const [name, step, reference] of fields) {
    const mfci = { steps: [{ ...step, active: "q1" }] };
    yield compared(`methane, mean field of ${name}`, { ...job, mfci }, [reference], 1e-3, INDEPENDENT);
  }
  const joined = async (energy: string): Promise<number[]> => {
    const steps = [
      { groups: halves, keep: energy },
      { groups: [Object.keys(job.modes ?? {})], energy },
    ];
    return inWavenumbers(await run({ ...job, levels: 6, mfci: { steps } }));
  };
  const [coarse, fine] = [await joined("8000 cm-1"), await joined("11000 cm-1")];
  const converged = 9690.692;
  yield {
    name: "methane, mean-field CI falls toward the converged energy: the share of the excess that is left",
    value: (fine[0] - converged) / (coarse[0] - converged),
    reference: 0.25,
    tolerance: 0.25,
    source: "the variational principle",
  };
  yield {
    name: "methane, mean-field CI keeps the F2 and E levels degenerate",
    value: [fine[3] - fine[1], fine[5] - fine[4]],
    reference: [0, 0],
    tolerance: 1e-6,
    source: "symmetry",
    unit: "cm-1",
  };
}

export default async function* (): AsyncGenerator<Check> {
  if (existsSync(SHARED)) {
    const job = { ...forceField("h2co/sextic-ff.dat", 6), method: "vscf" };
    yield compared("formaldehyde, VSCF", job, [5788.92864], 1e-4, INDEPENDENT);
    yield* methane();
  } else {
    yield { name: "formaldehyde and methane", skipped: "their force fields are not in ../shared" };
  }

  const water = absolute([4634.76516, 1594.6589, 3151.4946, 3657.1112, 3755.8306, 4666.8395]);
  const contracted = { ...example("water-radau"), method: "contracted", tolerance: "0.001 cm-1" };
  yield compared("water, contracted stretch and bend", contracted, water, 2e-3, `${INDEPENDENT}, in Radau coordinates`);

  const sevenQuanta = absolute([9837.410918, 361.019725, 361.019725, 723.386598, 723.386598, 724.03496, 900.715289]);
  const [ch3cn, heatBath] = [example("ch3cn"), "Fetherolf and Berkelbach, J. Chem. Phys. 154, 074104 (2021)"];
  yield compared("acetonitrile, VCI with 7 quanta", { ...ch3cn, vci: { quanta: 7 } }, sevenQuanta, 1e-4, heatBath);
  yield compared("ethylene to 0.3 cm-1", example("ethylene"), ETHYLENE, 0.1, heatBath);
  const adaptive = "Odunlami et al., J. Chem. Phys. 146, 214108 (2017)";
  yield compared(
    "acetonitrile, 70 levels to 0.05 cm-1",
    { ...ch3cn, tolerance: "0.05 cm-1" },
    ACETONITRILE,
    0.02,
    adaptive,
  );
  const larsson = "Larsson, J. Phys. Chem. Lett. 16, 3991 (2025)";
  yield compared(
    "acetonitrile, zero-point energy",
    { ...ch3cn, tolerance: "0.002 cm-1" },
    [ACETONITRILE[0]],
    0.002,
    larsson,
  );

  const [oscillators, exact] = [coupledOscillators(64), exactLevels(64, 20)];
  const energies = async (job: Job): Promise<number[]> => (await run(job)).levels?.map(({ energy }) => energy) ?? [];
  yield {
    name: "64 coupled oscillators, VSCF",
    value: await energies({ ...oscillators, levels: 1, method: "vscf" }),
    reference: 122.022113423,
    tolerance: 1e-8,
    source: "the uncoupled energy",
  };
  yield {
    name: "64 coupled oscillators, 20 levels",
    value: await energies({ ...oscillators, levels: 20, tolerance: 1e-6 * exact[0] }),
    reference: exact,
    tolerance: 1e-6,
    relative: true,
    source: "the normal modes",
  };
}
