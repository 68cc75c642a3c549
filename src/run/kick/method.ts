// Makes a method for absorption spectra of any propagator (Lively et al., J. Phys. Chem. Lett. 12, 3074 (2021)): it
// runs two kicked starts, and transforms the difference of their dipoles.

import { times } from "../../../bindings/complex.ts";
import { phase } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { product } from "../../../bindings/tensor.ts";
import { lowestLevels } from "../../methods/eigen/lowest.ts";
import { stateWithEdges } from "../../methods/ensemble/sampler.ts";
import { withAbsorption } from "../../methods/kick/absorption.ts";
import { dipoleOf, fieldFree, strengthOf } from "../../methods/kick/dipole.ts";
import type { Method, Request } from "../../methods/method.ts";
import { distinct, unrecorded } from "../../methods/unrecorded.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Autocorrelation } from "../../model/result.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";
import type { GridState } from "../../tensor/grid.ts";
import { type Network, squeezed } from "../../tensor/network.ts";
import { EdgeWatch } from "../edges.ts";
import { type Control, carriedOutcome, type Driven, type Outcome, type Steps } from "../pass.ts";
import { subrun } from "../subrun.ts";
import { ringing } from "./ringing.ts";
import { type Kicked, linearKick, productKick, startNetwork } from "./starts.ts";

/** The eigenstate is found on the full grid, with this many vectors at hand. */
const MOST_POINTS = 4e6;
const vectorsFor = (count: number): number => 24 + 5 * count;
const EIGENSTATE_TOLERANCE = 1e-13;
/** The vector's error is the root of the energy's error over the gap, which is taken to be this. */
const USUAL_GAP = 0.01;
const MEAN_FIELD =
  "A weak kick hardly changes the mean fields, so the modes that are coupled to the kicked ones get wrong lines. No estimate of that error is known.";

interface Eigenstate {
  network: Network;
  energy: number;
  /** Of the vector. */
  error: number;
  warnings: string[];
}

/** Runs the method from a start, as one of the `parts` of the whole. */
type Part = (part: number, parts: number, model: Model, method: Method) => Steps<Outcome>;

function* eigenstate(model: Model, index: number, pass: number): Steps<Eigenstate> {
  const size = product(model.space.sizes);
  if (index >= size) throw new InputError(`The grids hold the eigenstates 0 to ${size - 1}.`, "kick.eigenstate");
  const still = { ...fieldFree(model), job: { ...model.job, record: undefined } };
  const pieces = lowestLevels(still, index + 1, vectorsFor(index + 1), EIGENSTATE_TOLERANCE);
  let piece = pieces.next();
  for (; !piece.done; piece = pieces.next()) yield { progress: { pass, fraction: 0 }, frames: [] };
  const { legs, tensor } = piece.value.state as GridState;
  const row = tensor.slice(0, index, 1).keep();
  tensor.free();
  const { levels = [], error, warnings } = piece.value.findings;
  return {
    network: squeezed([{ legs: legs.slice(1), tensor: row.scale(1 / row.norm()).reshape(...tensor.shape.slice(1)) }]),
    energy: levels[index].energy,
    error: Math.sqrt((error?.estimate ?? 0) / USUAL_GAP),
    warnings,
  };
}

/** A stationary state needs one run: the response is 2 Im exp(i E t) C(t), with the autocorrelation of mu psi. */
function* ofStationary(model: Model, method: Method, found: Eigenstate, run: Part): Steps<[number[], Outcome[]]> {
  const { scale, excited } = linearKick(model, dipoleOf(model), found.network);
  const start = scope(excited);
  const real =
    model.space.isReal(model.hamiltonian) &&
    model.space.isReal(dipoleOf(model)) &&
    found.network[0].tensor.planes === 1;
  const { from, until, every } = model.task as Propagation;
  const part = real ? 0.5 : 1;
  const task = {
    kind: "propagate" as const,
    from,
    until: from + part * (until - from),
    every: part * every,
    correlationEvery: every,
  };
  const outcome = yield* run(0, 1, { ...model, start, task, real, mirrored: real }, method);
  const { time, re, im } = outcome.findings.autocorrelation as Autocorrelation;
  const turned = time.map((lag, at) => times(phase(found.energy * lag), { re: re[at], im: im[at] }));
  return [turned.map((value) => (scale * scale * value.im) / 2), [outcome]];
}

