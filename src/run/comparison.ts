// How far the runs of one job are from the most exact of them.

import type { Compared, ComparisonTable } from "../model/comparison.ts";
import { matchTimes } from "../model/distance.ts";
import { largestMagnitude } from "../model/lists.ts";
import type { Result } from "../model/result.ts";

export interface TimedRun {
  result: Result;
  seconds: number;
}

/** The methods that stay wrong however far they are converged, the most trusted first. */
const APPROXIMATE = ["vpt2", "cc-tdscf", "gdtwa", "vscf", "tdh", "x-tdh", "ehrenfest", "mv-rpmd"];
/** Two static bases may be wrong alike, so such an estimate counts as larger. */
const DISTRUST: Record<string, number> = { "guided-basis": 10, icwf: 10 };
const MOST_VALUES = 4;

interface Series {
  name: string;
  x: number[];
  y: number[];
  im?: number[];
}

/** Each quantity as series; none where a result lacks it, or where it says nothing. */
const QUANTITIES: Record<Compared, (result: Result) => Series[]> = {
  levels: ({ levels }) => {
    const y = (levels ?? []).flatMap(({ energy, spurious }) => (spurious ? [] : energy));
    return y.length > 0 ? [{ name: "level", x: [...y.keys()], y }] : [];
  },
  rates: ({ rates }) => {
    const sorted = (rates ?? []).toSorted((a, b) => a.temperature - b.temperature);
    return sorted.length > 0
      ? [{ name: "k Qr", x: sorted.map((rate) => rate.temperature), y: sorted.map(({ kQr }) => kQr) }]
      : [];
  },
  absorption: ({ absorption }) =>
    absorption ? [{ name: "cross section", x: absorption.energy, y: absorption.crossSection }] : [],
  populations: ({ time = [], populations = [], states = [] }) =>
    populations.length > 1 || populations[0]?.some((value) => value < 0.999)
      ? populations.map((y, state) => ({ name: `P(${states[state]})`, x: time, y }))
      : [],
  autocorrelation: ({ autocorrelation: own }) => (own ? [{ name: "|C|", x: own.time, y: own.re, im: own.im }] : []),
  expectations: ({ time = [], expectations = {} }) =>
    Object.entries(expectations).map(([name, { re }]) => ({ name: `<${name}>`, x: time, y: re })),
  energy: ({ time = [], energy }) => (energy ? [{ name: "energy", x: time, y: energy }] : []),
};

const sizes = ({ y, im }: Series): number[] => (im ? y.map((re, at) => Math.sqrt(re * re + im[at] * im[at])) : y);

/** Spectra have energies of their own, so one is read between its points; beyond them it is 0. */
function spectralDistance(own: Series, other: Series): number {
  const gaps = (a: Series, b: Series): number[] =>
    a.x.map((energy, at) => {
      const place = ((energy - b.x[0]) / (b.x[b.x.length - 1] - b.x[0])) * (b.x.length - 1);
      if (place < -1e-6 || place > b.x.length - 1 + 1e-6) return a.y[at];
      const low = Math.max(0, Math.min(b.x.length - 2, Math.floor(place)));
      return a.y[at] - b.y[low] - (place - low) * (b.y[low + 1] - b.y[low]);
    });
  return (
    Math.max(largestMagnitude(gaps(own, other)), largestMagnitude(gaps(other, own))) / (largestMagnitude(other.y) || 1)
  );
}

function distanceOf(quantity: Compared, own: Series, other: Series | undefined): number {
  if (!other) return 0;
  if (quantity === "absorption") return spectralDistance(own, other);
  let most = 0;
  matchTimes(own.x, other.x, (i, j) => {
    const [re, im] = [own.y[i] - other.y[j], (own.im?.[i] ?? 0) - (other.im?.[j] ?? 0)];
    most = Math.max(most, Math.sqrt(re * re + im * im) / ((quantity === "rates" && Math.abs(other.y[j])) || 1));
  });
  return most;
}

function summaryOf(quantity: Compared, all: readonly Series[], end: number): [label: string, value: number][] {
  const [{ x, y }] = all;
  if (quantity === "absorption") return [["highest peak", x[y.indexOf(y.reduce((a, b) => Math.max(a, b)))]]];
  if (quantity === "levels") return y.map((value, at) => [`level ${at}`, value]);
  if (quantity === "rates") return y.map((value, at) => [`k Qr at ${x[at]} K`, value]);
  return all.map((series) => [
    `last ${series.name}`,
    sizes(series)[series.x.findLastIndex((at) => at <= end * (1 + 1e-9))],
  ]);
}

/** Undefined if the results have nothing in common. */
export function comparison(runs: readonly TimedRun[]): ComparisonTable | undefined {
  const quantity = (Object.keys(QUANTITIES) as Compared[]).find((name) =>
    runs.every(({ result }) => QUANTITIES[name](result).length > 0),
  );
  if (!quantity || runs.length === 0) return undefined;
  const rank = ({ result }: TimedRun): number => APPROXIMATE.indexOf(result.method);
  const doubt = ({ result }: TimedRun): number => (DISTRUST[result.method] ?? 1) * (result.error?.estimate ?? 1);
  const reference = runs.indexOf(runs.toSorted((a, b) => rank(a) - rank(b) || doubt(a) - doubt(b))[0]);
  const all = runs.map(({ result }) => QUANTITIES[quantity](result));
  const end = Math.min(...all.map(([{ x }]) => x[x.length - 1]));
  const summaries = all.map((series) => summaryOf(quantity, series, end).slice(0, MOST_VALUES));
  const distances = all.map((own) => own.map((series, at) => distanceOf(quantity, series, all[reference][at])));
  // The series in which the methods differ most; of equals, the one that begins highest.
  const worst = all[reference].map((_, at) => largestMagnitude(distances.map((own) => own[at] ?? 0)));
  const candidates = [...worst.keys()].filter((at) => worst[at] >= 0.99 * largestMagnitude(worst));
  const [shown] = candidates.toSorted((a, b) => all[reference][b].y[0] - all[reference][a].y[0]);
  return {
    quantity,
    reference,
    exact: rank(runs[reference]) < 0,
    labels: summaries[reference].map(([label]) => label),
    plotted: all[reference][shown].name,
    rows: runs.map(({ result, seconds }, row) => {
      const series = all[row][shown] ?? all[row][0];
      return {
        method: result.method,
        seconds,
        ...(row !== reference && { distance: largestMagnitude(distances[row]) }),
        ...(result.error && { error: result.error.estimate }),
        values: summaries[row].map(([, value]) => value),
        curve: { x: series.x, y: sizes(series) },
      };
    }),
  };
}
