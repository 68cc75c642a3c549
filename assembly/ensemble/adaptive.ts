// Trajectories that each choose their own steps, by the Runge-Kutta pair 5(4) of Dormand and Prince, J. Comput. Appl.
// Math. 6, 19 (1980). Their lengths differ tenfold, so a lane that has finished takes the chunk's next trajectory.

import { Doubles, divideUp } from "../runtime/arrays";
import { doubles, mark, rewind, scratch, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { LANES } from "./lanes";
import { execute } from "./machine";
import { begin, isSound, Swarm } from "./swarm";
import { mergePair } from "./tally";

/** Stages 2 to 7, row after row, and then the weights of the error. */
const TABLEAU = memory.data<f64>([
  0.2,
  0.075,
  0.225,
  44 / 45.0,
  -56 / 15.0,
  32 / 9.0,
  19372 / 6561.0,
  -25360 / 2187.0,
  64448 / 6561.0,
  -212 / 729.0,
  9017 / 3168.0,
  -355 / 33.0,
  46732 / 5247.0,
  49 / 176.0,
  -5103 / 18656.0,
  35 / 384.0,
  0,
  500 / 1113.0,
  125 / 192.0,
  -2187 / 6784.0,
  11 / 84.0,
  71 / 57600.0,
  0,
  -71 / 16695.0,
  71 / 1920.0,
  -17253 / 339200.0,
  22 / 525.0,
  -0.025,
]);

@unmanaged
class Lane {
  /** Within the chunk; -1 if the lane is idle. */
  trajectory: i32;
  /** The output that comes next. */
  output: i32;
  steps: i32;
  failed: bool;
  time: f64;
  step: f64;
}

/** Sets the step to `lengths`. Leaves the new variables in the registers, and each lane's squared error in `errors`. */
function attempt(
  swarm: Swarm,
  registers: Doubles,
  state: Doubles,
  slopes: Doubles,
  lengths: Doubles,
  errors: Doubles,
): void {
  const size = swarm.moving * LANES;
  const variables = registers.from(swarm.variables * LANES);
  let weights = Doubles.at(TABLEAU);
  errors.clear(LANES);
  for (let stage = 1; stage <= 7; weights = weights.from(stage++)) {
    for (let i = 0; i < size; i += 2) {
      let slope = f64x2.splat(0);
      for (let k = 0; k < stage; k++)
        slope = f64x2.add(slope, f64x2.mul(f64x2.splat(weights[k]), slopes.pair(k * size + i)));
      const lane = i & (LANES - 1);
      const change = f64x2.mul(lengths.pair(lane), slope);
      if (stage < 7) {
        variables.setPair(i, f64x2.add(state.pair(i), change));
      } else {
        const error = f64x2.div(change, f64x2.splat(swarm.accuracy * swarm.scales[i / LANES]));
        errors.setPair(lane, f64x2.add(errors.pair(lane), f64x2.mul(error, error)));
      }
    }
    if (stage === 7) break;
    execute(swarm.step, registers.address);
    slopes.from(stage * size).copy(registers.from(swarm.rates * LANES), size);
  }
}

function copyLane(rows: i32, source: Doubles, target: Doubles): void {
  for (let row = 0; row < rows; row++) target[row * LANES] = source[row * LANES];
}

/** Records the lane's next output; a lane that has failed repeats its last sound values to the end. */
function emit(swarm: Swarm, registers: Doubles, lane: Lane, i: i32, held: Doubles, counts: Doubles, chunk: i32): void {
  const columns = swarm.columns;
  const tally = swarm.tally(chunk);
  if (!lane.failed && isSound(swarm, registers, i)) {
    copyLane(columns, registers.from((swarm.outputs + 1) * LANES + i), held.from(i));
  } else {
    lane.failed = true;
    tally[0]++;
    if (lane.output === 0) tally[1]++;
  }
  do {
    const time = lane.output++;
    for (let column = 0; column < columns; column++) {
      const value = held[column * LANES + i];
      mergePair(tally.from(2 + 2 * (time * columns + column)), counts[time], 1, value, 0);
      if (swarm.trace.address)
        swarm.trace[((chunk * swarm.perChunk + lane.trajectory) * swarm.times + time) * columns + column] = value;
    }
    counts[time]++;
  } while (lane.failed && lane.output < swarm.times);
  if (lane.output === swarm.times) lane.trajectory = -1;
}

function runChunk(context: usize, chunk: i32): void {
  const swarm = changetype<Swarm>(context);
  const position = mark();
  const count = min(swarm.perChunk, swarm.trajectories - chunk * swarm.perChunk);
  const all = swarm.variableCount * LANES;
  const size = swarm.moving * LANES;
  const registers = zeros(swarm.registers * LANES);
  const variables = registers.from(swarm.variables * LANES);
  const starts = doubles(divideUp(count, LANES) * all);
  for (let block = 0; block * LANES < count; block++) {
    begin(swarm, registers, chunk * swarm.perChunk + block * LANES);
    starts.from(block * all).copy(variables, all);
  }
  const state = zeros(all);
  const slopes = zeros(7 * size);
  const lengths = zeros(LANES);
  const errors = zeros(LANES);
  const held = zeros(swarm.columns * LANES);
  const counts = zeros(swarm.times);
  const lanes = scratch(LANES * offsetof<Lane>());
  for (let i = 0; i < LANES; i++) laneAt(lanes, i).trajectory = -1;
  swarm.tally(chunk).clear(2 + 2 * swarm.times * swarm.columns);
  for (let next = 0, busy = true; busy; ) {
    let fresh = false;
    let due = false;
    for (let i = 0; i < LANES; i++) {
      const lane = laneAt(lanes, i);
      if (lane.trajectory < 0 && next < count) {
        copyLane(swarm.variableCount, starts.from((next / LANES) * all + (next % LANES)), state.from(i));
        memory.fill(changetype<usize>(lane), 0, offsetof<Lane>());
        lane.trajectory = next++;
        lane.time = swarm.mesh[0];
        lane.step = 1e-4 * (swarm.mesh[3 * (swarm.times - 1)] - lane.time);
        fresh = true;
      }
      if (isDue(swarm, lane)) due = true;
    }
    if (due) variables.copy(state, all);
    if (fresh) {
      execute(swarm.step, registers.address);
      slopes.copy(registers.from(swarm.rates * LANES), size);
    }
    if (due) execute(swarm.observe, registers.address);
    busy = next < count;
    let moves = false;
    for (let i = 0; i < LANES; i++) {
      const lane = laneAt(lanes, i);
      if (isDue(swarm, lane)) emit(swarm, registers, lane, i, held, counts, chunk);
      lengths[i] = lane.trajectory < 0 ? 0 : min(lane.step, swarm.mesh[3 * lane.output] - lane.time);
      if (lane.trajectory >= 0) moves = true;
    }
    if (!moves) continue;
    busy = true;
    attempt(swarm, registers, state, slopes, lengths, errors);
    for (let i = 0; i < LANES; i++) {
      const lane = laneAt(lanes, i);
      if (lane.trajectory < 0) continue;
      const error = errors[i] / max(swarm.moving, 1);
      const goal = swarm.mesh[3 * lane.output];
      const step = lengths[i] * (error < 1e6 ? min(4, 0.9 * error ** -0.1) : 0.2);
      // A step that was cut short for an output says nothing against the longer one.
      if (lengths[i] === lane.step || step > lane.step || !(error <= 1)) lane.step = step;
      if (++lane.steps > swarm.mostSteps) lane.failed = true;
      if (!(error <= 1)) continue;
      lane.time = lengths[i] < goal - lane.time ? lane.time + lengths[i] : goal;
      copyLane(swarm.moving, variables.from(i), state.from(i));
      copyLane(swarm.moving, slopes.from(6 * size + i), slopes.from(i));
    }
  }
  rewind(position);
}

function laneAt(lanes: usize, i: i32): Lane {
  return changetype<Lane>(lanes + offsetof<Lane>() * i);
}

function isDue(swarm: Swarm, lane: Lane): bool {
  return lane.trajectory >= 0 && (lane.failed || lane.time >= swarm.mesh[3 * lane.output]);
}

/** Every stretch of the mesh must end in an output. `work` is as for `runSplit`. */
export function runAdaptive(swarm: Swarm, work: f64): void {
  parallel(runChunk, changetype<usize>(swarm), divideUp(swarm.trajectories, swarm.perChunk), work * swarm.trajectories);
}