function* ofBothSigns(
  model: Model,
  method: Method,
  kicked: Kicked,
  run: Part,
  control: Control,
): Steps<[number[], Outcome[]]> {
  const runs: (Outcome | undefined)[] = [undefined, undefined];
  for (const [side, sign] of [1, -1].entries()) {
    control.mark("kick", (carry) => {
      runs[0] = carriedOutcome(carry, model, runs[0]);
    });
    if (runs[side]) continue;
    const start = scope(() => kicked.start(sign));
    runs[side] = yield* run(
      side,
      2,
      { ...model, start, real: false, mirrored: false },
      ringing(method, dipoleOf(model)),
    );
  }
  const [forward, backward] = runs.map((outcome) => outcome?.findings.response ?? []);
  return [forward.map((value, time) => (kicked.scale * (value - backward[time])) / 2), runs as Outcome[]];
}

function* respond(model: Model, method: Method, request: Request, control: Control): Steps<Outcome> {
  const run: Part = function* (part, parts, own, inner) {
    const steps = subrun(
      { ...own, expectations: new Map() },
      inner,
      { ...request, tolerance: request.tolerance && (0.9 * request.tolerance) / parts },
      { pass: 0, deadline: control.deadline, mark: (name, carrier) => control.mark(`kick ${part} ${name}`, carrier) },
    );
    try {
      let step = steps.next();
      for (; !step.done; step = steps.next()) {
        const { progress, carry } = step.value;
        // Each pass of a refinement fills half of what is left, since no one knows how many will follow.
        const done = method.ladder ? 1 - (1 - progress.fraction / 2) / (1 << progress.pass) : progress.fraction;
        yield { progress: { pass: control.pass, fraction: (part + done) / parts }, frames: [], carry };
      }
      return step.value;
    } finally {
      steps.return(undefined as unknown as Outcome);
    }
  };
  const [dipole, index] = [dipoleOf(model), model.job.kick?.eigenstate];
  const found = index === undefined ? undefined : yield* eigenstate(model, index, control.pass);
  const state = method.takesStored ? (found?.network ?? startNetwork(model)) : undefined;
  for (const { tensor } of state ?? []) tensor.keep();
  const [response, runs] = yield* found && model.hermitian && !model.timeDependent
    ? ofStationary(model, method, found, run)
    : ofBothSigns(
        model,
        method,
        state ? linearKick(model, dipole, state) : productKick(model, dipole, strengthOf(model)),
        run,
        control,
      );
  yield { progress: { pass: control.pass, fraction: 1 }, frames: [] };
  const edges = new EdgeWatch(model.space);
  for (const outcome of runs) edges.look(stateWithEdges(outcome.edges?.weights ?? []));
  const estimate = runs.reduce((sum, { findings }) => sum + (findings.error?.estimate ?? 0), found?.error ?? 0);
  const warnings = distinct([...(found?.warnings ?? []), ...runs.flatMap(({ findings }) => findings.warnings)]);
  const isCoupled = model.hamiltonian.some(({ factors }) => factors.length > 1);
  const findings = {
    time: outputsOf(model.task as Propagation),
    response,
    error: state && { estimate, kind: "comparison" as const },
    warnings: [...(state ? warnings : isCoupled ? [MEAN_FIELD] : []), ...unrecorded(model)],
  };
  return { findings: withAbsorption(model, findings), edges, interpolationError: 0 };
}

export function withKick(method: Method): Method & Driven {
  return {
    takesPotentials: method.takesPotentials,
    takesQuadrature: method.takesQuadrature,
    takesStored: method.takesStored,
    hasSettings: method.hasSettings,
    cost: method.cost,
    start: method.start,
    refuses(model) {
      const { job, space } = model;
      const dipole = dipoleOf(model);
      const reason = method.refuses(model);
      if (reason !== undefined) return reason;
      if (job.resume) return "take up a kick, which needs two runs from the start";
      if (job.kick?.eigenstate !== undefined && !method.takesStored) return 'start from "kick.eigenstate"';
      if (job.kick?.eigenstate !== undefined && product(space.sizes) > MOST_POINTS)
        return `find "kick.eigenstate" on a grid of more than ${MOST_POINTS} points; relax first, and kick its "restart"`;
      if (!method.takesStored && dipole.some(({ factors }) => factors.length > 1))
        return "be kicked by a dipole with products of several modes";
      return undefined;
    },
    memory(model, request) {
      const index = model.job.kick?.eigenstate;
      const search = index === undefined ? 0 : 2.5 * vectorsFor(index + 1) * 8 * product(model.space.sizes);
      return Math.max(search, 1.5 * method.memory(model, request));
    },
    drive: (model, request, control) => respond(model, method, request, control),
  };
}
