// The Eckart barrier: its rate in closed form, and the same barrier with one or two vibrations.

import { readFileSync } from "node:fs";
import { type Job, readJob } from "../../src/index.ts";

export const EV = 1 / 27.211386245988;
export const KELVIN = 3.166811563e-6;
export const ECKART = { V0: 0.425 * EV, a: 0.734, m: 1061, T: 300 };

export const example = (name: string): Promise<Job> =>
  readJob(readFileSync(new URL(`../../examples/${name}.yaml`, import.meta.url)));

/** Eckart, Phys. Rev. 35, 1303 (1930). */
export function transmission(energy: number, { V0, a, m } = ECKART): number {
  const barrier = Math.cosh((Math.PI / 2) * Math.sqrt(8 * m * V0 * a * a - 1));
  return 1 / (1 + (barrier / Math.sinh(Math.PI * a * Math.sqrt(2 * m * energy))) ** 2);
}

/** k Qr, by the midpoint rule. */
export function eckartRate(parameters = ECKART): number {
  const [thermal, points] = [KELVIN * parameters.T, 20_000];
  const step = (parameters.V0 + 40 * thermal) / points;
  let sum = 0;
  for (let energy = step / 2; energy < points * step; energy += step)
    sum += transmission(energy, parameters) * Math.exp(-energy / thermal);
  return (sum * step) / (2 * Math.PI);
}

const VIBRATIONS = [
  "0.01 / 2 * (p(q1)^2 + q1^2) + s * (0.004 * q1 - 0.002 * q1^2)",
  "0.005 / 2 * (p(q2)^2 + q2^2) + s * (0.002 * q2 - 0.00075 * q2^2 + 0.002 * q1 * q2)",
];

/** The reaction coordinate ends at plus and minus `edge`. */
export function withVibrations(count: 0 | 1 | 2, { points = 64, edge = 6, functions = 12 } = {}): Job {
  const oscillators = ["q1", "q2"].slice(0, count).map((q) => [q, { basis: "oscillator", points: functions }]);
  return {
    modes: { x: { basis: "sine", points, from: -edge, to: edge }, ...Object.fromEntries(oscillators) },
    operators: { s: `1 / cosh(x / ${ECKART.a})^2` },
    hamiltonian: [`p(x)^2 / ${2 * ECKART.m} + ${ECKART.V0} * s`, ...VIBRATIONS.slice(0, count)],
  };
}
