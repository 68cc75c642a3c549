// Trajectories in lockstep, by Strang splitting: the potential acts for half a step, and then drifts and whole steps of
// the potential alternate. A trajectory that fails keeps its last sound values, and is counted.

import { Doubles, divideUp } from "../runtime/arrays";
import { mark, rewind, zeros } from "../runtime/scratch";
import { parallel } from "../runtime/threads";
import { LANES } from "./lanes";
import { execute } from "./machine";
import { begin, Input, isSound, Swarm, setInput } from "./swarm";
import { mergePair } from "./tally";

function cross(swarm: Swarm, registers: Doubles, from: f64, to: f64, steps: i32): void {
  const step = (to - from) / steps;
  for (let i = 0; i <= steps; i++) {
    // The ends are just inside the stretch, since a field may jump there.
    setInput(registers, Input.Time, from + step * min(max(<f64>i, 1e-6), steps - 1e-6));
    if (i < 2 || i === steps) {
      setInput(registers, Input.Flow, i > 0 && i < steps ? step : step / 2);
      setInput(registers, Input.Drift, i < steps ? step : 0);
    }
    execute(swarm.step, registers.address);
  }
  setInput(registers, Input.Time, to);
}

/** `failed` has a bit for each sample; the new ones are returned with it. */
function hold(swarm: Swarm, registers: Doubles, held: Doubles, samples: i32, failed: i32): i32 {
  const outputs = registers.from((swarm.outputs + 1) * LANES);
  const twins = swarm.twins;
  for (let sample = 0; sample < samples; sample++) {
    const lane = sample << twins;
    if (!isSound(swarm, registers, lane) || (twins && !isSound(swarm, registers, lane + 1))) failed |= 1 << sample;
    if ((failed >> sample) & 1) continue;
    for (let at = 0; at < swarm.columns * LANES; at += LANES)
      held[at + sample] = twins ? (outputs[at + lane] - outputs[at + lane + 1]) / 2 : outputs[at + lane];
  }
  return failed;
}

function runChunk(context: usize, chunk: i32): void {
  const swarm = changetype<Swarm>(context);
  const position = mark();
  const registers = zeros(swarm.registers * LANES);
  const columns = swarm.columns;
  const held = zeros(columns * LANES);
  const tally = swarm.tally(chunk);
  const first = chunk * swarm.perChunk;
  const end = min(swarm.trajectories, first + swarm.perChunk);
  tally.clear(2 + 2 * swarm.times * columns);
  for (let offset = first; offset < end; offset += LANES >> swarm.twins) {
    const samples = min(LANES >> swarm.twins, end - offset);
    let failed = 0;
    held.clear(columns * LANES);
    begin(swarm, registers, offset);
    for (let stretch = 0, time = 0; stretch < swarm.stretches; stretch++) {
      const mesh = swarm.mesh.from(3 * stretch);
      if (stretch > 0) cross(swarm, registers, mesh[-3], mesh[0], <i32>mesh[1]);
      if (mesh[2] === 0) continue;
      execute(swarm.observe, registers.address);
      failed = hold(swarm, registers, held, samples, failed);
      // The spare number counts those that were never sound.
      if (stretch === 0) tally[1] += popcnt(failed);
      for (let column = 0; column < columns; column++) {
        const values = held.from(column * LANES);
        let mean = 0.0;
        let squares = 0.0;
        for (let i = 0; i < samples; i++) mean += values[i];
        mean /= samples;
        for (let i = 0; i < samples; i++) squares += (values[i] - mean) * (values[i] - mean);
        mergePair(tally.from(2 + 2 * (time * columns + column)), offset - first, samples, mean, squares);
        for (let i = 0; swarm.trace.address && i < samples; i++)
          swarm.trace[((offset + i) * swarm.times + time) * columns + column] = values[i];
      }
      time++;
    }
    tally[0] += popcnt(failed);
  }
  rewind(position);
}

/** `work` is the rough number of floating-point operations of one trajectory. */
export function runSplit(swarm: Swarm, work: f64): void {
  parallel(runChunk, changetype<usize>(swarm), divideUp(swarm.trajectories, swarm.perChunk), work * swarm.trajectories);
}
