// What the packets of a run have given so far. It is all that a checkpoint holds: a resumed run asks its questions
// again in the same order, and gets these answers.

import type { Carry } from "../../model/carry.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import type { Steps } from "../pass.ts";
import type { Quality, Setting, Work } from "./packet.ts";

const MOST_RUNGS = 9;

/** What is found of one channel. */
export interface Entry {
  edges: EdgeWeight[];
  warnings: string[];
}

export class Journal {
  /** Of the run's temperatures and N(E), how many are done. */
  stage = 0;
  readonly #entries: Entry[] = [];
  #asked = 0;
  #pauses = 0;
  #pausesBefore = 0;

  constructor(
    readonly pass: number,
    readonly stages: number,
    readonly deadline: number,
  ) {}

  /** No one knows how many packets a stage will need, so its progress only approaches its end. */
  #update(): { progress: { pass: number; fraction: number }; frames: [] } {
    const pauses = this.#pauses - this.#pausesBefore;
    return {
      progress: { pass: this.pass, fraction: (this.stage + pauses / (pauses + 500)) / this.stages },
      frames: [],
    };
  }

  nextStage(): void {
    this.stage++;
    this.#pausesBefore = this.#pauses;
  }

  *pause(): Steps<void> {
    yield { ...this.#update(), carry: (carry: Carry) => carry.into("packets", this.#entries) };
  }

  *entry<Found extends Entry>(work: () => Work<Found>): Steps<Found> {
    if (this.#asked === this.#entries.length) {
      const steps = work();
      try {
        let step = steps.next();
        for (; !step.done; step = steps.next()) {
          this.#pauses++;
          yield this.#update();
        }
        this.#entries.push(step.value);
      } finally {
        steps.return(undefined as unknown as Found);
      }
      yield* this.pause();
    }
    return this.#entries[this.#asked++] as Found;
  }

  /**
   * The quality for all packets, from the first one: the rung at which it has settled to `aim`, or the job's own
   * settings. `error` is its distance from the run before, or from a coarser one.
   */
  *calibrate<Found extends Entry>(
    { model, method, engine, request }: Setting,
    aim: number,
    work: (quality: Quality) => Work<Found>,
    distance: (a: Found, b: Found) => number,
  ): Steps<{ quality: Quality; first: Found; error: number }> {
    const { rung } = engine;
    if (!rung || (request.tolerance === undefined && method.hasSettings?.(model))) {
      const first = yield* this.entry(() => work({}));
      if (method.coarser)
        return { quality: {}, first, error: distance(first, yield* this.entry(() => work({ coarser: true }))) };
      const isCoupled = model.hamiltonian.some(({ factors }) => factors.length > 1);
      return { quality: {}, first, error: engine.meanField && isCoupled ? 1 : 0 };
    }
    let [before, lastError]: [Found | undefined, number] = [undefined, Infinity];
    for (let level = 0; ; level++) {
      const quality = { keys: rung(level, model.job) };
      const first = yield* this.entry(() => work(quality));
      // Two runs can agree by accident, so a sudden drop is believed only in part.
      const change: number = before ? distance(first, before) : Infinity;
      const error = Math.max(change, lastError / 30);
      if (error <= aim || level === MOST_RUNGS || (level > 0 && Date.now() > this.deadline))
        return { quality, first, error: Math.min(1, level === 1 ? change : error) };
      [before, lastError] = [first, change];
    }
  }
}
