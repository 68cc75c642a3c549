// What the analyses of an autocorrelation share.

import { fourier } from "../../bindings/dvr.ts";
import { binary, cos, pow } from "../../bindings/elementary.ts";
import { loadKernels } from "../../bindings/instance.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { Job, Quantity } from "../model/job.ts";
import { Names } from "../model/names.ts";
import type { Autocorrelation, Findings } from "../model/result.ts";

/** A result, or as much of one as is known. */
export type Signal = Pick<Findings, "autocorrelation" | "energy" | "norm">;

export interface EnergyRange {
  /** The range of energies, after the shift. Without it, all that holds weight. */
  from?: Quantity;
  to?: Quantity;
  /** Added to every energy. */
  shift?: Quantity;
  /** The autocorrelation is used up to this time. */
  until?: Quantity;
}

export interface Samples extends Autocorrelation {
  spacing: number;
  /** How many of the times, from the first, are multiples of `spacing`. */
  even: number;
  from: number;
  to: number;
  shift: number;
  warnings: string[];
}

/** Of the highest peak: what is lower does not count toward the range that is shown. */
const FAINT = 2e-3;

/** The windows g_k of Meyer's lecture notes on MCTDH, equation 1.27, at a fraction of their length. */
export const cosineWindow = (power: number, fraction: number): number =>
  pow(Math.max(0, cos((Math.PI / 2) * fraction)), power);

/**
 * The range of all that is higher than a share of the highest peak. Samples cannot tell energies apart that differ by
 * 2 pi / spacing, so the band around `centre` is searched.
 */
function occupiedRange(
  { re, im }: Autocorrelation,
  even: number,
  spacing: number,
  centre: number,
): (faint: number) => [number, number] {
  const size = 4 * even;
  const windowed = (values: number[]): number[] =>
    Array.from({ length: size }, (_, j) => (j < even ? values[j] * cosineWindow(4, j / even) * (j ? 1 : 0.5) : 0));
  const heights = Array.from(fourier(Tensor.from([size], windowed(re), windowed(im)), 0, true).re);
  const step = (2 * Math.PI) / (size * spacing);
  const first = Math.round(centre / step) - size / 2;
  const band = heights.map((_, k) => Math.abs(heights[(((first + k) % size) + size) % size]));
  const highest = band.reduce((most, height) => Math.max(most, height));
  return (faint) => {
    const least = faint * highest;
    const [low, high] = [band.findIndex((height) => height >= least), band.findLastIndex((height) => height >= least)];
    const margin = 0.05 * (high - low);
    return [(first + Math.max(0, low - margin)) * step, (first + Math.min(size, high + margin)) * step];
  };
}

function samplesOf({ autocorrelation, energy }: Signal, options: EnergyRange, faint: number, names: Names): Samples {
  if (!autocorrelation) throw new InputError("This result has no autocorrelation; only a propagation gives one.");
  const until = options.until === undefined ? Infinity : names.positive(options.until, "until", ["time"]);
  const count = autocorrelation.time.findLastIndex((time) => time <= until * (1 + 1e-9)) + 1;
  const [time, re, im] = [autocorrelation.time, autocorrelation.re, autocorrelation.im].map((v) => v.slice(0, count));
  if (count < 4 || time[0] !== 0 || time.some((at, j) => j > 0 && !(at > time[j - 1])))
    throw new InputError("The autocorrelation needs four times or more, which ascend from 0.");
  const even = (time.findIndex((at, j) => Math.abs(at - j * time[1]) > 1e-6 * at) + 1 || count + 1) - 1;
  const spacing = time[even - 1] / (even - 1);
  const shift = names.real(options.shift ?? 0, "shift", ["energy"]);
  const [from, to] = (["from", "to"] as const).map((key) =>
    options[key] === undefined ? undefined : names.real(options[key], key, ["energy"]) - shift,
  );
  const middle = from !== undefined && to !== undefined ? (from + to) / 2 : undefined;
  const centre = energy?.[0] ?? middle ?? -binary("atan2", im[1], re[1]) / spacing;
  const above = occupiedRange({ time, re, im }, even, spacing, centre);
  const [occupied, shown] = [above(FAINT), above(Math.min(FAINT, faint))];
  const range = { from: from ?? shown[0], to: to ?? shown[1] };
  if (!(range.to > range.from)) throw new InputError('The range of energies is empty: "to" must lie above "from".');
  const band = (2 * Math.PI) / spacing;
  const warnings = [
    occupied[1] - occupied[0] > 0.995 * band &&
      "The autocorrelation has too few times for its spectrum, whose ends fold back into the range. Give the run a smaller output spacing.",
    Math.max(range.to - centre, centre - range.from) > 0.55 * band &&
      `Energies further than ${(band / 2).toPrecision(3)} hartree from the mean show copies of the spectrum, since the autocorrelation's times are ${spacing.toPrecision(3)} au apart.`,
  ].filter((warning) => warning !== false);
  return { time, re, im, spacing, even, ...range, shift, warnings };
}

/**
 * Calls `analyse` with the checked samples, and with memory of its own. Its energies are not yet shifted. Their range
 * reaches at least to peaks of `faint` times the highest.
 */
export async function withSamples<Value>(
  signal: Signal,
  options: EnergyRange,
  analyse: (samples: Samples, names: Names) => Value,
  faint = FAINT,
): Promise<Value> {
  await loadKernels();
  return withMemory(() => {
    const names = new Names({ modes: {}, hamiltonian: 0 } as Job);
    return analyse(samplesOf(signal, options, faint, names), names);
  });
}
