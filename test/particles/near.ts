import { expect } from "vitest";
import { run } from "../../src/index.ts";

/** Numbers, or lists of them to any depth. */
export function near(found, expected, tolerance) {
  const [values, references] = [found, expected].map((list) => [list].flat(Infinity));
  expect(values).toHaveLength(references.length);
  expect(references.length).toBeGreaterThan(0);
  expect(references.reduce((most, value, at) => Math.max(most, Math.abs(values[at] - value)), 0)).toBeLessThan(
    tolerance,
  );
}

export const solve = (job, options = {}) => run(job, { threads: 1, ...options });
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const energies = ({ levels }) => levels.map(({ energy }) => energy);
export const withKeys = (job, keys) => ({ ...job, particles: { ...job.particles, ...keys } });
