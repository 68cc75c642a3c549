// One snapshot of a solvent, and how it moves in the field of the solute's populations.

import { phase } from "../../../bindings/elementary.ts";
import { normals } from "../../../bindings/swarm.ts";
import { startTime } from "../../methods/propagation.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { type Gaps, readSolvent, type Solvent, shifted } from "./settings.ts";

export interface Snapshot {
  /** Of the shifted states, now. */
  gaps: readonly number[];
  /** The solvent's own, if it is known. */
  energy: number;
  /** `populations` are those of all states. */
  move(step: number, populations: readonly number[]): void;
}

type Of<Kind> = Extract<Gaps, { kind: Kind }>;

/** Straight lines between the given gaps. */
function recorded({ every, snapshots }: Of<"series">, index: number): Snapshot {
  const series = snapshots[index];
  let time = 0;
  return {
    gaps: series[0],
    energy: 0,
    move(step) {
      time += step;
      const before = Math.max(0, Math.min(series.length - 2, Math.floor(time / every)));
      const [early, late] = [series[before], series[before + 1] ?? series[before]];
      this.gaps = early.map((gap, state) => gap + (late[state] - gap) * (time / every - before));
    },
  };
}

/**
 * Each state has its own oscillators, with the energy W (Q^2 + Y^2) / 2, and its gap is the mean plus the sum of g Q.
 * Under a constant population P they turn about Q = -g P / W, so a step has no error of its own.
 */
function harmonic({ states, atRest }: Solvent, gaps: Of<"normal">, deviates: (count: number) => number[]): Snapshot {
  const { mean, spread, kT } = gaps;
  const oscillators = gaps.oscillators.length > 0 ? gaps.oscillators : [{ frequency: kT, share: 1 }];
  const drawn = deviates(2 * states.length * oscillators.length);
  const sets = states.map((_, state) =>
    oscillators.map(({ frequency, share }) => {
      const [q, y] = drawn.splice(0, 2).map((deviate) => (atRest ? 0 : deviate * Math.sqrt(kT / frequency)));
      return { frequency, coupling: spread[state] * Math.sqrt((share * frequency) / kT), q, y };
    }),
  );
  return {
    get gaps() {
      return sets.map((set, state) => set.reduce((gap, { coupling, q }) => gap + coupling * q, mean[state]));
    },
    get energy() {
      return sets.flat().reduce((sum, { frequency, q, y }) => sum + (frequency * (q * q + y * y)) / 2, 0);
    },
    move(step, populations) {
      for (const [state, set] of sets.entries()) {
        for (const own of set) {
          const centre = (-own.coupling * populations[states[state]]) / own.frequency;
          const { re, im } = phase(own.frequency * step);
          [own.q, own.y] = [centre + re * (own.q - centre) + im * own.y, re * own.y - im * (own.q - centre)];
        }
      }
    },
  };
}

function called({ states }: Solvent, { move }: Of<"callback">, snapshot: number, time: number): Snapshot {
  const ask = (step: number, populations: readonly number[]): number[] => {
    const answer: unknown = move({ snapshot, time, step, populations: [...populations] });
    const gaps: unknown[] = Array.isArray(answer) || answer instanceof Float64Array ? [...answer] : [answer];
    if (gaps.length !== states.length || !gaps.every(Number.isFinite)) {
      throw new InputError(
        `The solvent's callback must return, at once, a finite gap for each of the ${states.length} shifted states. For snapshot ${snapshot} at ${time} au it returned ${String(answer)}.`,
      );
    }
    time += step;
    return gaps as number[];
  };
  return {
    gaps: ask(0, []),
    energy: 0,
    move(step, populations) {
      this.gaps = ask(step, populations);
    },
  };
}

/** It depends on the job and its number alone. */
export function snapshotOf(model: Model, solvent: Solvent, index: number): Snapshot {
  const { gaps } = solvent;
  if (gaps.kind === "series") return recorded(gaps, index);
  if (gaps.kind === "callback") return called(solvent, gaps, index, startTime(model));
  return harmonic(solvent, gaps, (count) => normals(count, model.job.seed ?? 0, index));
}

/** At the level `average`, the model with the mean gaps and no solvent, which any method can run. A mean has no C(2t). */
export function withMeanGaps(model: Model): Model {
  const solvent = readSolvent(model);
  const { level, gaps, states, snapshots } = solvent;
  if (level !== "average") return { ...model, mirrored: false };
  const samples =
    gaps.kind === "normal"
      ? [gaps.mean]
      : gaps.kind === "series"
        ? gaps.snapshots.slice(0, snapshots).flat()
        : Array.from({ length: snapshots }, (_, index) => snapshotOf(model, solvent, index).gaps);
  const mean = states.map((_, state) => samples.reduce((sum, own) => sum + own[state], 0) / samples.length);
  return { ...shifted(model, states, mean), job: { ...model.job, solvent: undefined } };
}
