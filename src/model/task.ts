// What a job asks for, in numbers.

import { InputError } from "./errors.ts";
import type { Job, Quantity } from "./job.ts";
import type { Names } from "./names.ts";
import { readTemperature } from "./temperature.ts";

export interface Propagation {
  kind: "propagate";
  from: number;
  until: number;
  every: number;
  correlationEvery: number;
}

export interface Relaxation {
  kind: "relax";
  /** Undefined to stop when the energy has settled. */
  until: number | undefined;
  every: number | undefined;
}

export interface Levels {
  kind: "levels";
  count: number;
}

export type Task = Propagation | Relaxation | Levels;

const DEFAULT_FRAMES = 100;
const MOST_FRAMES = 1_000_000;

/** Multiples of `spacing` up to `span`, and `span` itself. */
export function outputTimes(span: number, spacing: number): number[] {
  const count = Math.ceil(span / spacing - 1e-9);
  return Array.from({ length: count + 1 }, (_, index) => (index < count ? index * spacing : span));
}

/** The times of a propagation's results. */
export const outputsOf = ({ from, until, every }: Propagation): number[] =>
  outputTimes(until - from, every).map((elapsed) => (elapsed < until - from ? from + elapsed : until));

export function readTask(job: Job, names: Names): Task {
  const given = (["propagate", "relax", "levels", "rate"] as const).filter((key) => job[key] !== undefined);
  if (job.rotation && given.length === 0) return { kind: "levels", count: 1 };
  if (given.length !== 1) {
    throw new InputError(
      `A job needs one task, "propagate", "relax", "levels" or "rate"; this one has ${given.join(" and ") || "none"}.`,
      given[1],
    );
  }
  const spacing = (quantity: Quantity | undefined, path: string, span: number): number | undefined => {
    if (quantity === undefined) return undefined;
    const every = names.positive(quantity, path, ["time"]);
    if (span > MOST_FRAMES * every) throw new InputError(`This asks for more than ${MOST_FRAMES} output times.`, path);
    return every;
  };
  if (job.propagate) {
    const from = names.real(job.propagate.from ?? 0, "propagate.from", ["time"]);
    const until = names.real(job.propagate.until, "propagate.until", ["time"]);
    if (until < from)
      throw new InputError(
        `Time runs forward, but the run would end at ${until} au, before its start at ${from} au.`,
        "propagate.until",
      );
    const every =
      spacing(job.propagate.every, "propagate.every", until - from) ?? ((until - from) / DEFAULT_FRAMES || 1);
    const correlationEvery =
      spacing(job.propagate.correlationEvery, "propagate.correlationEvery", until - from) ?? every;
    if (Math.abs(correlationEvery - Math.round(correlationEvery / every) * every) > 1e-9 * correlationEvery) {
      throw new InputError('"correlationEvery" must be a multiple of "every".', "propagate.correlationEvery");
    }
    return { kind: "propagate", from, until, every, correlationEvery };
  }
  if (job.rate) {
    // A rate makes propagations of its own. This one tells a fit how long its error acts.
    const thermalTimes = (job.rate.temperatures ?? []).map(
      (temperature, index) => 1 / (readTemperature(names, temperature, `rate.temperatures.${index}`).energy || 1),
    );
    const until = Math.max(names.real(job.rate.energies?.until ?? 1, "rate.energies.until", ["time"]), ...thermalTimes);
    return { kind: "propagate", from: 0, until, every: until, correlationEvery: until };
  }
  if (job.relax) {
    const until = job.relax.until === undefined ? undefined : names.positive(job.relax.until, "relax.until", ["time"]);
    return {
      kind: "relax",
      until,
      every: spacing(job.relax.every, "relax.every", until ?? 0) ?? (until && until / DEFAULT_FRAMES),
    };
  }
  return { kind: "levels", count: job.levels ?? 1 };
}
