// What a run on a train is told, and how the job's `ttSoft` key becomes that.

import { pow } from "../../../bindings/elementary.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Propagation } from "../../model/task.ts";
import { startDensity } from "../../tensor/fit/settings.ts";
import type { Densities } from "./coverage.ts";
import { orderOf } from "./order.ts";

export interface SoftSettings {
  /** The mode at each site. */
  order: readonly number[];
  /** By mode: where the wave function is expected. */
  densities: Densities;
  /** Without it, the step is `phase` radians of the fastest motion. It is shortened to divide the time. */
  step?: number;
  longestStep?: number;
  /** Also bounds a step in a field. */
  phase: number;
  /** Whether each output time must be the end of a step. */
  aligned: boolean;
  fourthOrder: boolean;
  /** Schmidt values above it are kept, and a few more. */
  threshold: number;
  mostRank: number;
  /** What the fit of a potential may add to the result's error. */
  fitError: number;
}

const DEFAULTS = { rank: 64, threshold: 1e-3 };
const MOST_PHASE = 1;
/** Rounding errors hide smaller Schmidt values. */
export const LEAST_THRESHOLD = 1e-11;
export const MOST_STEPS = 1e7;

/** The step whose error is about that of the rounding. */
export const phaseFor = (threshold: number, fourthOrder: boolean): number =>
  Math.min(MOST_PHASE, fourthOrder ? 8 * pow(threshold, 0.25) : 13 * Math.sqrt(threshold));

export const startDensities = (model: Model): Densities =>
  model.space.modes.map((_, mode) => startDensity(model, mode));

function readOrder({ space }: Model, names: readonly string[]): number[] {
  const { modes, electronic } = space;
  const order = names.map((name, site) => {
    const path = `ttSoft.order.${site}`;
    if (names.indexOf(name) < site) throw new InputError(`Mode ${name} stands twice in the train.`, path);
    return electronic !== undefined && name === modes[electronic].name ? electronic : space.names.mode(name, path);
  });
  if (electronic !== undefined && !order.includes(electronic)) order.splice(order.length >> 1, 0, electronic);
  const missing = modes.filter((_, mode) => !order.includes(mode)).map(({ name }) => name);
  if (missing.length > 0) throw new InputError(`The train leaves out ${missing.join(", ")}.`, "ttSoft.order");
  return order;
}

export function readSettings(model: Model): SoftSettings {
  const { names } = model.space;
  const { order, rank, threshold: given, step, splitting } = model.job.ttSoft ?? {};
  const densities = startDensities(model);
  const threshold = given === undefined ? DEFAULTS.threshold : names.positive(given, "ttSoft.threshold", []);
  if (threshold < LEAST_THRESHOLD || threshold >= 1)
    throw new InputError(
      `The threshold must lie between ${LEAST_THRESHOLD} and 1, not ${threshold}.`,
      "ttSoft.threshold",
    );
  const length = step === undefined ? undefined : names.positive(step, "ttSoft.step", ["time"]);
  const { from, until } = model.task as Propagation;
  if (length !== undefined && until - from > MOST_STEPS * length)
    throw new InputError(`A step of ${length} au makes more than ${MOST_STEPS} steps.`, "ttSoft.step");
  if (splitting === 4 && !model.hermitian) {
    const reason = "The splitting of fourth order steps back in time, where an absorber would amplify. Use 2.";
    throw new InputError(reason, "ttSoft.splitting");
  }
  return {
    order: order ? readOrder(model, order) : orderOf(model, densities),
    densities,
    step: length,
    phase: phaseFor(threshold, splitting === 4),
    aligned: false,
    fourthOrder: splitting === 4,
    threshold,
    mostRank: rank === undefined ? DEFAULTS.rank : names.whole(rank, "ttSoft.rank"),
    fitError: threshold / 10,
  };
}

/** For a first look at the error of a run with these settings. */
export function coarserSettings(settings: SoftSettings): SoftSettings {
  const { step, phase, threshold, mostRank } = settings;
  const rank = Math.max(1, Math.floor(mostRank / 1.5));
  return { ...settings, step: step && 2 * step, phase: 2 * phase, threshold: 3 * threshold, mostRank: rank };
}
