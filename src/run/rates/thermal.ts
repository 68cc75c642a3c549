// k Q_r as the plateau of the flux-side correlation function (Miller, Schwartz and Tromp, J. Chem. Phys. 79, 4889
// (1983)). The trace runs over the eigenfunctions of the flux, times the channels of the other modes.

import { plus, scaled } from "../../../bindings/complex.ts";
import { exp } from "../../../bindings/elementary.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { productOf } from "../../methods/hartree/start.ts";
import { InputError } from "../../model/errors.ts";
import type { Rate } from "../../model/keys/rate.ts";
import { sequence } from "../../model/lists.ts";
import type { Steps } from "../pass.ts";
import { type Channels, Frontier } from "./channels.ts";
import type { Entry, Journal } from "./journal.ts";
import { Packet, type Quality, type Schedule, type Setting, type Work } from "./packet.ts";
import { flattest, integrated, type Plateau, quadratureError, roughness, windowAt } from "./plateau.ts";
import type { RateSettings, Temperature } from "./settings.ts";

/** The correlation function is analytic within beta / 2 of the real axis, so this many samples in beta are ample. */
const SAMPLES = 16;
const MOST_SAMPLES = 20_000;
/** In units of beta: the search for a plateau ends here at the latest, and gives up no earlier than here. */
const LONGEST = 200;
const PATIENCE = 10;
const MOST_CHANNELS = 2000;
/** A rougher window is no plateau. */
const NO_PLATEAU = 0.02;
/** An absorber that moves a rate by less than this is not remarked on, whatever the tolerance. */
const FAINT_REFLECTION = 1e-3;
/** The parts of the tolerance. */
const SHARES = { plateau: 0.2, laterPlateau: 0.02, trace: 0.3, propagator: 0.3 } as const;

interface Contribution extends Entry {
  /** To the flux-flux correlation function. */
  flux: number[];
  /** Of its own plateau, where it was ended at that. */
  spread: number;
}

/** Ends a curve when it is flat enough against its value or `scale`, or when it has long been getting rougher. */
interface Search {
  aim: number;
  scale: number;
}

function searchEnd(flux: readonly number[], { beta, every }: Schedule, { aim, scale }: Search): Plateau | undefined {
  const to = flux.length - 1;
  if (to * every < 1.5 * beta || to < SAMPLES || to % 4 !== 0) return undefined;
  const curve = integrated(flux, every);
  const last = windowAt(curve, to);
  if (roughness(last, scale) <= aim) return last;
  const best = to * every > PATIENCE * beta && to % 32 === 0 ? flattest(curve, scale) : last;
  return to > 4 * best.to ? best : undefined;
}

function* contribution(
  setting: Setting,
  quality: Quality,
  others: () => readonly Tensor[],
  schedule: Schedule,
  search: Search | undefined,
): Work<Contribution> {
  const { surface } = setting;
  const { until, every } = schedule;
  // The two go side by side, since their slow tails cancel.
  const signs = surface.mirrored ? [2] : [1, -1];
  const packets = signs.map(() => new Packet(setting, quality));
  try {
    for (const [direction, packet] of packets.entries()) yield* packet.launch(direction, others, schedule);
    const weights = packets.map(({ logNorm }, direction) => signs[direction] * surface.eigenvalue * exp(2 * logNorm));
    if (!(Math.abs(weights[0]) < 1e250))
      throw new InputError("The Boltzmann factor overflows. Put the zero of energy near the reactants.", "hamiltonian");
    const flux: number[] = [];
    let end: Plateau | undefined;
    for (const last = Math.round(until / every); flux.length <= last && !end; ) {
      let sum = 0;
      for (const [direction, packet] of packets.entries()) {
        yield* packet.advance(flux.length * every);
        sum += weights[direction] * packet.look(({ state }) => surface.flux(state));
      }
      flux.push(sum);
      end = search && searchEnd(flux, schedule, search);
    }
    end ??= search && flattest(integrated(flux, every), search.scale);
    const warnings = packets[0].look((propagator) => propagator.findings().warnings);
    return {
      flux: flux.slice(0, (end?.to ?? Infinity) + 1),
      spread: end?.spread ?? 0,
      edges: packets[0].edges,
      warnings,
    };
  } finally {
    for (const packet of packets) packet.free();
  }
}

/** What an absorber reflects of long waves shifts the plateau, by about twice what half its strength takes off that. */
function withHalfAbsorbers(setting: Setting): Setting {
  const { model, hermitian } = setting;
  const hamiltonian = model.hamiltonian.map((term, index) => ({
    ...term,
    coefficient: scaled(plus(term.coefficient, hermitian[index].coefficient), 0.5),
  }));
  return { ...setting, model: { ...model, hamiltonian } };
}

function scheduleOf({ until, every }: RateSettings, beta: number): Schedule {
  const step = every ?? Math.min(beta, until ?? beta) / SAMPLES;
  if (until === undefined)
    return { beta, every: step, until: step * Math.min(MOST_SAMPLES, Math.ceil((LONGEST * beta) / step) + SAMPLES) };
  const count = Math.ceil(until / step - 1e-9);
  if (count > MOST_SAMPLES || count < SAMPLES / 2)
    throw new InputError(
      `A rate needs ${SAMPLES / 2} to ${MOST_SAMPLES} samples in time, and this makes ${count}.`,
      "rate.until",
    );
  return { beta, until, every: until / count };
}

const percent = (part: number): string => `${Number((100 * part).toPrecision(2))} %`;

