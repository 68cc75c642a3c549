// The power spectrum, sigma(E) = (1 / pi) Re int_0^T exp(i E t) g(t) C(t) dt (Meyer, lecture notes on MCTDH, 1.22).

import { exp } from "../../bindings/elementary.ts";
import { fourierSum } from "../../bindings/signal.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { Quantity } from "../model/job.ts";
import { trapezoid } from "./probe.ts";
import { cosineWindow, type EnergyRange, type Signal, withSamples } from "./signal.ts";

export interface SpectrumOptions extends EnergyRange {
  /** The power k of the window cos(pi t / 2T)^k; 1 unless given. */
  window?: number;
  /** The time tau of a damping exp(-t / tau). */
  damping?: Quantity;
  /** Makes the damping exp(-(t / tau)^2). */
  gaussian?: boolean;
  /** Multiplies by the shifted energy, which gives the shape of an absorption spectrum. */
  absorption?: boolean;
  points?: number;
}

/** In atomic units. Without `absorption`, its integral is C(0). */
export interface Spectrum {
  energy: number[];
  intensity: number[];
  warnings: string[];
}

const MOST_POINTS = 1_000_000;

/** The spectrum of a result's autocorrelation. */
export function spectrum(signal: Signal, options: SpectrumOptions = {}): Promise<Spectrum> {
  return withSamples(signal, options, ({ time, re, im, from, to, shift, warnings }, names) => {
    const span = time[time.length - 1];
    const power = names.whole(options.window ?? 1, "window", 0);
    if (options.gaussian && options.damping === undefined) throw new InputError("A Gaussian damping needs its time.");
    const tau = options.damping === undefined ? Infinity : names.positive(options.damping, "damping", ["time"]);
    // Eight points across the narrowest line, which is pi / T wide.
    const enough = Math.max(501, Math.min(20_001, Math.ceil((8 * (to - from) * span) / Math.PI)));
    const points = names.whole(options.points ?? enough, "points", 2);
    if (points > MOST_POINTS) throw new InputError(`A spectrum has at most ${MOST_POINTS} points.`, "points");
    const weights = trapezoid(time).map((weight, j) => {
      const decay = time[j] / tau;
      return (weight / Math.PI) * cosineWindow(power, time[j] / span) * exp(options.gaussian ? -decay * decay : -decay);
    });
    const weighted = (values: number[]): number[] => values.map((value, j) => value * weights[j]);
    const step = (to - from) / (points - 1);
    const sums = fourierSum(time, Tensor.from([time.length], weighted(re), weighted(im)), from, step, points);
    const energy = Array.from({ length: points }, (_, k) => from + shift + k * step);
    const intensity = Array.from(sums.re, (value, k) => (options.absorption ? value * energy[k] : value));
    return { energy, intensity, warnings };
  });
}
