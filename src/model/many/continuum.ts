// A spectral density as thousands of lines, fine enough to stand for the continuum. At a temperature, each frequency w
// gets the weight 1 + n(w) and -w the weight n(w): the thermofield double of the bath, which starts in its vacuum
// (Tamascelli, Smirne, Lim, Huelga and Plenio, Phys. Rev. Lett. 123, 090402 (2019)).

import type { Lines } from "../../../bindings/bath.ts";
import { exp, unary } from "../../../bindings/elementary.ts";
import { tridiagonalEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { InputError } from "../errors.ts";
import { sequence, sum } from "../lists.ts";

const ORDER = 8;
/** A panel is halved until its integral changes by less than this part of the whole. */
const PANEL_ERROR = 1e-7;
const MOST_HALVINGS = 24;
const MOST_PANELS = 20_000;
/** The frequencies run this far below and above those that the run resolves. */
const REACH = 1e7;

type Panel = readonly [from: number, to: number];
export type Density = (frequencies: number[]) => ArrayLike<number>;

/** Gauss's rule for a measure of total weight 1, from its recurrence (Golub and Welsch). */
export function gaussRule(diagonal: number[], offDiagonal: number[]): { nodes: number[]; weights: number[] } {
  return scope(() => {
    const { values, vectors } = tridiagonalEigen(diagonal, offDiagonal, 1);
    return { nodes: values, weights: vectors.weights(1) };
  });
}

/** On [-1, 1], with weights that add up to 1. */
export const legendreRule = (order: number): ReturnType<typeof gaussRule> =>
  gaussRule(
    sequence(order, () => 0),
    sequence(order, (k) => (k + 1) / Math.sqrt(4 * (k + 1) * (k + 1) - 1)),
  );

function firstPanels(until: number, bandwidth: number): Panel[] {
  const [width, resolved] = [6 / until, 2 * bandwidth + 60 / until];
  const panels: Panel[] = [[0, width / REACH]];
  for (let from = width / REACH; from < REACH * resolved; from = panels[panels.length - 1][1])
    panels.push([from, from < resolved ? Math.min(4 * from, from + width) : (from < 100 * resolved ? 1.15 : 2) * from]);
  return panels;
}

/** Positive frequencies, with the weights J dw / pi. */
function sampled(density: Density, panels: Panel[], path: string): Lines[] {
  const { nodes, weights } = legendreRule(ORDER);
  const frequencies = panels.flatMap(([from, to]) => nodes.map((x) => (from + to + x * (to - from)) / 2));
  const values = density(frequencies);
  const odd = frequencies.findIndex((_, at) => !(values[at] >= 0 && values[at] < Infinity));
  if (odd >= 0)
    throw new InputError(
      `A spectral density must be finite and not negative, but it is ${values[odd]} at ${frequencies[odd].toPrecision(3)} au.`,
      path,
    );
  return panels.map(([from, to], panel) => ({
    frequencies: frequencies.slice(ORDER * panel, ORDER * (panel + 1)),
    weights: weights.map((weight, at) => (weight * (to - from) * values[ORDER * panel + at]) / Math.PI),
  }));
}

export const reorganisationOf = ({ frequencies, weights }: Lines): number =>
  weights.reduce((sum, weight, line) => sum + weight / frequencies[line], 0);

/** The bath at 0 K. */
export function continuum(density: Density, until: number, bandwidth: number, path: string): Lines {
  const done: Lines[] = [];
  let panels = firstPanels(until, bandwidth);
  let whole = sampled(density, panels, path);
  const parts = whole.map(reorganisationOf);
  const total = sum(parts);
  if (parts[parts.length - 1] > 1e-4 * total)
    throw new InputError("This spectral density needs a cutoff: its reorganisation energy is infinite.", path);
  for (let round = 0; panels.length > 0; round++) {
    if (done.length + panels.length > MOST_PANELS)
      throw new InputError("This spectral density has too much structure for so long a run.", path);
    const halves = panels.flatMap(([from, to]): Panel[] => [
      [from, (from + to) / 2],
      [(from + to) / 2, to],
    ]);
    const finer = sampled(density, halves, path);
    const settled = whole.map((lines, at) => {
      const change = reorganisationOf(lines) - reorganisationOf(finer[2 * at]) - reorganisationOf(finer[2 * at + 1]);
      return round === MOST_HALVINGS || Math.abs(change) <= PANEL_ERROR * total;
    });
    done.push(...whole.filter((_, at) => settled[at]));
    [panels, whole] = [halves.filter((_, at) => !settled[at >> 1]), finer.filter((_, at) => !settled[at >> 1])];
  }
  return { frequencies: done.flatMap((lines) => lines.frequencies), weights: done.flatMap((lines) => lines.weights) };
}

/** Bose's n, without the cancellation in exp(x) - 1. */
export function occupation(frequency: number, thermalEnergy: number): number {
  const half = frequency / (2 * thermalEnergy);
  return exp(-half) / (2 * unary("sinh", half));
}

export function thermalised({ frequencies, weights }: Lines, thermalEnergy: number): Lines {
  const quanta = frequencies.map((frequency) => occupation(frequency, thermalEnergy));
  return {
    frequencies: [...frequencies, ...frequencies.map((frequency) => -frequency)],
    weights: [1, 0].flatMap((vacuum) => weights.map((weight, line) => weight * (vacuum + quanta[line]))),
  };
}
