// What the integrators share: the description of an ensemble, its starts, and the record of its observables.

import { Doubles } from "../runtime/arrays";
import { LANES } from "./lanes";
import { execute } from "./machine";
import { fillNormals } from "./stream";
import { Word } from "./word";

/** The first registers, which the integrators set. */
export enum Input {
  Time,
  /** How long the potential acts; during equilibration, the number of the move. */
  Flow,
  Drift,
  /** 1 in even lanes and -1 in odd ones. */
  Sign,
}

/** `bindings/swarm.ts` writes it. Registers are given by their numbers. */
@unmanaged
export class Swarm {
  seed: f64;
  /** The number of the first trajectory. */
  first: f64;
  /** Of an adaptive step. */
  accuracy: f64;
  start: Word;
  /** A Monte Carlo move, made `moves` times after the start. */
  move: Word;
  step: Word;
  observe: Word;
  /** For each stretch of time: its end, its steps, and 1 if it ends in an output. The first has no steps. */
  mesh: Doubles;
  /** For each chunk: its failed trajectories, one spare number, and a pair of moments for each time and column. */
  tallies: Doubles;
  /** If not null, takes every value by trajectory, time and column. */
  trace: Doubles;
  /** For an adaptive step: the size of each variable. */
  scales: Doubles;
  registers: i32;
  normals: i32;
  normalCount: i32;
  /** The first of them fails its trajectory if it exceeds 1 in size; the columns follow. */
  outputs: i32;
  columns: i32;
  stretches: i32;
  times: i32;
  moves: i32;
  /** Of this call, and of a chunk. */
  trajectories: i32;
  perChunk: i32;
  /** If 1, neighbouring lanes start alike, and half their difference is one sample. */
  twins: i32;
  /** For an adaptive step: the variables, of which the first `moving` have rates; and the most steps. */
  variables: i32;
  variableCount: i32;
  moving: i32;
  rates: i32;
  mostSteps: i32;

  @inline
  tally(chunk: i32): Doubles {
    return this.tallies.from(chunk * (2 + 2 * this.times * this.columns));
  }
}

export function setInput(registers: Doubles, input: Input, value: f64): void {
  for (let i = 0; i < LANES; i += 2) registers.setPair(input * LANES + i, f64x2.splat(value));
}

/** Draws the trajectories from number `offset` of this call. */
export function begin(swarm: Swarm, registers: Doubles, offset: i32): void {
  setInput(registers, Input.Time, swarm.mesh[0]);
  for (let round = 0; round <= swarm.moves; round++) {
    setInput(registers, Input.Flow, round);
    for (let lane = 0; lane < LANES; lane++) {
      const sample = swarm.first + offset + (lane >> swarm.twins);
      registers[Input.Sign * LANES + lane] = 1 - 2 * (lane & 1);
      fillNormals(registers.from(swarm.normals * LANES + lane), LANES, swarm.normalCount, swarm.seed, sample, round);
    }
    execute(round ? swarm.move : swarm.start, registers.address);
  }
}

/** Whether a lane's fresh outputs can be believed. */
export function isSound(swarm: Swarm, registers: Doubles, lane: i32): bool {
  const outputs = registers.from(swarm.outputs * LANES + lane);
  let sum = 0.0;
  for (let column = 1; column <= swarm.columns; column++) sum += outputs[column * LANES];
  return abs(outputs[0]) <= 1 && abs(sum) < 1e100;
}
