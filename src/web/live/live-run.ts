// A run as its updates arrive.

import { displayOf, printDuration } from "../../formats/display.ts";
import type { Frame, Progress, Result } from "../../model/result.ts";
import type { Shown } from "../results/shown.ts";
import type { Outcome, Outline, Update } from "./messages.ts";

const MOST_STAGES = 40;

function append(result: Partial<Result>, frame: Frame): void {
  for (const key of ["time", "norm", "energy"] as const) {
    result[key] ??= [];
    result[key].push(frame[key]);
  }
  result.states = frame.states ?? result.states;
  result.populations ??= frame.populations.map(() => []);
  for (const [state, value] of frame.populations.entries()) result.populations[state].push(value);
  result.expectations ??= Object.fromEntries(Object.keys(frame.expectations).map((name) => [name, { re: [], im: [] }]));
  for (const [name, value] of Object.entries(frame.expectations))
    for (const part of ["re", "im"] as const) result.expectations[name][part].push(value[part]);
  result.autocorrelation ??= { time: [], re: [], im: [] };
  for (const key of ["time", "re", "im"] as const)
    for (const value of frame.autocorrelation[key]) result.autocorrelation[key].push(value);
}

export class LiveRun {
  outline: Outline | undefined;
  progress: Progress = { pass: 0, fraction: 0 };
  /** A finer pass takes the place of the one before only when it is whole. */
  shown: Shown = { display: displayOf(), result: {} };
  #growing = this.shown;

  /** Whether there is anything to draw. */
  get begun(): boolean {
    return this.shown.result.time !== undefined || this.shown.result.fingerprint !== undefined;
  }

  #fresh(): Shown {
    const { display = displayOf(), states, span, job } = this.outline ?? {};
    return { display, span, result: { states, title: job?.title } };
  }

  #promote(): void {
    if (this.#growing.result.time) this.shown = this.#growing;
    const { film } = this.shown;
    if (film) film.length = film.times.length;
  }

  /** Returns whether `shown` has changed. */
  update({ outline, progress, frames = [], film, stage }: Update): boolean {
    const before = this.shown;
    if (outline) {
      this.outline = outline;
      this.shown = this.#growing = this.#fresh();
    }
    if (progress && progress.pass !== this.progress.pass) {
      this.#promote();
      this.#growing = this.#fresh();
    }
    this.progress = progress ?? this.progress;
    const growing = this.#growing;
    if (!this.begun) this.shown = growing;
    for (const frame of frames) append(growing.result, frame);
    if (film && growing.film) {
      growing.film.length = film.length;
      growing.film.times.push(...film.times);
      for (const [index, { stills }] of film.reels.entries()) growing.film.reels[index].stills.push(...stills);
    } else if (film) growing.film = film;
    if (stage) {
      const { stages = [] } = growing;
      growing.stages = [...(stages.length < MOST_STAGES ? stages : stages.filter((_, index) => index % 2)), stage];
      growing.spectrum = { ...stage, warnings: [] };
    }
    return this.shown !== before || (growing === this.shown && (frames.length > 0 || stage !== undefined));
  }

  finish({ film, ...outcome }: Outcome): void {
    // A pass that was given up has fewer times than the result.
    if (this.#growing.result.time?.length === outcome.result.time?.length) this.#promote();
    this.shown = { ...this.shown, ...outcome, film: film ?? this.shown.film };
    this.stop();
  }

  /** What there is stays, and the film ends where it is. */
  stop(): void {
    this.#growing = this.shown;
    this.#promote();
  }

  get status(): string {
    const { result, seconds } = this.shown;
    if (seconds !== undefined) return `${result.method}, ${printDuration(seconds)}`;
    const { pass, fraction } = this.progress;
    return `${pass > 0 ? `Pass ${pass + 1}` : "Computing"}: ${Math.floor(100 * fraction)}%`;
  }
}
