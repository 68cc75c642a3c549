// The multiconfiguration time-dependent Hartree method, with one set of functions or one for each electronic state.

import type { Method } from "../method.ts";
import { firstCount, layoutBytes, thinned } from "./counts.ts";
import { MctdhLadder } from "./ladder.ts";
import { MctdhPropagator } from "./propagator.ts";
import { hasCounts, readSettings } from "./settings.ts";

/** The looser accuracy that doubles each integrator's steps. */
const LOOSER = { splitting: 8, cmf: 8, vmf: 32 } as const;

export const mctdh: Method = {
  takesPackets: true,
  takesStored: true,
  takesQuadrature: true,
  refuses(model) {
    if (model.task.kind === "levels") return "find levels; it propagates and relaxes";
    if (model.task.kind === "relax" && model.job.packets?.length)
      return "relax several packets, which would all end in the same state";
    return undefined;
  },
  hasSettings: hasCounts,
  memory: (model, { tolerance }) =>
    layoutBytes(readSettings(model, tolerance === undefined ? undefined : firstCount(model.space.modes.length)).layout),
  start: (model) => new MctdhPropagator(model, readSettings(model)),
  ladder: (model, { memory, tolerance }) => new MctdhLadder(model, memory, tolerance),
  coarser(model) {
    const settings = readSettings(model);
    const accuracy = Math.min(0.1, LOOSER[settings.integrator] * settings.accuracy);
    return new MctdhPropagator(model, { ...settings, layout: thinned(settings.layout), accuracy });
  },
};