function remarks(at: string, curve: readonly number[], plateau: Plateau, every: number, absorbs: boolean): string[] {
  const [rough, time] = [roughness(plateau), (plateau.to * every).toPrecision(3)];
  if (!(rough <= NO_PLATEAU && plateau.value > 0))
    return [
      `${at} the flux-side correlation function has no plateau: where it is flattest, before t = ${time} au, it still changes by ${percent(Math.min(rough, 1e6))}. kQr is its value there, and no rate. Give the run more time, a wider grid or an absorber.`,
    ];
  const drift = Math.abs(curve[curve.length - 1] / plateau.value - 1);
  return !absorbs && drift > NO_PLATEAU
    ? [
        `${at} the flux-side correlation function leaves its plateau by ${percent(drift)} after t = ${time} au. That is taken for an echo from the edge of the grid; if it is recrossing, the rate is wrong. An absorber tells them apart.`,
      ]
    : [];
}

export function* thermalRate(
  setting: Setting,
  channels: Channels,
  settings: RateSettings,
  { kelvin, beta, partitionFunction }: Temperature,
  { journal, tolerance }: { journal: Journal; tolerance: number },
): Steps<{ rate: Rate; shares: [Entry, number][]; warnings: string[] }> {
  const { model } = setting;
  const schedule = scheduleOf(settings, beta);
  const { every } = schedule;
  const searches = settings.until === undefined;
  const read = (flux: readonly number[]): Plateau => {
    const curve = integrated(flux, every);
    return searches || !model.hermitian ? windowAt(curve, curve.length - 1) : flattest(curve);
  };
  const lowest = (): readonly Tensor[] =>
    settings.complete
      ? channels.functions(channels.lowest)
      : productOf(model).map((values) => values.copy().scale(1 / values.norm()));
  const search = (share: number, scale: number): Search | undefined =>
    searches ? { aim: share * tolerance, scale } : undefined;
  const { quality, first, error } = yield* journal.calibrate(
    setting,
    SHARES.propagator * tolerance,
    (tried) => contribution(setting, tried, lowest, schedule, search(SHARES.plateau, 0)),
    (a, b) => Math.abs(read(b.flux).value / read(a.flux).value - 1) || 0,
  );
  const parts = [first];
  const total = (): number[] =>
    sequence(Math.max(...parts.map(({ flux }) => flux.length)), (at) =>
      parts.reduce((sum, { flux }) => sum + (flux[at] ?? 0), 0),
    );
  const sizeOf = ({ flux }: Contribution): number =>
    Math.abs(integrated(flux, every)[Math.min(flux.length - 1, searches ? Infinity : read(first.flux).to)]);
  const frontier = new Frontier(channels, beta);
  if (settings.complete) frontier.note(channels.lowest, sizeOf(first));
  let scale = sizeOf(first);
  // Without a plateau there is nothing that more channels could converge.
  const goal = Math.max(SHARES.trace * tolerance, Math.min(0.1, roughness(read(first.flux)) / 10));
  while (frontier.remainder > goal * scale && parts.length < MOST_CHANNELS) {
    const channel = frontier.next;
    const part = yield* journal.entry(() =>
      contribution(setting, quality, () => channels.functions(channel), schedule, search(SHARES.laterPlateau, scale)),
    );
    parts.push(part);
    frontier.note(channel, sizeOf(part));
    scale += sizeOf(part);
  }
  const fluxFlux = total();
  const fluxSide = integrated(fluxFlux, every);
  const found = read(fluxFlux);
  const plateau = searches ? { ...found, spread: parts.reduce((sum, { spread }) => sum + spread, 0) } : found;
  const { value: kQr, from, to } = plateau;
  if (!(scale > 1e-280))
    throw new InputError("The Boltzmann factor underflows. Put the zero of energy near the reactants.", "hamiltonian");
  const doubts = plateau.spread + frontier.remainder + quadratureError(fluxFlux, every, to);
  const isPlateau = roughness(plateau) <= NO_PLATEAU && kQr > 0;
  let reflected = 0;
  if (isPlateau && !model.hermitian && !setting.engine.meanField) {
    const until = (first.flux.length - 1) * every;
    const { flux } = yield* journal.entry(() =>
      contribution(withHalfAbsorbers(setting), quality, lowest, { ...schedule, until }, undefined),
    );
    const shift = (2 * Math.abs(read(flux).value - read(first.flux).value)) / sizeOf(first);
    // A smaller one may be the propagator's own noise.
    if (shift > Math.max(tolerance, FAINT_REFLECTION) + 4 * error) reflected = shift;
  }
  const rate: Rate = {
    temperature: kelvin,
    kQr,
    error: Math.min(1, isPlateau ? error + reflected + doubts / kQr : 1),
    ...(partitionFunction && { Qr: partitionFunction, k: kQr / partitionFunction }),
    ...(isPlateau && { plateau: [from * every, to * every] }),
    channels: parts.length,
    correlation: { time: fluxFlux.map((_, at) => at * every), fluxFlux, fluxSide },
  };
  const at = `At ${Number(kelvin.toPrecision(6))} K`;
  const warnings = remarks(at, fluxSide, plateau, every, !model.hermitian);
  if (reflected > 0)
    warnings.push(
      `${at} the rate depends on the absorber's strength, by about ${percent(reflected)}. Give it a wider grid, and an absorber that rises more slowly.`,
    );
  return { rate, shares: parts.map((part) => [part, sizeOf(part) / scale]), warnings };
}
