// Ensembles of trajectories: the integrators, random streams and tallies of `assembly/ensemble`.

import { charge } from "./allowance.ts";
import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  runSplit(swarm: number, work: number): void;
  runAdaptive(swarm: number, work: number): void;
  fillNormals(target: number, stride: number, count: number, seed: number, sample: number, round: number): void;
  mergeMoments(size: number, pairs: number, count: number, others: number, added: number): void;
}

/** The registers that the integrators set, in the order of `Input` in `assembly/ensemble/swarm.ts`. */
export const CONTROLS = ["time", "flow", "drift", "sign"] as const;

/** The fields of `Swarm` in `assembly/ensemble/swarm.ts` that say how trajectories move. */
export interface Program {
  start: Block;
  move: Block;
  step: Block;
  observe: Block;
  registers: number;
  normals: number;
  normalCount: number;
  outputs: number;
  columns: number;
  moves: number;
  twins: boolean;
  variables: number;
  variableCount: number;
  rates: number;
  /** Without it, steps are those of the mesh. */
  adaptive?: { accuracy: number; mostSteps: number; scales: readonly number[] };
}

export interface Stretch {
  end: number;
  steps: number;
  output: boolean;
}

export interface Launch {
  /** The first stretch is the start, and has no steps. */
  mesh: readonly Stretch[];
  seed: number;
  first: number;
  trajectories: number;
  perChunk: number;
  /** The rough floating-point operations of one trajectory. */
  work: number;
  traced?: boolean;
}

/** A tally is the failed samples, those of them that never had values, and then a mean and its summed squares for each value. */
export const TALLY_HEAD = 2;

/** `tallies` has a row for each chunk. `trace` is [trajectory, time, column]. */
export function runSwarm(program: Program, launch: Launch): { tallies: Tensor; trace: Tensor } {
  const { mesh, trajectories, perChunk, traced } = launch;
  const { adaptive, columns } = program;
  charge(launch.work * trajectories);
  return scope(() => {
    const times = mesh.filter(({ output }) => output).length;
    const tallies = Tensor.empty([Math.ceil(trajectories / perChunk), TALLY_HEAD + 2 * times * columns], 1);
    const trace = Tensor.empty([traced ? trajectories : 0, times, columns], 1);
    const stretches = mesh.flatMap(({ end, steps, output }) => [end, steps, Number(output)]);
    const scales = adaptive?.scales ?? [];
    const fields = [
      ...[program.start, program.move, program.step, program.observe].map(({ pointer }) => pointer),
      Tensor.from([stretches.length], stretches).pointer,
      tallies.pointer,
      traced ? trace.pointer : 0,
      Tensor.from([scales.length], scales).pointer,
      ...[program.registers, program.normals, program.normalCount, program.outputs, columns, mesh.length, times],
      ...[program.moves, trajectories, perChunk, Number(program.twins), program.variables, program.variableCount],
      ...[scales.length, program.rates, adaptive?.mostSteps ?? 0],
    ];
    const swarm = new Block(24 + 4 * fields.length);
    swarm.doubles.set([launch.seed, launch.first, adaptive?.accuracy ?? 0]);
    swarm.integers.set(fields, 6);
    kernels<Kernels>()[adaptive ? "runAdaptive" : "runSplit"](swarm.pointer, launch.work);
    return { tallies, trace };
  });
}

/** Takes one row of `tallies`, of `added` samples, into a tally of `count`. */
export function mergeTally(tally: Tensor, count: number, tallies: Tensor, row: number, added: number): void {
  const first = row * tally.size;
  for (let at = 0; at < TALLY_HEAD; at++) tally.re[at] += tallies.re[first + at];
  const [pairs, others] = [tally.pointer + 8 * TALLY_HEAD, tallies.pointer + 8 * (first + TALLY_HEAD)];
  kernels<Kernels>().mergeMoments((tally.size - TALLY_HEAD) / 2, pairs, count, others, added);
}

/** Standard normal deviates that depend on their place and on these numbers alone. Trajectories use the rounds from 0. */
export function normals(count: number, seed: number, sample: number, round = 0): number[] {
  return scope(() => {
    const values = Tensor.empty([count], 1);
    kernels<Kernels>().fillNormals(values.pointer, 1, count, seed, sample, round);
    return Array.from(values.re);
  });
}
