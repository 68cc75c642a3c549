// One result from that of a run and that of its continuation.

import type { ComplexSeries, Findings, Result } from "../model/result.ts";
import { fingerprint } from "./fingerprint.ts";

/** The later series begins with the last time of the earlier one. */
const joined = <Item>(earlier: readonly Item[] = [], later: readonly Item[] = []): Item[] => [
  ...earlier,
  ...later.slice(1),
];

const eachJoined = <Item>(earlier: Item[][] = [], later: Item[][] = []): Item[][] =>
  earlier.map((series, index) => joined(series, later[index]));

const complexJoined = (earlier: ComplexSeries, later: ComplexSeries): ComplexSeries => ({
  re: joined(earlier.re, later.re),
  im: joined(earlier.im, later.im),
});

function namedJoined(
  earlier: Record<string, ComplexSeries> | undefined,
  later: Record<string, ComplexSeries> = {},
): Record<string, ComplexSeries> | undefined {
  return (
    earlier &&
    Object.fromEntries(Object.entries(earlier).map(([name, series]) => [name, complexJoined(series, later[name])]))
  );
}

/** Both are of one job. Errors add, since time evolution neither shrinks nor enlarges what was wrong before. */
export function joinResults(earlier: Result, later: Result): Result {
  const natural = earlier.naturalPopulations?.flatMap(({ modes, values }) => {
    const next = later.naturalPopulations?.find((other) => other.modes.toSorted().join() === modes.toSorted().join());
    if (!next) return [];
    const width = Math.max(values[0].length, next.values[0].length);
    return {
      modes,
      values: joined(values, next.values).map((row) => Array.from({ length: width }, (_, index) => row[index] ?? 0)),
    };
  });
  const lost =
    natural?.length !== earlier.naturalPopulations?.length
      ? ["The tree has changed, so only the bonds that both trees have keep their natural populations."]
      : [];
  const series: Findings = {
    time: joined(earlier.time, later.time),
    norm: joined(earlier.norm, later.norm),
    energy: joined(earlier.energy, later.energy),
    populations: eachJoined(earlier.populations, later.populations),
    expectations: namedJoined(earlier.expectations, later.expectations),
    crossCorrelations: namedJoined(earlier.crossCorrelations, later.crossCorrelations),
    autocorrelation: earlier.autocorrelation &&
      later.autocorrelation && {
        time: joined(earlier.autocorrelation.time, later.autocorrelation.time),
        ...complexJoined(earlier.autocorrelation, later.autocorrelation),
      },
    naturalPopulations: natural,
    moments: earlier.moments?.map((moments, index) => {
      const keys = ["position", "positionSpread", "conjugate", "conjugateSpread"] as const;
      return {
        ...moments,
        ...Object.fromEntries(keys.map((key) => [key, joined(moments[key], later.moments?.[index][key])])),
      };
    }),
    densities: earlier.densities?.map((density, index) => ({
      ...density,
      values: eachJoined(density.values, later.densities?.[index].values),
    })),
    flux: earlier.flux?.map(({ modes, rate, absorbed }, index) => {
      const next = later.flux?.[index];
      const totals = next?.absorbed.map((values, state) =>
        values.map((value) => value + (absorbed[state].at(-1) ?? 0)),
      );
      return { modes, rate: eachJoined(rate, next?.rate), absorbed: eachJoined(absorbed, totals) };
    }),
    warnings: [...new Set([...earlier.warnings, ...later.warnings, ...lost])],
  };
  const [before, after] = [earlier.error, later.error];
  const error = before &&
    after && {
      ...after,
      estimate: before.estimate + after.estimate,
      kind: after.kind === "bound" ? before.kind : after.kind,
    };
  return { ...later, ...series, error, fingerprint: fingerprint(series) };
}
