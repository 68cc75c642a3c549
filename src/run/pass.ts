// One pass: a model and a stepper, run from start to end in memory of their own.

import { Owner } from "../../bindings/memory.ts";
import type { Propagator, Request, Solver } from "../methods/method.ts";
import type { Carry } from "../model/carry.ts";
import type { Model } from "../model/model.ts";
import type { ErrorEstimate, Findings, Frame, Progress } from "../model/result.ts";
import { EdgeWatch } from "./edges.ts";
import { watched } from "./extras.ts";
import { propagate } from "./propagate.ts";
import { relax } from "./relax.ts";

export interface Update {
  progress: Progress;
  frames: Frame[];
  /** The whole pass, if a checkpoint can be made here. It is restored at the first pause that has this. */
  carry?(carry: Carry): void;
  /** Up to the time `last`, a run to a later end with the same `pacing` takes the same steps. */
  extensible?: { pacing: readonly number[]; time: number; last: number };
  /** Floating-point operations so far in the pass, if they are counted. */
  work?: number;
}

/** A calculation that pauses after each short piece of work. */
export type Steps<Value> = Generator<Update, Value, void>;

export interface Outcome {
  findings: Findings;
  edges?: EdgeWatch;
  /** In populations and autocorrelation. */
  interpolationError: number;
  /** Those that a solver has made after its first. */
  furtherPasses?: number;
}

/** Runs each piece inside one owner, whose memory is freed however the steps end. */
export function* owned<Value>(steps: () => Steps<Value>): Steps<Value> {
  const owner = new Owner();
  let pieces: Steps<Value> | undefined;
  try {
    for (;;) {
      const piece = owner.run(() => {
        pieces ??= steps();
        return pieces.next();
      });
      if (piece.done) return piece.value;
      const { carry } = piece.value;
      yield { ...piece.value, carry: carry && ((given) => owner.run(() => carry(given))) };
    }
  } finally {
    pieces?.return(undefined as Value);
    owner.free();
  }
}

/** To be run inside the owner of the stepper's memory. */
export function* drive(model: Model, stepper: Propagator | Solver, pass: number, tolerance?: number): Steps<Outcome> {
  const { task } = model;
  if (stepper.kind === "propagator") {
    if (task.kind === "propagate") return yield* watched(model, stepper, propagate(model, task, stepper, pass));
    const relaxation = task.kind === "relax" ? task : { kind: "relax" as const, until: undefined, every: undefined };
    return yield* watched(model, stepper, relax(model, relaxation, stepper, pass, tolerance));
  }
  const carry = (carry: Carry): void => stepper.carry(carry.part("method"));
  try {
    for (let fraction = 0; ; fraction = stepper.advance()) {
      const frames = stepper.drain?.().map((frame) => ({ ...frame, pass: pass + frame.pass })) ?? [];
      const progress = { pass: pass + (stepper.pass ?? 0), fraction };
      yield { progress, frames, carry: fraction >= 1 || stepper.midway ? undefined : carry };
      if (fraction >= 1) break;
    }
  } finally {
    stepper.close?.();
  }
  const edges = stepper.state && new EdgeWatch(model.space);
  if (stepper.state) edges?.look(stepper.state);
  return { findings: stepper.findings(), edges, interpolationError: 0, furtherPasses: stepper.pass };
}

export interface Control {
  /** The number of the next pass. */
  pass: number;
  /** The time, as `Date.now` gives it, after which refining stops. */
  deadline: number;
  /** Between passes: takes plain data into the checkpoints, and the first time out of the one that is resumed. */
  mark(name: string, carrier: (carry: Carry) => void): void;
  /** The unsized bases that must grow for this accuracy, and their new numbers of points. */
  enlargements(outcome: Outcome, accuracy: number | undefined): Map<string, number>;
}

/** A method that drives propagators of its own, in place of being started once. */
export interface Driven {
  drive(model: Model, request: Request, control: Control): Steps<Outcome>;
}

export interface Solution extends Outcome {
  /** If given, the run must go on with these bases enlarged. */
  points?: Map<string, number>;
  /** The choice's rival has become the cheaper way to the tolerance. */
  outgrown?: boolean;
}

export function carriedOutcome(carry: Carry, { space }: Model, outcome: Outcome | undefined): Outcome | undefined {
  const stored = carry("outcome", outcome && { ...outcome, edges: outcome.edges?.weights });
  if (!carry.restoring) return outcome;
  return stored && { ...stored, edges: stored.edges && new EdgeWatch(space, stored.edges) };
}

export function withError(outcome: Outcome, error: ErrorEstimate, warning?: string): Outcome {
  const { findings } = outcome;
  return {
    ...outcome,
    findings: { ...findings, error, warnings: warning ? [...findings.warnings, warning] : findings.warnings },
  };
}
