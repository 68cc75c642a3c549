// The autocorrelation C(t) = <psi(0)|psi(t)>. For a real start and a symmetric H, C(t + t') is the unconjugated
// overlap of psi(t) and psi(t'), which reaches twice as far (Engel, Chem. Phys. Lett. 189, 76 (1992)).

import { type Complex, complex, times } from "../../bindings/complex.ts";
import { phase } from "../../bindings/elementary.ts";
import type { Carry } from "../model/carry.ts";
import type { Autocorrelation } from "../model/result.ts";
import { outputTimes, type Propagation } from "../model/task.ts";
import type { Wavefunction } from "../tensor/wavefunction.ts";
import { Series } from "./series.ts";

/**
 * How a value is found. `start`: the overlap with the first wave function; `mirrored`: the unconjugated overlaps of each
 * with itself and with the one before; `squares`: with itself alone; or by a function.
 */
type Pairing = "start" | "mirrored" | "squares" | (() => Complex);

export class Correlation {
  readonly series: Series;
  readonly #wanted: number[];
  #next = 0;
  #last: { time: number; state: Wavefunction } | undefined;

  /**
   * `carrier` is the mean energy. Its phase is taken out for interpolation, which leaves a slow function. `origin` is
   * the time of the start, which lies earlier for a run that is taken up.
   */
  constructor(
    task: Propagation,
    readonly pairing: Pairing,
    readonly ownSteps: boolean,
    readonly carrier: number,
    readonly origin = task.from,
  ) {
    const reach = pairing === "mirrored" || pairing === "squares" ? 2 : 1;
    const passed = reach * (task.from - origin);
    this.#wanted = outputTimes(reach * (task.until - task.from), task.correlationEvery).map((time) => passed + time);
    this.series = new Series(1e-9 * task.every);
  }

  record(now: number, state: Wavefunction): void {
    const time = now - this.origin;
    const add = (at: number, value: Complex): void => {
      const { re, im } = times(value, phase(this.carrier * at));
      this.series.add(at, [re, im]);
    };
    if (typeof this.pairing === "function") {
      add(time, this.pairing());
    } else if (this.pairing === "start") {
      this.#last ??= { time, state: state.copy() };
      add(time, this.#last.state.overlap(state, true));
    } else {
      if (this.#last) add(this.#last.time + time, this.#last.state.overlap(state, false));
      add(2 * time, state.overlap(state, false));
      this.#last?.state.free();
      if (this.pairing === "mirrored") this.#last = { time, state: state.copy() };
    }
  }

  carry(carry: Carry, now: number, state: Wavefunction): void {
    this.series.carry(carry);
    this.#next = carry("next", this.#next);
    const last = this.#last;
    if (!last || this.pairing !== "mirrored") return;
    last.time = carry("time", last.time);
    if (last.time !== now - this.origin) last.state.carry(carry);
    else if (carry.restoring) {
      last.state.free();
      last.state = state.copy();
    }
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
