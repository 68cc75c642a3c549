// A job's state itself, for checks that no result allows.

import { countDistribution, rowProducts } from "../../bindings/fock.ts";
import { multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { overlaps } from "../../src/methods/eigen/davidson.ts";
import type { Parts } from "../../src/methods/particles/dynamics.ts";
import { Held } from "../../src/methods/particles/held.ts";
import { firstShells } from "../../src/methods/particles/ladder.ts";
import { Pass, type Preparation } from "../../src/methods/particles/pass.ts";
import { type Plan, planOf } from "../../src/methods/particles/plan.ts";
import { rotated } from "../../src/methods/particles/rotation.ts";
import { diagonalOf, orthonormal } from "../../src/methods/particles/rows.ts";
import { Layout } from "../../src/methods/particles/sectors.ts";
import { type Motion, Stepper } from "../../src/methods/particles/stepper.ts";
import type { Job } from "../../src/model/job.ts";
import { buildModel } from "../../src/model/model.ts";

interface Opened {
  plan: Plan;
  pass: Pass;
  stepper: Stepper;
  motion: Motion;
  /** One evaluation of the equations. */
  stage(limit: number): void;
}

/** A propagation in the job's own orbitals, at its start. To be called inside `withMemory`. */
export function opened(job: Job, regularisation = 1e-8): Opened {
  const plan = planOf(buildModel(job));
  const { system } = plan;
  const pass = new Pass(plan, { basis: "moving", mixed: system.absorbs }, firstShells(system), regularisation);
  const preparation: Preparation = { grounds: [] };
  while (!pass.prepare(preparation));
  const held = new Held<Motion>({
    time: 0,
    states: pass.starts(preparation),
    step: 0,
    steps: 0,
    rejections: 0,
    error: 0,
  });
  const stepper = new Stepper(pass.runs, system.clocks, plan.accuracy ?? 1e-9);
  const stage = (limit: number): void =>
    scope(() => {
      stepper.stage(held.value, limit);
      held.settle();
    });
  return { plan, pass, stepper, motion: held.value, stage };
}

export function evolved(job: Job, until: number): Opened {
  const run = opened(job);
  while (run.motion.time < until) run.stage(until);
  return run;
}

/** Eq. S28 of Baak and Fischer, for one species: the counts from the diagonal of the region's overlap matrix alone. */
export function diagonalCounts({ plan, pass }: Opened, [, orbitals, amplitudes]: Parts): number[] {
  const inside = plan.region ? rowProducts(plan.region.chances, orbitals) : orbitals;
  return countDistribution(pass.shells[0], amplitudes.weights(1), diagonalOf(overlaps(orbitals, inside)));
}

/**
 * The last states of a coherent start in two orbitals, in the gauge of Baak and Fischer: the orbitals begin as the left
 * and the right one, and never turn into each other. Ours do turn, so theirs are carried along by projection.
 */
export function inTheirGauge(run: Opened, until: number): Parts[] {
  const { motion, pass } = run;
  const wells = Tensor.from([2, 2], [1, 1, 1, -1]).scale(Math.SQRT1_2);
  let frames = motion.states.map(([, orbitals]) => multiply(wells, orbitals));
  const carried = (frame: Tensor, [, orbitals]: Parts): Tensor =>
    scope(() => orthonormal(multiply(multiply(frame, orbitals, "plain", "adjoint"), orbitals)));
  while (motion.time < until) {
    run.stage(until);
    if (!run.stepper.midway) frames = frames.map((frame, variant) => carried(frame, motion.states[variant]));
  }
  const [sector] = new Layout(pass.shells).sectors;
  return motion.states.map(([phase, orbitals, amplitudes], variant) => [
    phase,
    frames[variant],
    rotated(sector, 0, amplitudes, overlaps(frames[variant], orbitals)),
  ]);
}
