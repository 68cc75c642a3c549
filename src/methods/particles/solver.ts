// A run of identical particles: for each number of orbitals in turn, the search for the start and then the steps.

import type { Shell } from "../../../bindings/fock.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Carry } from "../../model/carry.ts";
import type { ErrorEstimate, Findings, Frame } from "../../model/result.ts";
import { outputsOf } from "../../model/task.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import type { Solver } from "../method.ts";
import type { Parts } from "./dynamics.ts";
import { Held } from "./held.ts";
import {
  deeperShells,
  type Goal,
  isAffordable,
  isExact,
  nextShells,
  obstacle,
  outlookOf,
  type Rung,
} from "./ladder.ts";
import { pairStates } from "./pair-levels.ts";
import { Pass, type Preparation } from "./pass.ts";
import type { Plan } from "./plan.ts";
import { findingsOf, frameOf } from "./report.ts";
import { largestChange, type Moment, type Sample, sampleOf } from "./sample.ts";
import { naturalOf } from "./search.ts";
import { configurationsOf } from "./sectors.ts";
import { type Scheme, workOf } from "./size.ts";
import { type Motion, STAGE_COUNT, Stepper } from "./stepper.ts";

/** Floating-point operations between two pauses. */
const PIECE = 1e8;
const ACCURACY = 1e-9;
const REGULARISATION = 1e-8;
/** If the emptiest orbital holds a larger part of the particles, the next one would matter too. */
const CROWDED = 1e-2;

/** What has tensors. */
interface Work extends Preparation {
  motion?: Motion;
  /** If the autocorrelation is wanted. */
  start?: Parts;
}

/** What has none. */
interface Log {
  shells: Shell[];
  /** The passes that are done. */
  rungs: Rung[];
  samples: Sample[];
  edges: EdgeWeight[];
  /** The last pass that is done. */
  earlier?: { samples: Sample[]; findings: Findings; edges: EdgeWeight[] };
}

export class ParticleSolver implements Solver {
  readonly kind = "solver";
  readonly #outputs: number[];
  readonly #work = new Held<Work>({ grounds: [] });
  #log: Log;
  #current: { pass: Pass; stepper: Stepper; cost: number } | undefined;
  #frames: Frame[] = [];
  #findings: Findings | undefined;
  #pass = 0;

  /** Without a `goal` there is one pass. After the `deadline` none is begun or finished but the first two. */
  constructor(
    readonly plan: Plan,
    readonly scheme: Scheme,
    shells: Shell[],
    readonly goal?: Goal,
    readonly deadline = Infinity,
  ) {
    const { task } = plan.system;
    this.#outputs = task.kind === "propagate" ? outputsOf(task) : [0];
    this.#log = { shells, rungs: [], samples: [], edges: this.#noEdges() };
  }

  get pass(): number {
    return this.#pass;
  }

  get midway(): boolean {
    return this.#current?.stepper.midway ?? false;
  }

  get state(): Solver["state"] {
    return {
      visitModes() {},
      visitEdges: (visit) => this.#log.earlier?.edges.forEach((weight, mode) => void visit(mode, weight)),
    };
  }

