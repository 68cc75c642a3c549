// The autocorrelation C(t) = <psi(0)|psi(t)>. For a real start and a symmetric H, C(t + t') is the unconjugated
// overlap of psi(t) and psi(t'), which reaches twice as far (Engel, Chem. Phys. Lett. 189, 76 (1992)).

import { type Complex, complex, times } from "../../bindings/complex.ts";
import { phase } from "../../bindings/elementary.ts";
import type { Autocorrelation } from "../model/result.ts";
import type { Propagation } from "../model/task.ts";
import type { Wavefunction } from "../tensor/wavefunction.ts";
import { Series } from "./series.ts";

/** Multiples of `spacing` up to `span`, and `span` itself. */
export function outputTimes(span: number, spacing: number): number[] {
  const count = Math.ceil(span / spacing - 1e-9);
  return Array.from({ length: count + 1 }, (_, index) => (index < count ? index * spacing : span));
}

export class Correlation {
  readonly series: Series;
  readonly #wanted: number[];
  #next = 0;
  #last: { time: number; state: Wavefunction } | undefined;

  /** `carrier` is the mean energy. Its phase is taken out for interpolation, which leaves a slow function. */
  constructor(
    task: Propagation,
    readonly mirrored: boolean,
    readonly ownSteps: boolean,
    readonly carrier: number,
  ) {
    this.#wanted = outputTimes((mirrored ? 2 : 1) * (task.until - task.from), task.correlationEvery);
    this.series = new Series(1e-9 * task.every);
  }

  /** `time` counts from the start. */
  record(time: number, state: Wavefunction): void {
    const add = (at: number, value: Complex): void => {
      const { re, im } = times(value, phase(this.carrier * at));
      this.series.add(at, [re, im]);
    };
    if (!this.mirrored) {
      this.#last ??= { time, state: state.copy() };
      add(time, this.#last.state.overlap(state, true));
      return;
    }
    if (this.#last) add(this.#last.time + time, this.#last.state.overlap(state, false));
    add(2 * time, state.overlap(state, false));
    this.#last?.state.free();
    this.#last = { time, state: state.copy() };
  }

  /** Appends the points that can be given now. */
  drain(into: Autocorrelation, complete: boolean): void {
    for (; this.#next < this.#wanted.length; this.#next++) {
      const time = this.#wanted[this.#next];
      // Output times may be too far apart to interpolate between.
      const row = this.ownSteps ? this.series.at(time, complete) : this.series.exact(time);
      if (!row && !complete) return;
      if (!row) continue;
      const { re, im } = times(complex(row[0], row[1]), phase(-this.carrier * time));
      into.time.push(time);
      into.re.push(re);
      into.im.push(im);
    }
  }
}
