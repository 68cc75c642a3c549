import { execFileSync } from "node:child_process";
import { ROOT } from "../../bench/harness.ts";

/** For `beforeAll`. Under `npm test`, it finds nothing to do. */
export function build() {
  execFileSync(process.execPath, ["scripts/build.js"], { cwd: ROOT });
}

export const SLOW = { timeout: 900_000 };

export const SMALL_JOB = {
  modes: { x: { basis: "oscillator", points: 30 } },
  hamiltonian: "(p(x)^2 + x^2) / 2",
  start: { modes: { x: "exp(-(x - 1.1)^2 / 2)" } },
  expectations: { x: "x" },
  propagate: { until: 10, every: 0.1 },
};