  #noEdges(): EdgeWeight[] {
    return this.plan.system.space.modes.map(() => ({ position: 0, momentum: 0 }));
  }

  #open(): { pass: Pass; stepper: Stepper; cost: number } {
    if (this.#current) return this.#current;
    const { plan, scheme } = this;
    const { shells } = this.#log;
    const tolerance = this.goal?.tolerance ?? 1;
    const regularisation = plan.regularisation ?? Math.max(1e-13, Math.min(REGULARISATION, tolerance * tolerance));
    const accuracy = plan.accuracy ?? Math.max(1e-13, Math.min(ACCURACY, 1e-4 * tolerance));
    const pass = new Pass(plan, scheme, shells, regularisation);
    const stepper = new Stepper(pass.runs, plan.system.clocks, accuracy);
    this.#current = { pass, stepper, cost: workOf(plan.system, scheme, shells) };
    return this.#current;
  }

  advance(): number {
    const { earlier, rungs } = this.#log;
    this.#pass = rungs.length;
    if (earlier && rungs.length > 1 && Date.now() > this.deadline) {
      this.#finish(earlier.findings, "The time limit ended the search for orbitals.");
      return 1;
    }
    const { pass, stepper, cost } = this.#open();
    const each = cost * (this.#work.value.motion ? pass.runs.length : 1);
    // Whole steps where they are short, so that a checkpoint can follow.
    for (let done = 0, paused = false; !paused; ) {
      paused = scope(() => {
        const sampled = this.#piece(pass, stepper);
        this.#work.settle();
        return sampled;
      });
      done += each;
      paused ||= done >= PIECE && (!stepper.midway || STAGE_COUNT * each > 10 * PIECE);
    }
    if (this.#findings) return 1;
    const time = this.#work.value.motion?.time ?? this.#outputs[0];
    const fraction = (time - this.#outputs[0]) / (this.#outputs[this.#outputs.length - 1] - this.#outputs[0]) || 0;
    return this.#pass < rungs.length ? 0.999 : Math.min(0.999, fraction);
  }

  /** One evaluation of the equations; or one sample, and then it is true. */
  #piece(pass: Pass, stepper: Stepper): boolean {
    const { plan } = this;
    const work = this.#work.value;
    const { samples, edges, rungs } = this.#log;
    const moves = plan.system.task.kind === "propagate";
    if (!work.motion) {
      if (!pass.prepare(work)) return false;
      const states = pass.starts(work);
      work.motion = { time: this.#outputs[0], states, step: 0, steps: 0, rejections: 0, error: 0 };
      if (moves && plan.system.spec.record?.includes("autocorrelation")) work.start = states[0];
    }
    const { motion, start } = work;
    if (motion.time < this.#outputs[samples.length]) {
      stepper.stage(motion, this.#outputs[samples.length]);
      return false;
    }
    const moment = { time: motion.time, runs: pass.runs, states: motion.states, start };
    const { sample, profiles } = sampleOf(plan, moment, edges);
    samples.push(sample);
    if (moves) this.#frames.push(frameOf(plan, rungs.length, samples, profiles));
    if (samples.length === this.#outputs.length) this.#conclude(moment);
    return true;
  }

  #ownFindings(last: Moment): Findings {
    const { plan, scheme } = this;
    const { system } = plan;
    const { shells, samples } = this.#log;
    const { grounds, motion } = this.#work.value;
    const onGrid = scheme.basis === "pair";
    const findings = findingsOf(plan, samples, last, {
      species: system.species.map(({ name, fermions, particles }, index) => ({
        name,
        statistics: fermions ? "fermions" : "bosons",
        particles,
        orbitals: onGrid ? system.points : shells[index].orbitals,
      })),
      configurations: onGrid ? pairStates(system) : configurationsOf(shells),
    });
    const unsettled = grounds.find(({ converged }) => !converged);
    if (unsettled)
      findings.warnings.push(
        `The search for the ground state was stopped with ${unsettled.remaining.toPrecision(2)} hartree still to gain.`,
      );
    if (system.task.kind === "propagate")
      return { ...findings, error: { estimate: motion?.error ?? 0, kind: "convergence" } };
    if (system.task.kind === "relax" && system.task.every !== undefined)
      findings.warnings.push('The ground state is sought directly, so the times of "relax" have no effect.');
    const [{ energies, remaining }] = grounds;
    const estimate = 10 * remaining + 1e-14 * Math.abs(energies[0]);
    const levels = energies.map((energy) => ({ energy, label: "", J: 0 }));
    return { ...findings, levels, error: { estimate, kind: "convergence" } };
  }

  /** Ends the run, or begins the next pass. */
  #conclude(last: Moment): void {
    const { plan } = this;
    const log = this.#log;
    const { shells, samples, rungs, earlier, edges } = log;
    const findings = this.#ownFindings(last);
    const shifts = findings.levels?.map(({ energy }, at) =>
      Math.abs(energy - (earlier?.findings.levels?.[at].energy ?? 0)),
    );
    const change = earlier && { change: shifts ? Math.max(...shifts) : largestChange(plan, earlier.samples, samples) };
    const deeper = this.#deeper(change?.change ?? 0);
    if (deeper) {
      this.#begin(deeper);
      return;
    }
    rungs.push({
      orbitals: shells.map(({ orbitals }) => orbitals),
      configurations: configurationsOf(shells),
      ...change,
    });
    log.earlier = { samples, findings, edges };
    const { error, warning, next } = this.#verdict(findings);
    findings.error = error;
    if (next) this.#begin(next);
    else this.#finish(findings, warning);
  }

  #begin(shells: Shell[]): void {
    this.#current?.pass.free();
    this.#current = undefined;
    this.#work.value = { grounds: [], solved: this.#work.value.solved };
    Object.assign(this.#log, { shells, samples: [], edges: this.#noEdges() });
  }

  /** The natural occupations of each species, if the search may leave out configurations by them. */
  #occupations(): number[][] | undefined {
    const { solved } = this.#work.value;
    const { task, spec } = this.plan.system;
    // Counts and overlaps rotate the orbitals, which needs every configuration.
    const cuts = task.kind !== "propagate" && this.scheme.basis === "moving" && !spec.metrology;
    return cuts && solved ? naturalOf(solved).map(({ occupations }) => occupations) : undefined;
  }

  /** The pass is to be made again with these, if it has left out too much. */
  #deeper(change: number): Shell[] | undefined {
    const { plan, scheme, goal } = this;
    const cut = this.#work.value.grounds[0]?.cut;
    const shells =
      goal && cut ? deeperShells(goal, this.#log.shells, this.#occupations() ?? [], cut, change) : undefined;
    return goal && shells && isAffordable(plan, scheme, goal, shells) ? shells : undefined;
  }

  /** The error of the pass that has just ended, and the orbitals of the next one if there is to be one. */
  #verdict({ error: own, levels }: Findings): { error?: ErrorEstimate; warning?: string; next?: Shell[] } {
    const { plan, scheme, goal } = this;
    const { system } = plan;
    const { shells, rungs } = this.#log;
    const { grounds } = this.#work.value;
    if (isExact(system, scheme, shells)) return { error: own };
    if (!goal) return { warning: this.#crowding() };
    const outlook = rungs.length > 1 ? outlookOf(system, rungs) : undefined;
    // One pass alone says nothing of its error, which may be as large as what it found.
    const unknown = Math.max(1, Math.abs(levels?.[0].energy ?? 0));
    const error: ErrorEstimate = {
      estimate: (outlook?.error ?? unknown) + (own?.estimate ?? 0) + (grounds[0]?.cut ?? 0),
      kind: "comparison",
    };
    if (outlook && error.estimate <= goal.tolerance) return { error };
    if (outlook && outlook.error < (own?.estimate ?? 0) && (own?.estimate ?? 0) > goal.tolerance)
      return { error, warning: "The errors of rounding and of the steps leave no room for this tolerance." };
    const next = nextShells(system, goal, shells, this.#occupations());
    const warning = obstacle(plan, scheme, goal, [shells, next], outlook);
    return warning ? { error, warning } : { error, next };
  }

  #crowding(): string | undefined {
    const { species, points } = this.plan.system;
    const { shells, samples } = this.#log;
    for (const [index, { orbitals, particles, fermions }] of shells.entries()) {
      // The fewest orbitals that there can be are a mean field, which whoever asks for them knows.
      if (this.scheme.basis === "fixed" || orbitals === points || orbitals <= (fermions ? particles : 1)) continue;
      const most = samples.reduce((peak, { occupations }) => Math.max(peak, occupations[index][orbitals - 1] ?? 0), 0);
      if (most > CROWDED)
        return `The emptiest of the ${orbitals} orbitals of "${species[index].name}" holds up to ${(100 * most).toPrecision(2)}% of them, so more orbitals may change the result. A tolerance tests that.`;
    }
    return undefined;
  }

  #finish(findings: Findings, warning?: string): void {
    const { goal } = this;
    const { rungs } = this.#log;
    const { levels, particles } = findings;
    const error = findings.error && { ...findings.error, ...(goal && { tolerance: goal.tolerance }) };
    this.#findings = {
      ...findings,
      ...(levels && error && { levels: levels.map((level) => ({ ...level, error: error.estimate })) }),
      ...(particles && rungs.length > 1 && { particles: { ...particles, passes: rungs } }),
      error,
      warnings: warning ? [...findings.warnings, warning] : findings.warnings,
    };
  }

  findings(): Findings {
    return this.#findings as Findings;
  }

  drain(): Frame[] {
    return this.#frames.splice(0);
  }

  carry(carry: Carry): void {
    [this.#log, this.#pass] = carry("log", [this.#log, this.#pass]);
    this.#work.carry(carry, "work");
    if (carry("open", this.#current !== undefined)) this.#open().pass.carry(carry, this.#work.value);
  }
}
