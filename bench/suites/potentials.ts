// How the time to build a model grows with its size, and what a fit costs.

import { withMemory } from "../../bindings/memory.ts";
import type { Job } from "../../src/model/job.ts";
import { buildModel } from "../../src/model/model.ts";
import { withProducts } from "../../src/tensor/fit/model.ts";
import { type SuiteOptions, type Table, time } from "../harness.ts";

const sequence = <Value>(length: number, entry: (index: number) => Value): Value[] =>
  Array.from({ length }, (_, index) => entry(index));

const oscillators = (count: number, points: number): Job["modes"] =>
  Object.fromEntries(sequence(count, (mode) => [`q${mode}`, { basis: "oscillator", points }]));

function forceField(terms: number): Job {
  const monomial = (term: number): string => [1, 60, 3600].map((unit) => `q${Math.floor(term / unit) % 60}`).join("*");
  return {
    modes: oscillators(61, 10),
    hamiltonian: sequence(terms, (term) => `${term + 1} cm-1 * q60^2*${monomial(term)}`),
    levels: 1,
  };
}

function spinBoson(modes: number): Job {
  const hamiltonian = sequence(modes, (k) => `${k + 1}*(p(q${k})^2 + q${k}^2)/2 + 0.1*q${k}*(|1><1| - |2><2|)`);
  return { modes: oscillators(modes, 10), states: 2, hamiltonian, propagate: { until: 1 } };
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const builds = [];
  for (const [unit, make, size] of [
    ["monomials", forceField, 12_500],
    ["modes", spinBoson, 250],
  ] as const) {
    for (const count of quick ? [size] : [size, 4 * size, 16 * size]) {
      const job = make(count);
      const { seconds } = await time(() => withMemory(() => buildModel(job).hamiltonian.length), quick ? 1 : 3);
      builds.push({ case: `${count} ${unit}`, seconds, "microseconds each": Math.round((1e6 * seconds) / count) });
    }
  }
  yield { title: "From a job to its model", rows: builds };

  const fits = [];
  for (const count of quick ? [4] : [4, 5, 6]) {
    const squares = sequence(count, (k) => `(q${k} - q${(k + 1) % count}/3)^2`).join(" + ");
    const job: Job = {
      modes: oscillators(count, 14),
      hamiltonian: `sqrt(30 + ${squares})`,
      levels: 1,
      fit: { tolerance: 1e-2 },
    };
    const { seconds, value } = await time(
      () => withMemory(() => withProducts(buildModel(job), { memory: 3e9 }).reports[0]),
      1,
    );
    fits.push({ case: `${count} modes of 14 points`, seconds, terms: value.terms, "largest error": value.largest });
  }
  yield { title: "POTFIT to a largest error of 0.01, with the evaluation of the potential", rows: fits };
}
