// Keeps what probes record, and interpolates it when the run has ended.

import type { Tape } from "../analysis/probe.ts";
import type { Carry } from "../model/carry.ts";
import { Series } from "./series.ts";

/** A less certain interpolation gets a warning. */
const MOST_DOUBT = 1e-3;

export class RecordingTape implements Tape {
  outputs: readonly number[] = [];
  /** When the rows that are added now were taken. */
  time = 0;
  readonly #tracks = new Map<string, { times: number[]; rows: (readonly number[])[] }>();
  readonly #doubts = new Map<string, number>();

  add(key: string, row: readonly number[]): void {
    const track = this.#tracks.get(key) ?? { times: [], rows: [] };
    this.#tracks.set(key, track);
    track.times.push(this.time);
    track.rows.push(row);
  }

  carry(carry: Carry): void {
    carry.into("tracks", this.#tracks);
  }

  read(key: string, what?: string, times = this.outputs): number[][] {
    const track = this.#tracks.get(key);
    if (!track) throw new RangeError(`Nothing was recorded as ${key}.`);
    const width = track.rows.reduce((most, { length }) => Math.max(most, length), 0);
    const series = new Series((1e-9 * (times[times.length - 1] - times[0])) / times.length);
    track.rows.forEach((row, index) => {
      series.add(
        track.times[index],
        row.length < width ? Array.from({ length: width }, (_, column) => row[column] ?? 0) : row,
      );
    });
    const rows = times.map((time) => series.at(time, true) as number[]);
    if (what)
      this.#doubts.set(
        what,
        series.doubts.reduce((a, b) => Math.max(a, b), this.#doubts.get(what) ?? 0),
      );
    return rows;
  }

  get warnings(): string[] {
    return [...this.#doubts]
      .filter(([, doubt]) => doubt > MOST_DOUBT)
      .map(
        ([what, doubt]) =>
          `The ${what} are interpolated between the method's steps, which may cost them ${doubt.toPrecision(2)}. Take shorter steps.`,
      );
  }
}
