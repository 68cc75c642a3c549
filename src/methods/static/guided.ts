// guided-basis. At a temperature it is a mean over coherent states, each in a basis of its own: their mixture is
// exactly the thermal state of the oscillators (Glauber, Phys. Rev. 131, 2766 (1963)).

import { scope } from "../../../bindings/memory.ts";
import type { Model } from "../../model/model.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";
import { seedOf } from "../ensemble/flight.ts";
import { refusalOf } from "../ensemble/formula.ts";
import { PhaseSpace } from "../ensemble/phase-space.ts";
import { ensembleOf, isSized, Sampler, type Source } from "../ensemble/sampler.ts";
import { columnsOf, edgeColumns, edgeNames, edgesIn, findingsOf, namesOf, tallyOf } from "../ensemble/table.ts";
import { withAbsorption } from "../kick/absorption.ts";
import { dipoleOf } from "../kick/dipole.ts";
import type { Method, Request } from "../method.ts";
import { unrecorded } from "../unrecorded.ts";
import { converged, type Family, LEAST_COUNT, StaticSolver, solved, staticBytes } from "./converge.ts";
import { Guides } from "./guides.ts";

const DEFAULT_FUNCTIONS = { cold: 800, warm: 200 };
const DEFAULT_SAMPLES = 32;
const MOST_SAMPLES = 1e6;
/** Of a tolerance. The rest is the sampling's. */
const BASIS_SHARE = 0.3;

function countOf({ job, space }: Model, { tolerance }: Request): number {
  const usual = tolerance !== undefined ? LEAST_COUNT : DEFAULT_FUNCTIONS[job.thermal ? "warm" : "cold"];
  return space.names.whole(job.guided?.functions ?? usual, "guided.functions", 2);
}

function familyOf(model: Model, request: Request, sample?: number): Family & { free(): void } {
  const guides = new Guides(model, sample);
  const count = countOf(model, request);
  const { trajectories } = model.job;
  return {
    ...{ model: guides.model, count, modes: guides.modes, complex: true },
    draw: (own) => guides.draw(own, trajectories && count / trajectories),
    free() {
      for (const [mode, own] of guides.model.start[0].functions.entries())
        if (own !== model.start[0].functions[mode]) own.free();
    },
  };
}

interface Plan {
  /** What the first sample needs, has, and is uncertain by. */
  basis: { functions: number; rank: number };
  error: number;
  warnings: string[];
}

function mixtureOf(model: Model, request: Request): Source<Plan> {
  const { job, space } = model;
  const { tolerance, timeLimit = Infinity } = request;
  const times = outputsOf(model.task as Propagation);
  const names = [...(job.kick ? ["response"] : namesOf(model, false)), ...edgeNames(model)];
  const deadline = Date.now() + 1000 * timeLimit;
  return {
    ...{ model, names, times, perChunk: 1, leastPart: 8 },
    count: space.names.whole(job.guided?.samples ?? DEFAULT_SAMPLES, "guided.samples"),
    growth: tolerance ? { tolerance: (1 - BASIS_SHARE) * tolerance, most: MOST_SAMPLES, deadline } : undefined,
    *plan() {
      const search = converged(familyOf(model, request), {
        ...request,
        tolerance: tolerance && BASIS_SHARE * tolerance,
      });
      try {
        let piece = search.next();
        for (; !piece.done; piece = search.next()) yield;
        const { basis, error, warnings } = piece.value.findings;
        return { basis: basis as Plan["basis"], error: error?.estimate ?? 0, warnings };
      } finally {
        search.return(undefined as never);
      }
    },
    *draw({ basis }, sample) {
      const family = familyOf(model, request, sample);
      const { findings, edges = [] } = yield* solved(family, basis.functions, true);
      family.free();
      return tallyOf(
        names,
        times.length,
        new Map<string, number[] | number | undefined>([...columnsOf(findings), ...edgeColumns(edges)]),
      );
    },
    edges: (table) => edgesIn(model, table),
    findings({ basis, error: ofBasis, warnings }, table) {
      const { error, ...means } = findingsOf(model, table);
      return withAbsorption(model, {
        ...{ ...means, basis },
        ensemble: { trajectories: table.drawn, failed: 0, seed: seedOf(model) },
        error: { ...error, estimate: error.estimate + ofBasis },
        warnings: [...warnings, ...unrecorded(model)],
      });
    },
  };
}

export const guidedBasis: Method = {
  takesKick: true,
  refuses(model) {
    const { task, job } = model;
    if (task.kind !== "propagate")
      return `${task.kind === "levels" ? "find levels" : "relax"}; its trajectories run in real time`;
    if (model.timeDependent) return "treat a field";
    if (job.kick?.eigenstate !== undefined && job.thermal) return "kick an eigenstate at a temperature";
    if (job.kick) dipoleOf(model);
    return (
      refusalOf(() => scope(() => familyOf(model, { memory: 0 }).free())) ??
      (new PhaseSpace(model).classical.length === 0 ? "run without a mode that moves classically" : undefined)
    );
  },
  memory: (model, request) =>
    staticBytes({ model, modes: new PhaseSpace(model).classical, complex: true }, countOf(model, request)),
  start: (model, request) =>
    model.job.thermal ? new Sampler(mixtureOf(model, request)) : new StaticSolver(familyOf(model, request), request),
  ensemble: (model, request) =>
    model.job.thermal && isSized(model) ? ensembleOf(() => mixtureOf(model, request)) : undefined,
};
