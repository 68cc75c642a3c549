// What the runner asks of a method. Every call is made inside the run's `Owner`, so a method keeps what it holds.

import type { Complex } from "../../bindings/complex.ts";
import type { Carry } from "../model/carry.ts";
import type { Model } from "../model/model.ts";
import type { Findings, Frame } from "../model/result.ts";
import type { Task } from "../model/task.ts";
import type { Wavefunction } from "../tensor/wavefunction.ts";
import type { Pieces, Solved } from "./eigen/solver.ts";

/** Moves a wave function in real or imaginary time, as the model's task says. The runner observes it. */
export interface Propagator {
  readonly kind: "propagator";
  readonly time: number;
  readonly state: Wavefunction;
  /** If so, it takes steps of its own, and results are interpolated between them; if not, it stops at each output time. */
  readonly ownSteps: boolean;
  /** Floating-point operations so far, if it counts them. */
  readonly work?: number;
  /**
   * The numbers by which its steps depend on the end time: none, if it is empty. A run is extended only while they stay
   * the same, and without this it is made anew.
   */
  readonly pacing?: readonly number[];
  /** One step, which ends at `limit` or before. */
  advance(limit: number): void;
  /** <psi|H|psi>, not divided by the norm. */
  energy(): Complex;
  /** The same for one of the model's expectations. */
  expectation(name: string): Complex;
  /** What only the method knows: its error, its settings, its warnings. */
  findings(): Findings;
  /** For checkpoints: all that `advance` changes, the time and the state included. */
  carry(carry: Carry): void;
}

/** Any other calculation, in pieces short enough to show progress and to cancel between. */
export interface Solver {
  readonly kind: "solver";
  /** Once it has finished: all its states together, if the edges of the grids are to be checked. */
  readonly state?: Pick<Wavefunction, "visitModes" | "visitEdges">;
  /** Does one piece, and returns the fraction that is done: 1 when, and only when, it has finished. */
  advance(): number;
  findings(): Findings;
  /** For checkpoints: all that `advance` changes. It is not called once the solver has finished. */
  carry(carry: Carry): void;
  /** Asked after each piece, for the frames that are new. Their `pass` counts from 0 within the solver. */
  drain?(): Frame[];
  /** The pass that its last piece belonged to, if it makes several. */
  readonly pass?: number;
  /** Frees what lives outside the run's owner, however the run ends. */
  close?(): void;
  /** True at a pause where it cannot be carried. Before the first piece, it always can. */
  readonly midway?: boolean;
}

export interface Request {
  /** In populations and autocorrelation, or in energy. Undefined if the job's own settings are to be followed. */
  tolerance?: number;
  /** The bytes that the run may use. */
  memory: number;
  /** Whether the error is wanted as a rigorous bound. */
  errorBound?: boolean;
  /** The seconds after which a solver stops adding samples. */
  timeLimit?: number;
}

/** Ever finer runs of one model, which the runner compares until they agree to the tolerance. */
export interface Ladder {
  /** Undefined if no finer run fits in memory. Each lives in memory of its own, so the ladder may hold only plain data. */
  next(): Propagator | undefined;
  /** Called when that run has finished, while its state still exists. `shorterSteps` if interpolation spoilt it. */
  learn(shorterSteps: boolean): void;
  /** After `learn`: the least that the last run's error may be of the one before, where the method knows it. */
  readonly leastRatio?: number;
  /** The least that the distance of two runs is believed to be, as a part of the distance before. */
  readonly leastDrop?: number;
  /** Goes on with the same model on larger grids. A ladder without this is climbed again from the bottom. */
  rebase?(model: Model): void;
  /** For checkpoints: all that `next` and `learn` change, but the run itself. It is called before `next`. */
  carry(carry: Carry): void;
}

/** A mean over independent samples, cut into parts that can run on different machines. */
export interface Ensemble<Sums = unknown> {
  /** Their number, which depends on the job alone. */
  readonly parts: number;
  /** `sums` is asked in place of `findings`, and gives plain data that JSON keeps: finite numbers in arrays and objects. */
  start(part: number): Omit<Solver, "findings"> & { sums(): Sums };
  /** From the sums of all parts, in order: the findings of the method's own `start`, bit for bit. */
  join(sums: readonly Sums[]): Findings;
  /** Likewise its `state`, if the edges of the grids are to be checked. */
  state?(sums: readonly Sums[]): Solver["state"];
}

export interface Method {
  /** Why it cannot treat the model, as the end of the sentence "This method cannot ...". Undefined if it can. */
  refuses(model: Model): string | undefined;
  /** The least bytes that it needs, found without allocating them. */
  memory(model: Model, request: Request): number;
  /** A run with the job's own settings; or, if the method has no ladder, one that meets the tolerance. */
  start(model: Model, request: Request): Propagator | Solver;
  /** Undefined where `start` is to be used, as it is when the job has settings of its own and no tolerance. */
  ladder?(model: Model, request: Request & { tolerance: number }): Ladder | undefined;
  /**
   * A cheaper run than `start`, with smaller ranks and longer steps, for a result that brings no error of its own.
   * The model's output times are twice as far apart.
   */
  coarser?(model: Model, request: Request): Propagator;
  /** The same run as `start`, in parts. Undefined if this one cannot be cut, as when it samples until a tolerance is met. */
  ensemble?(model: Model, request: Request): Ensemble | undefined;
  /** The floating-point operations that it expects to need, roughly. */
  cost?(model: Model, request: Request): number;
  /** Whether the job says how to run it. If not, and there is a ladder, the run gets a default tolerance. */
  hasSettings?(model: Model): boolean;
  /** Whether it treats the model's potentials that are not products. If not, it is given a fit of them. */
  takesPotentials?(model: Model): boolean;
  /** Whether it evaluates them by TD-DVR or CDVR, if the job asks for that. */
  takesQuadrature?: boolean;
  /** Whether it propagates a job's further `packets`. */
  takesPackets?: boolean;
  /** Whether it can start from a stored wave function. */
  takesStored?: boolean;
  /** Whether it applies a job's `kick` itself. If not, it must be a propagator, and is run on kicked starts. */
  takesKick?: boolean;
  /** Whether it treats a job's identical `particles`. */
  takesParticles?: boolean;
  /** Whether it reads `eigen`, which asks for other levels than the lowest. */
  takesEigen?: boolean;
  /** Whether it reads `rotation` itself. */
  takesRotation?: boolean;
  /** The search that `start` makes for levels, if its outcome has `between`. Rotation is then built on its states. */
  search?(model: Model, request: Request): Pieces<Solved>;
}

/** A method's name, and how to load it for a task. */
export type Listing = readonly [name: string, load: (task: Task["kind"]) => Promise<Method>];
