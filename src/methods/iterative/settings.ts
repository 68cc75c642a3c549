// What iterative diagonalisation reads of a job, and the counts of each round.

import { scope } from "../../../bindings/memory.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import { meanFieldLevels } from "../eigen/mean-field.ts";
import { firstLayout } from "../eigen/relaxation.ts";
import { thinned } from "../mctdh/counts.ts";
import type { Layout } from "../mctdh/layout.ts";
import { hasCounts, readLayout } from "../mctdh/settings.ts";
import type { Request } from "../method.ts";
import { readRotation } from "../rotation/settings.ts";
import { DEFAULT_ACCURACY, levelCount } from "../vibrations/primitives.ts";

const USUAL_PACKETS = 8;
/** The part by which the counts grow in a round. */
const GROWTH = 0.25;

export interface Settings {
  packets: number;
  beta: number;
  time: number;
  blocks: number | undefined;
  /** The levels that must converge. The others serve rotation as a basis. */
  needed: number;
  /** Whether the counts are the job's. */
  given: boolean;
  tolerance: number;
  /** Of a step. An energy's error is quadratic in it. */
  accuracy: number;
}

const neededOf = (model: Model): number =>
  Math.min(levelCount(model), model.job.rotation ? readRotation(model).bands.to + 1 : Infinity);

const packetsOf = (model: Model): number =>
  model.space.names.whole(
    model.job.iteration?.packets ?? Math.max(USUAL_PACKETS, neededOf(model)),
    "iteration.packets",
  );

/** The paper's times, 100 and 50 au, are about the inverse of its molecule's mean quantum, and half of that. */
export function readSettings(model: Model, request: Request): Settings {
  const { names } = model.space;
  const spec = model.job.iteration ?? {};
  const levels = scope(() => meanFieldLevels(model).map(({ values }) => values[1] - values[0] || 0));
  const quantum = sum(levels) / levels.length || 1;
  const tolerance = request.tolerance ?? DEFAULT_ACCURACY * quantum;
  const isOwn = request.tolerance === undefined;
  return {
    packets: packetsOf(model),
    beta: names.positive(spec.beta ?? 1 / quantum, "iteration.beta", ["time"]),
    time: names.positive(spec.time ?? 0.5 / quantum, "iteration.time", ["time"]),
    blocks: isOwn && spec.blocks !== undefined ? names.whole(spec.blocks, "iteration.blocks") : undefined,
    needed: neededOf(model),
    given: isOwn && hasCounts(model),
    tolerance,
    accuracy: names.positive(
      (isOwn && model.job.mctdh?.accuracy) || Math.min(1e-3, 0.05 * Math.sqrt(tolerance / quantum)),
      "mctdh.accuracy",
      [],
    ),
  };
}

export function layoutAt(model: Model, given: boolean, round: number): Layout {
  const packets = packetsOf(model);
  if (given) return round === 0 ? thinned(readLayout(model, packets)) : readLayout(model, packets);
  return firstLayout({ ...model, task: { kind: "levels", count: packets } }).recounted(
    (count) => count + (round + 1) * Math.max(1, Math.round(GROWTH * count)),
  );
}
