// ehrenfest, gdtwa and mv-rpmd.

import { scope } from "../../../bindings/memory.ts";
import type { Model } from "../../model/model.ts";
import { outputsOf } from "../../model/task.ts";
import { flightOf } from "../ensemble/flight.ts";
import { hasExternal, refusalOf } from "../ensemble/formula.ts";
import type { Pace } from "../ensemble/pilot.ts";
import { ensembleOf, Sampler, type Source } from "../ensemble/sampler.ts";
import { withAbsorption } from "../kick/absorption.ts";
import type { Method, Request } from "../method.ts";
import { unrecorded } from "../unrecorded.ts";
import { MeanField, type Variant } from "./mean-field.ts";

/** The tallies of a piece and the routines; and for each output value, the running sums and the pilot's copies. */
const BASE_BYTES = 20e6;
const BYTES_PER_VALUE = 100;

/** `check` throws the refusals. */
export function trajectoryMethod(
  check: (model: Model) => unknown,
  source: (model: Model, request: Request) => Source<Pace>,
): Method {
  return {
    refuses: (model) =>
      model.task.kind === "propagate"
        ? refusalOf(() => scope(() => void check(model)))
        : `${model.task.kind === "levels" ? "find levels" : "relax"}; its trajectories run in real time`,
    takesPotentials: ({ hamiltonian, expectations }) =>
      ![hamiltonian, ...expectations.values()].flat().some(({ potential }) => potential && hasExternal(potential)),
    memory: ({ task, space, expectations }) =>
      BASE_BYTES +
      BYTES_PER_VALUE *
        (task.kind === "propagate" ? outputsOf(task).length : 0) *
        (5 + space.names.states.length + 2 * expectations.size),
    start: (model, request) => new Sampler(source(model, request)),
    ensemble: (model, request) => ensembleOf(() => source(model, request)),
  };
}

function meanFieldMethod(variant: Variant): Method {
  const method = trajectoryMethod(
    (model) => new MeanField(model, variant).dynamics(),
    (model, request) => {
      const field = new MeanField(model, variant);
      return flightOf(model, request, field.dynamics(), (findings) =>
        withAbsorption(model, {
          ...findings,
          warnings: [...field.start.warnings, ...findings.warnings, ...unrecorded(model)],
        }),
      );
    },
  );
  return { ...method, takesKick: true };
}

export const ehrenfest = meanFieldMethod("ehrenfest");
export const gdtwa = meanFieldMethod("gdtwa");
