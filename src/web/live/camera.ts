// Turns a run's frames into a page's updates, within a bounded memory.

import { spectrum } from "../../analysis/spectrum.ts";
import type { Job } from "../../model/job.ts";
import type { Autocorrelation, Frame, Progress } from "../../model/result.ts";
import { numbersIn, reelOf, type Still } from "../results/film.ts";
import type { Update } from "./messages.ts";

/** Of one pass: 128 MB. A longer film leaves out times. */
export const MOST_NUMBERS = 32e6;
/** For a run whose end is not known. */
const USUAL_COUNT = 200;
const [UPDATE_MILLISECONDS, SPECTRUM_MILLISECONDS] = [30, 250];

/** One pass. */
export class Camera {
  filmed = false;
  readonly #correlation: Autocorrelation = { time: [], re: [], im: [] };
  #reels: ReturnType<typeof reelOf>[] | undefined;
  #frames: Frame[] = [];
  #shots: { time: number; stills: Still[] }[] = [];
  #first: Frame | undefined;
  #seen = 0;
  #stride = 1;
  #numbers = 0;
  #sent = -Infinity;
  #nextSpectrum = performance.now() + SPECTRUM_MILLISECONDS;

  constructor(
    readonly job: Job,
    readonly count: number | undefined,
    readonly send: (update: Update) => void,
  ) {}

  take({ densities, ...frame }: Frame): void {
    this.#first ??= frame;
    this.#frames.push(frame);
    for (const key of ["time", "re", "im"] as const)
      for (const value of frame.autocorrelation[key]) this.#correlation[key].push(value);
    const index = this.#seen++;
    if (!densities?.length) return;
    // Phases, and a potential that moves, take as much again each.
    const moving = index > 0 && densities[0].potential !== undefined;
    const size = numbersIn(densities) * (1 + Number(moving) + Number(densities[0].phases !== undefined));
    if (index <= 1) this.#stride = Math.ceil(((this.count ?? USUAL_COUNT) * size) / (0.9 * MOST_NUMBERS));
    if (index % this.#stride !== 0 || (index > 0 && this.#numbers > MOST_NUMBERS)) return;
    this.#numbers += size;
    this.filmed = true;
    this.#reels ??= densities.map((density) => reelOf(this.job, density));
    this.#shots.push({ time: frame.time, stills: this.#reels.map(({ still }, reel) => still(densities[reel])) });
  }

  async report(progress: Progress): Promise<void> {
    const now = performance.now();
    const last = this.#frames.at(-1);
    const urgent = last !== undefined && this.#frames[0] === this.#first;
    if (now < this.#sent + UPDATE_MILLISECONDS && !urgent) return;
    this.#sent = now;
    this.flush(progress);
    if (!last || now < this.#nextSpectrum || this.#correlation.time.length < 8) return;
    const { energy, intensity } = await spectrum({
      autocorrelation: this.#correlation,
      energy: [this.#first?.energy ?? 0],
    });
    this.send({ stage: { time: last.time, energy, intensity } });
    // It may take a twentieth of the time.
    this.#nextSpectrum = performance.now() + Math.max(SPECTRUM_MILLISECONDS, 20 * (performance.now() - now));
  }

  flush(progress: Progress): void {
    const [frames, shots] = [this.#frames, this.#shots];
    [this.#frames, this.#shots] = [[], []];
    const film = this.#reels && {
      times: shots.map(({ time }) => time),
      reels: this.#reels.map(({ reel }, index) => ({ ...reel, stills: shots.map(({ stills }) => stills[index]) })),
      length: this.count && Math.ceil(this.count / this.#stride),
    };
    this.send({ progress, frames, film });
  }
}
