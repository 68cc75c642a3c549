// Values at a method's own times, read at the output times.

import type { Carry } from "../model/carry.ts";

const STENCIL = 10;

function lagrange(
  times: readonly number[],
  rows: readonly (readonly number[])[],
  first: number,
  end: number,
  time: number,
): number[] {
  const values = rows[first].map(() => 0);
  for (let i = first; i < end; i++) {
    let weight = 1;
    for (let j = first; j < end; j++) if (j !== i) weight *= (time - times[j]) / (times[i] - times[j]);
    rows[i].forEach((value, column) => {
      values[column] += weight * value;
    });
  }
  return values;
}

/** Times must be added, and read, in ascending order. */
export class Series {
  /** For each column, the largest change that two more points made to an interpolated value. */
  readonly doubts: number[] = [];
  #times: number[] = [];
  #rows: (readonly number[])[] = [];

  /** Times closer than `slack` are the same. */
  constructor(readonly slack: number) {}

  add(time: number, row: readonly number[]): void {
    this.#times.push(time);
    this.#rows.push(row);
  }

  carry(carry: Carry): void {
    [this.#times, this.#rows] = carry("series", [this.#times, this.#rows] as const);
    carry.into("doubts", this.doubts);
  }

  /** The row that was added at this time, if there is one. */
  exact(time: number): readonly number[] | undefined {
    const behind = this.#times.findIndex((known) => known >= time - this.slack);
    const drop = (behind < 0 ? this.#times.length : behind) - STENCIL;
    if (drop > STENCIL) [this.#times, this.#rows] = [this.#times.slice(drop), this.#rows.slice(drop)];
    return this.#rows[this.#times.findIndex((known) => Math.abs(known - time) <= this.slack)];
  }

  /** Undefined until enough later points are known, or `complete` says that no more will come. */
  at(time: number, complete: boolean): readonly number[] | undefined {
    const exact = this.exact(time);
    if (exact) return exact;
    const times = this.#times;
    const next = times.findIndex((known) => known > time);
    if (next < 1 || (!complete && times.length < Math.max(STENCIL, next + STENCIL / 2))) return undefined;
    const stencil = (count: number): number[] => {
      const first = Math.max(0, Math.min(next - (count >> 1), times.length - count));
      return lagrange(times, this.#rows, first, first + count, time);
    };
    const count = Math.min(STENCIL, times.length);
    const [fine, coarse] = [stencil(count), stencil(Math.max(1, count - 2))];
    fine.forEach((value, column) => {
      this.doubts[column] = Math.max(this.doubts[column] ?? 0, Math.abs(value - coarse[column]));
    });
    return fine;
  }
}
