// What a result says in words and single numbers, for the terminal and for pages.

import type { ErrorEstimate, Result } from "../model/result.ts";
import { counted, type Display, displayUnit, printDuration, printRounded } from "./display.ts";
import { rotationFacts } from "./line-list.ts";
import { particleFacts } from "./particles.ts";

const MOST_STATES = 6;

const KINDS: Record<ErrorEstimate["kind"], string> = {
  bound: "a bound",
  comparison: "from comparison with coarser runs",
  convergence: "from the rate of convergence",
  sampling: "three standard errors and the step's error, but not the error of the method itself",
  perturbation: "a guess from the last order of perturbation theory",
};
export function printError({ error, levels, rates, response }: Result, { level }: Display): string | undefined {
  if (!error) return undefined;
  const size = (value: number): string =>
    levels ? `${printRounded(value * level.scale, 2)} ${level.name}` : printRounded(value, 2);
  const asked = error.tolerance === undefined ? "" : `; tolerance ${size(error.tolerance)}`;
  return `${size(error.estimate)} in ${levels ? "energies" : rates ? "the rates, relative" : response ? "the response, over its largest value" : "populations and autocorrelation"} (${KINDS[error.kind]})${asked}`;
}

/** Rows of a name and a text. */
export function factsOf(result: Result, display: Display, seconds?: number): string[][] {
  const { time, norm, energy, populations = [], states = [], levels, molecule, points, flux = [] } = result;
  const rows = [["method", seconds === undefined ? result.method : `${result.method}, in ${printDuration(seconds)}`]];
  const add = (name: string, text: string | undefined): unknown => text && rows.push([name, text]);
  const last = (series: readonly number[]): string => printRounded(series[series.length - 1], 6);
  if (time && norm && energy && !levels) {
    const span = [time[0], time[time.length - 1]].map((at) => printRounded(at * display.time.scale, 6));
    const [before, after] = [energy[0], energy[energy.length - 1]].map((at) =>
      printRounded(at * display.energy.scale, 7),
    );
    add("time", `${span.join(" to ")} ${display.time.name}, ${counted(time.length, "output")}`);
    add("energy", `${before} ${display.energy.name} at the start, ${after} at the end`);
    add("norm", `${last(norm)} at the end`);
    if (populations.length > 1 && populations.length <= MOST_STATES)
      add(
        "populations",
        `${populations.map((series, state) => `${states[state]}: ${last(series)}`).join(", ")} at the end`,
      );
  }
  rows.push(...particleFacts(result));
  for (const { modes, absorbed } of flux)
    add(
      "absorbed",
      `${printRounded(
        absorbed.reduce((sum, series) => sum + series[series.length - 1], 0),
        6,
      )} along ${modes.join(", ")}`,
    );
  if (molecule) {
    const wavenumbers = (values: number[], decimals: number): string =>
      `${values.map((value) => (value * displayUnit("cm-1").scale).toFixed(decimals)).join(", ")} cm-1`;
    add("hamiltonian", molecule.description);
    add("harmonic", wavenumbers(molecule.frequencies, 1));
    add("rotational", molecule.rotationalConstants && wavenumbers(molecule.rotationalConstants, 4));
  }
  rows.push(...rotationFacts(result, display.level));
  add(
    "grids",
    points &&
      Object.entries(points)
        .map(([mode, count]) => `${mode}: ${count} points`)
        .join(", "),
  );
  for (const { modes, terms, largest, rms, evaluations } of result.fit ?? []) {
    const [most, mean] = [largest, rms].map((error) => printRounded(error * display.level.scale, 2));
    add(
      "fit",
      `${counted(terms, "term")} in ${modes.join(", ")}; errors up to ${most}, rms ${mean} ${display.level.name}${evaluations ? " at sample points" : ""}`,
    );
  }
  const { ensemble, basis } = result;
  if (ensemble) {
    const { trajectories, failed, seed, step, temperature, sign } = ensemble;
    const parts = [
      `${trajectories}, seed ${seed}`,
      failed > 0 && `${failed} failed`,
      step && `${result.gaps ? "interval" : "step"} ${printRounded(step * display.time.scale, 3)} ${display.time.name}`,
      temperature && `${printRounded(temperature, 5)} K`,
      sign && `mean sign ${printRounded(sign, 3)}`,
    ];
    add(result.gaps ? "snapshots" : basis ? "samples" : "trajectories", parts.filter(Boolean).join(", "));
  }
  add("basis", basis && `${counted(basis.functions, "function")}, ${basis.rank} independent`);
  add("error", printError(result, display));
  add("fingerprint", result.fingerprint);
  return rows;
}
