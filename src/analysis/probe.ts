// What the recordings of a run share.

import type { Carry } from "../model/carry.ts";
import type { Findings } from "../model/result.ts";
import type { Network } from "../tensor/network.ts";

/** The wave function at one time. With a `state`, only its part on that electronic state. */
export type View = (state?: number) => Network;

/** Rows of numbers, taken at the method's own times and read at the output times. */
export interface Tape {
  readonly outputs: readonly number[];
  /** Rows may differ in length: what one lacks is 0. */
  add(key: string, row: readonly number[]): void;
  /** With `what`, a doubtful interpolation of these probabilities gives a warning that names it. */
  read(key: string, what?: string, times?: readonly number[]): number[][];
}

export interface Probe {
  /** Called in a scope of its own. */
  sample(view: View, time: number): void;
  finish(): Partial<Findings>;
  /** What it remembers of later samples than the first, beside the tape. */
  carry?(carry: Carry): void;
  /** Whether it needs every step, not just those near an output time. */
  everyStep?: boolean;
}

/** The weights of the trapezoidal rule. */
export const trapezoid = (times: readonly number[]): number[] =>
  times.map((time, j) => ((times[j + 1] ?? time) - (times[j - 1] ?? time)) / 2);
