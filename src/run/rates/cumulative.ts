// The cumulative reaction probability, N(E) = 2 pi^2 tr[F delta(E - H) F delta(E - H)] (Miller, Schwartz and Tromp,
// J. Chem. Phys. 79, 4889 (1983)). The elements of delta(E - H) between eigenfunctions of the flux are the Fourier
// transforms of their cross-correlations. A short imaginary time first damps what the samples could not resolve.

import { cos, exp, mapBinary } from "../../../bindings/elementary.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { fourierSum } from "../../../bindings/signal.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { CumulativeProbability } from "../../model/keys/rate.ts";
import { sequence } from "../../model/lists.ts";
import { changedAt, networkOf } from "../../tensor/network.ts";
import { reshaped } from "../../tensor/reshape.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";
import type { Steps } from "../pass.ts";
import type { Channel, Channels } from "./channels.ts";
import type { Entry, Journal } from "./journal.ts";
import { Packet, type Quality, type Schedule, type Setting, type Work } from "./packet.ts";
import type { Energies } from "./settings.ts";

/** Closed channels are taken up to this many quanta above the open ones. Leaving out the last shows their error. */
const CLOSED_SHELLS = 3;
const MOST_CHANNELS = 200;
const MOST_ENTRIES = 2e7;
const SAMPLES_IN_BETA = 5;
/** The same transform over this part of the time shows the error of the resolution. */
const SHORTER = 0.7;

/** One packet's overlaps with all eigenfunctions: forward and backward for each channel in turn, each over time. */
interface Overlaps extends Entry {
  re: Float64Array;
  im: Float64Array;
}

function tooMany(): InputError {
  return new InputError("Too many channels are open at the highest energy, for this length of time.", "rate.energies");
}

/** Shell by shell. The first holds the open channels, and at least the lowest. */
function shellsOf(channels: Channels, highest: number): Channel[][] {
  const seen = new Set([channels.lowest.join()]);
  const isNew = (channel: Channel): boolean => !seen.has(channel.join()) && Boolean(seen.add(channel.join()));
  const shells = [[channels.lowest]];
  for (const channel of shells[0]) {
    const open = channels.above(channel).filter((other) => channels.energy + channels.excitation(other) <= highest);
    if (shells[0].push(...open.filter(isNew)) > MOST_CHANNELS) throw tooMany();
  }
  for (let shell = 0; shell < CLOSED_SHELLS; shell++)
    shells.push(shells[shell].flatMap((channel) => channels.above(channel)).filter(isNew));
  if (seen.size > MOST_CHANNELS) throw tooMany();
  return shells;
}

/** A wave function's amplitudes on the eigenfunctions of the flux. */
function projector({ surface }: Setting, channels: Channels, members: readonly Channel[]) {
  const counts = members[0].map((_, mode) =>
    mode === surface.mode ? 2 : 1 + Math.max(...members.map((member) => member[mode])),
  );
  if (product(counts) > MOST_ENTRIES) throw tooMany();
  const indices = members.flatMap((member) =>
    [0, 1].map((side) =>
      member.with(surface.mode, side).reduce((index, quanta, mode) => index * counts[mode] + quanta, 0),
    ),
  );
  return (state: Wavefunction) => {
    const reduced = counts.reduce(
      (network, count, mode) =>
        changedAt(network, mode, (tensor, leg) =>
          mode === surface.mode
            ? multiplyLeg(surface.packets, tensor, leg, "conjugated")
            : multiplyLeg(channels.modals(mode, count), tensor, leg, "adjoint"),
        ),
      networkOf(state),
    );
    const [{ tensor }] = reshaped(reduced, [[...counts.keys()]]);
    return indices.map((index) => tensor.at(index));
  };
}

/** Over the energies: the transform of each overlap, with a window that is flat for the first half of `end`. */
function transforms(
  { re, im }: Overlaps,
  { beta, every }: Schedule,
  samples: number,
  end: number,
  grid: Energies,
): Tensor[] {
  const times = sequence(samples, (at) => at * every);
  const spacing = (grid.to - grid.from) / (grid.points - 1);
  const window = times.map((time) => {
    const taper = (1 + cos(Math.PI * Math.max(0, Math.min(1, (2 * time) / end - 1)))) / 2;
    return (taper * every * (time === 0 ? 0.5 : 1)) / (2 * Math.PI);
  });
  const damping = Tensor.from(
    [grid.points],
    sequence(grid.points, (at) => exp((beta * at * spacing) / 2)),
  );
  return sequence(re.length / samples, (row) => row * samples).map((first) =>
    scope(() => {
      const [a, b] = [re, im].map((plane) => window.map((weight, at) => weight * plane[first + at]));
      const sums = fourierSum(times, Tensor.from([samples], a, b), grid.from, spacing, grid.points);
      return mapBinary("*", sums, damping)
        .copy(2)
        .add(mapBinary("*", sums.imaginaryPart(), damping), 0, 1);
    }),
  );
}

