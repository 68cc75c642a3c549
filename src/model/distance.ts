// How far two results are apart.

import type { Findings } from "./result.ts";

/** Calls `visit` with the indices of each time that both lists have. */
export function matchTimes(a: readonly number[], b: readonly number[], visit: (i: number, j: number) => void): void {
  const slack = 1e-9 * Math.abs((a.at(-1) ?? 0) - a[0]);
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (Math.abs(a[i] - b[j]) <= slack) visit(i++, j++);
    else if (a[i] < b[j]) i++;
    else j++;
  }
}

/** The largest difference in energies of levels; or, without levels, in populations, autocorrelation and relative response. */
export function distance(a: Findings, b: Findings): number {
  let most = 0;
  const note = (re: number, im = 0): void => {
    most = Math.max(most, Math.sqrt(re * re + im * im));
  };
  const [levels, populations, correlation] = [b.levels, b.populations, b.autocorrelation];
  if (a.levels && levels) {
    for (let i = 0; i < Math.min(a.levels.length, levels.length); i++) note(a.levels[i].energy - levels[i].energy);
    return most;
  }
  for (const [state, series] of (populations && a.populations?.entries()) ?? []) {
    matchTimes(a.time ?? [], b.time ?? [], (i, j) => note(series[i] - (populations?.[state][j] ?? 0)));
  }
  const [response, other] = [a.response, b.response];
  const size = response?.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  if (response && other) matchTimes(a.time ?? [], b.time ?? [], (i, j) => note((response[i] - other[j]) / (size || 1)));
  const own = a.autocorrelation;
  if (own && correlation)
    matchTimes(own.time, correlation.time, (i, j) =>
      note(own.re[i] - correlation.re[j], own.im[i] - correlation.im[j]),
    );
  return most;
}
