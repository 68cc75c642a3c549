// Thermal rates and N(E): the Eckart barrier alone and with vibrations, and collinear H + H2.

import { inCentimetres } from "../src/formats/rate-table.ts";
import { type Job, type Result, run } from "../src/index.ts";
import type { Check } from "./harness/check.ts";
import { ECKART, EV, eckartRate, example, withVibrations } from "./rates/eckart.ts";

const DIAGONALISED = "diagonalisation in a large basis, checked by coupled-channel scattering";
const products = ({ rates = [] }: Result): number[] => rates.map(({ kQr }) => kQr);

/** Each of V0, a, m and T a third lower or higher. */
async function corners(): Promise<Check> {
  const job = await example("eckart-rate");
  const [value, reference]: number[][] = [[], []];
  for (let corner = 0; corner < 16; corner++) {
    const set = Object.fromEntries(
      Object.entries(ECKART).map(([name, usual], bit) => [name, (usual * ((corner >> bit) & 1 ? 4 : 2)) / 3]),
    );
    value.push(...products(await run(job, { set })));
    reference.push(eckartRate(set as typeof ECKART));
  }
  const name = "eckart-rate.yaml, with every parameter changed by a third";
  return { name, value, reference, tolerance: 1e-3, relative: true, source: "Eckart's transmission" };
}

function absorbing(count: 1 | 2): Job {
  const job = withVibrations(count, { points: 72, edge: 6.5, functions: count === 1 ? 14 : 12 });
  return { ...job, hamiltonian: [job.hamiltonian ?? [], "-0.04 * i * ramp((abs(x) - 3) / 3.5)^2"].flat() };
}

async function* vibrations(): AsyncGenerator<Check> {
  const cases = [
    [1, [5.8604e-12, 5.2865e-9], ["grid", "mctdh", "tree", "tt-soft"]],
    [2, [7.175e-13, 1.7029e-9], ["grid", "mctdh", "tree"]],
  ] as const;
  for (const [count, reference, methods] of cases) {
    for (const method of methods) {
      const result = await run({ ...absorbing(count), rate: { mode: "x", temperatures: [300, 500] } }, { method });
      yield {
        name: `Eckart barrier with ${count === 1 ? "a vibration" : "two vibrations"} at 300 and 500 K, ${method}`,
        value: products(result),
        reference,
        tolerance: method === "grid" ? 1e-3 : 1e-2,
        relative: true,
        source: DIAGONALISED,
      };
    }
  }
  const energies = { from: "0.3 eV", to: "0.8 eV", points: 6, until: 4000 };
  const { cumulativeProbability } = await run({ ...absorbing(1), rate: { mode: "x", energies } });
  yield {
    name: "N(E) with a vibration, 0.3 to 0.8 eV",
    value: cumulativeProbability?.values ?? [],
    reference: [2.496224e-4, 2.626185e-2, 0.5948371, 0.9911293, 1.457832, 1.988138],
    tolerance: 3e-3,
    source: "coupled-channel scattering",
  };
}

async function* hydrogen(): AsyncGenerator<Check> {
  const job = await example("collinear-h3");
  const { rates = [], cumulativeProbability: found } = await run(job);
  yield {
    name: "collinear H + H2 at 300, 400 and 600 K",
    value: rates.map((rate) => inCentimetres(rate) ?? Number.NaN),
    reference: [31.73, 223.3, 1833.6],
    tolerance: 5e-3,
    relative: true,
    unit: "cm/s",
    source: "diagonalisation on a sinc DVR",
  };
  const at = (energy: number): number =>
    found?.values[found.energy.findIndex((other) => Math.abs(other / EV - energy) < 1e-5)] ?? Number.NaN;
  yield {
    name: "collinear H + H2, N(E) from 0.4 to 0.7 eV",
    value: [0.4, 0.45, 0.5, 0.55, 0.6, 0.7].map(at),
    reference: [0.00195, 0.0769, 0.602, 0.953, 0.999, 0.99],
    tolerance: 3e-3,
    source: "Green's function with absorbers",
  };
}

export default async function* (): AsyncGenerator<Check> {
  yield await corners();
  yield* hydrogen();
  yield* vibrations();
}