/** `halves[j][i]` is the transform of <i|psi_j(t)> over positive times. Its conjugate is that of <j|psi_i> over negative ones. */
function probability(halves: readonly Tensor[][], count: number, eigenvalue: number): number[] {
  const sum = Tensor.zeros(halves[0][0].shape, 1);
  for (let j = 0; j < count; j++) {
    for (let i = 0; i < count; i++) {
      scope(() => {
        const element = halves[i][j].conjugate().add(halves[j][i]);
        const size = mapBinary("hypot", element, element.imaginaryPart());
        sum.add(mapBinary("*", size, size), (i + j) % 2 === 0 ? 1 : -1);
      });
    }
  }
  return Array.from(sum.scale(2 * Math.PI * Math.PI * eigenvalue * eigenvalue).re);
}

export function* cumulativeProbability(
  setting: Setting,
  channels: Channels,
  grid: Energies,
  { journal, tolerance }: { journal: Journal; tolerance: number },
): Steps<{ probability: CumulativeProbability; shares: [Entry, number][] }> {
  const { surface } = setting;
  const { from, to, points, until } = grid;
  const shells = shellsOf(channels, to);
  const members = shells.flat();
  const beta = 2 / Math.max(to - from, Math.abs(to - channels.energy), surface.kineticEnergy / 8);
  const samples = 1 + Math.max(16, Math.ceil((SAMPLES_IN_BETA * until) / beta));
  const schedule = { beta, until, every: until / (samples - 1) };
  if (4 * members.length * members.length * Math.max(samples, points) > MOST_ENTRIES) throw tooMany();
  const project = projector(setting, channels, members);

  function* overlaps(quality: Quality, channel: Channel, direction: number): Work<Overlaps> {
    const packet = new Packet(setting, quality);
    try {
      yield* packet.launch(direction, () => channels.functions(channel), schedule);
      const norm = exp(packet.logNorm + (beta * from) / 2);
      const [re, im] = [0, 1].map(() => new Float64Array(2 * members.length * samples));
      for (let at = 0; at < samples; at++) {
        yield* packet.advance(at * schedule.every);
        for (const [row, value] of packet.look(({ state }) => project(state)).entries())
          [re[row * samples + at], im[row * samples + at]] = [norm * value.re, norm * value.im];
      }
      return { re, im, edges: packet.edges, warnings: packet.look((propagator) => propagator.findings().warnings) };
    } finally {
      packet.free();
    }
  }

  const spectra = (found: Overlaps, end = until): Tensor[] => transforms(found, schedule, samples, end, grid);
  const { quality, first, error } = yield* journal.calibrate(
    setting,
    0.3 * tolerance,
    (tried) => overlaps(tried, channels.lowest, 0),
    (a, b) =>
      scope(() => {
        const [fine, coarse] = [a, b].map((found) => Tensor.join(0, spectra(found)));
        return (2 * coarse.add(fine, -1).largest()) / fine.largest();
      }),
  );
  const packets = [first];
  const directions = surface.mirrored ? 1 : 2;
  while (packets.length < directions * members.length) {
    const [channel, direction] = [members[Math.floor(packets.length / directions)], packets.length % directions];
    packets.push(yield* journal.entry(() => overlaps(quality, channel, direction)));
  }
  const read = (end: number, count: number): number[] =>
    scope(() => {
      const halves = packets.flatMap((found) => {
        const own = spectra(found, end);
        return surface.mirrored ? [own, own.map((_, row) => own[row ^ 1])] : [own];
      });
      return probability(halves, 2 * count, surface.eigenvalue);
    });
  const values = read(until, members.length);
  const others = [read(SHORTER * until, members.length), read(until, members.length - shells[CLOSED_SHELLS].length)];
  const errors = values.map((value, at) =>
    others.reduce((sum, other) => sum + Math.abs(other[at] - value), error * Math.abs(value)),
  );
  const energy = sequence(points, (at) => from + (at * (to - from)) / (points - 1));
  // Packets this hot always reach the highest functions of the reaction coordinate; what counts is the energy there.
  const open = packets.slice(0, directions * shells[0].length);
  const shares = open.map((found): [Entry, number] => [
    { ...found, edges: found.edges.with(surface.mode, { position: 0, momentum: 0 }) },
    1 / open.length,
  ]);
  return { probability: { energy, values, errors }, shares };
}
