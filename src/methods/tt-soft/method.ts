// The split-operator method on tensor trains. See docs/trains.md.

import { scope } from "../../../bindings/memory.ts";
import type { Model } from "../../model/model.ts";
import { printProduct } from "../../model/operator.ts";
import type { Method } from "../method.ts";
import { isHermitian } from "./free-mode.ts";
import { PILOT_RANK, SoftLadder, trainBytes } from "./ladder.ts";
import { SoftPropagator } from "./propagator.ts";
import { coarserSettings, readSettings } from "./settings.ts";
import { sortTerms } from "./terms.ts";

function refuses({ space, hamiltonian, task }: Model): string | undefined {
  if (task.kind !== "propagate") return "relax or find levels; it propagates in real time";
  return scope(() => {
    const { own, kinetic } = sortTerms(space, hamiltonian);
    if (kinetic.length > 0) {
      const term = printProduct(kinetic[0]) + (kinetic[0].states ? ", which depends on the electronic state" : "");
      return `treat the kinetic coupling ${term}: the split step needs every coupling to be a function of the coordinates`;
    }
    const moment = task.from + 0.37 * (task.until - task.from);
    const mode = own.findIndex((terms) => !isHermitian(space, terms, moment));
    return mode < 0
      ? undefined
      : `treat an absorber on ${space.modes[mode].name} that is no function of the coordinate`;
  });
}

export const ttSoft: Method = {
  takesStored: true,
  takesPotentials: () => true,
  refuses,
  hasSettings: ({ job }) => job.ttSoft !== undefined,
  memory(model, { tolerance }) {
    if (tolerance !== undefined) return trainBytes(model.space.sizes, PILOT_RANK);
    const { order, mostRank } = readSettings(model);
    return trainBytes(
      order.map((mode) => model.space.sizes[mode]),
      Math.min(mostRank, PILOT_RANK),
    );
  },
  start: (model) => new SoftPropagator(model, readSettings(model)),
  ladder: (model, request) => new SoftLadder(model, request),
  coarser: (model) => new SoftPropagator(model, coarserSettings(readSettings(model))),
};
