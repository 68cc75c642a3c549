// A run as the views see it, finished or not.

import type { Spectrum } from "../../analysis/spectrum.ts";
import type { Display } from "../../formats/display.ts";
import type { Result } from "../../model/result.ts";
import type { Film } from "./film.ts";

/** The spectrum of what was known at a time. */
export interface Stage {
  time: number;
  energy: number[];
  intensity: number[];
}

export interface Shown {
  display: Display;
  /** All of it once it has a fingerprint; until then, what the frames have brought. */
  result: Partial<Result>;
  seconds?: number;
  /** The times that the run is going to cover. */
  span?: [number, number];
  spectrum?: Spectrum;
  stages?: Stage[];
  film?: Film;
}

export const isFinished = (result: Partial<Result>): result is Result => result.fingerprint !== undefined;

/** Without what no view reads, which may be most of its size. The densities go into a film. */
export const slimmed = (result: Result): Result => ({
  ...result,
  densities: undefined,
  wavefunction: undefined,
  diagnostics: undefined,
});
