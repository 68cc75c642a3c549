// The cross section from the dipole's response R(t) to a kick (Lively et al., J. Phys. Chem. Lett. 12, 3074 (2021)):
// sigma(w) = -(4 pi w / 3 c) Im int exp(i w t) R(t) W(t) dt. The paper has 8 pi, which is twice the sum rule.

import { pow } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { fourierSum } from "../../../bindings/signal.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { trapezoid } from "../../analysis/probe.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Propagation } from "../../model/task.ts";

const LIGHT = 137.036;
const MOST_POINTS = 100_000;
/** Of the highest peak: what is lower lies outside the range that is chosen. */
const FAINT = 0.01;

const WINDOWS = {
  exponential: (y: number): number => pow(1000, -y),
  cubic: (y: number): number => 1 - y * y * (3 - 2 * y),
};

/** The range that the job gives, checked. */
export function photonRange({
  job: { kick },
  space: { names },
  task,
}: Model): [number | undefined, number | undefined] {
  const [from, to] = (["from", "to"] as const).map((key) =>
    kick?.[key] === undefined ? undefined : names.real(kick[key], `kick.${key}`, ["energy"]),
  );
  const highest = Math.PI / (task as Propagation).every;
  if (!((to ?? highest) > (from ?? 0)) || (to ?? 0) > highest) {
    throw new InputError(
      `The photon energies must ascend, and stay below the ${highest.toPrecision(3)} hartree that the spacing of the results can show.`,
      "kick",
    );
  }
  return [from, to];
}

export function withAbsorption(model: Model, findings: Findings): Findings {
  const { kick } = model.job;
  const { time, response } = findings;
  if (!kick || !time || !response || time.length < 2) return findings;
  const lags = time.map((at) => at - time[0]);
  const span = lags[lags.length - 1];
  const window = WINDOWS[kick.window ?? "exponential"];
  const signal = trapezoid(lags).map((weight, j) => weight * window(lags[j] / span) * response[j]);
  const spectrum = (from: number, to: number, count?: number): NonNullable<Findings["absorption"]> => {
    // Some points across the narrowest line.
    const points = Math.max(2, Math.min(MOST_POINTS, count ?? Math.max(501, Math.ceil((to - from) * span))));
    const step = (to - from) / (points - 1);
    const sums = scope(() => Array.from(fourierSum(lags, Tensor.from([lags.length], signal), from, step, points).im));
    const energy = sums.map((_, k) => from + k * step);
    return { energy, crossSection: sums.map((sum, k) => (-4 * Math.PI * energy[k] * sum) / (3 * LIGHT)) };
  };
  const highest = Math.PI / lags[1];
  const { energy, crossSection } = spectrum(0, highest, Math.max(64, 2 * lags.length));
  const heights = crossSection.map(Math.abs);
  const least = FAINT * heights.reduce((a, b) => Math.max(a, b));
  const [low, high] = [
    heights.findIndex((height) => height >= least),
    heights.findLastIndex((height) => height >= least),
  ];
  const margin = 0.1 * (energy[high] - energy[low]) + 10 / span;
  const [from, to] = photonRange(model);
  const first = from ?? (energy[low] - margin < (to ?? highest) ? Math.max(0, energy[low] - margin) : 0);
  const last = to ?? (energy[high] + margin > first ? Math.min(highest, energy[high] + margin) : highest);
  const warnings = [...findings.warnings];
  if (least > 0 && energy[high] > 0.95 * highest)
    warnings.push(
      'The spectrum reaches the highest energy that the results\' spacing can show, so lines may be folded back. Make "every" smaller.',
    );
  return { ...findings, absorption: spectrum(first, last, kick.points), warnings };
}
