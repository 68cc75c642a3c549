// What a run of identical particles has beyond the usual, in words and tables.

import type { Result } from "../model/result.ts";
import type { Column } from "./csv.ts";
import { counted, type Display, printRounded } from "./display.ts";

const SHOWN_OCCUPATIONS = 4;

/** Rows of a name and a text. */
export function particleFacts({ particles, metrology, naturalPopulations = [], time }: Result): string[][] {
  if (!particles) return [];
  const when = time ? " at the end" : "";
  const who = particles.species.map(({ name, statistics, particles: count, orbitals }, _, { length }) => {
    const kind = counted(count, statistics.slice(0, -1));
    return `${length > 1 ? `${name}: ` : ""}${kind} in ${counted(orbitals, "orbital")}`;
  });
  const occupations = naturalPopulations.map(({ species, values }, _, { length }) => {
    const shown = values[values.length - 1].slice(0, SHOWN_OCCUPATIONS).map((value) => printRounded(value, 6));
    return `${length > 1 ? `${species}: ` : ""}${shown.join(", ")}`;
  });
  const { parameter, quantumFisher, classicalFisher, estimate } = metrology ?? {};
  const information = [
    ["quantum", quantumFisher?.at(-1)],
    ["classical", classicalFisher?.at(-1)],
  ].flatMap(([kind, value]) => (typeof value === "number" ? `${printRounded(value, 6)} ${kind}` : []));
  const shots = estimate?.histogram.reduce((sum, count) => sum + count) ?? 0;
  const spread = estimate?.deviation === undefined ? "" : ` +- ${printRounded(estimate.deviation, 2)}`;
  return [
    ["particles", `${who.join("; ")}; ${counted(particles.configurations, "configuration")}`],
    ["occupations", `${occupations.join("; ")}${when}`],
    ["Fisher", information.length > 0 ? `${information.join(", ")}, for ${parameter} in au${when}` : ""],
    [
      "estimate",
      estimate ? `${parameter} = ${printRounded(estimate.value, 6)}${spread} au, from ${counted(shots, "shot")}` : "",
    ],
  ].filter(([, text]) => text);
}

/** `time` is the column of the result's times. */
export function particleTables(
  { particles, metrology }: Result,
  time: Column,
  { energy }: Display,
): [string, Column[]][] {
  const { parameter, quantumFisher, classicalFisher, counts, estimate } = metrology ?? {};
  const { pairs = [], remnants, grid } = particles ?? {};
  const information: Column[] = [
    ["quantum Fisher information (au)", quantumFisher ?? []],
    ["classical Fisher information (au)", classicalFisher ?? []],
  ];
  const tables: Record<string, Column[] | undefined> = {
    fisher: (quantumFisher ?? classicalFisher) && [time, ...information.filter(([, cells]) => cells.length > 0)],
    counts: counts && [
      [time[0], counts.flatMap((row, index) => row.map(() => time[1][index]))],
      ["count", counts.flatMap((row) => [...row.keys()])],
      ["probability", counts.flat()],
    ],
    likelihood: estimate && [
      [`${parameter} (au)`, estimate.likelihood.values],
      ["logarithm of the likelihood", estimate.likelihood.logarithm],
    ],
    remnants: remnants && [
      ...(particles?.species ?? []).map(({ name }, at): Column => [name, remnants.map((own) => own.particles[at])]),
      ["probability", remnants.map(({ probability }) => probability)],
      [`energy (${energy.name})`, remnants.map((own) => own.energy * energy.scale)],
      ["purity", remnants.map(({ purity }) => purity)],
    ],
  };
  const points = grid?.points.length === 1 ? grid.points[0] : undefined;
  const ofPairs = pairs.flatMap(({ species, density, correlation }): [string, Column[]][] => {
    if (!points) return [];
    const columns: Column[] = [
      [`${grid?.modes[0]} (au)`, points.flatMap((x) => points.map(() => x))],
      [`${grid?.modes[0]}' (au)`, points.flatMap(() => points)],
      ["density of pairs", density.flat()],
      ["correlation", correlation.flat()],
    ];
    return [[`pairs-${species.join("-")}`, columns]];
  });
  return [...Object.entries(tables).filter((entry): entry is [string, Column[]] => entry[1] !== undefined), ...ofPairs];
}

/** By their names in the .npz file. */
export function particleArrays({ particles, metrology }: Result): [string, number[] | number[][]][] {
  const { quantumFisher, classicalFisher, counts, estimate } = metrology ?? {};
  const arrays: [string, number[] | number[][] | undefined][] = [
    ["quantum_fisher", quantumFisher],
    ["classical_fisher", classicalFisher],
    ["counts", counts],
    ["likelihood", estimate && [estimate.likelihood.values, estimate.likelihood.logarithm]],
    ...(particles?.pairs ?? []).flatMap(({ species, density, correlation }): [string, number[][]][] => [
      [`pairs_${species.join("_")}`, density],
      [`pair_correlation_${species.join("_")}`, correlation],
    ]),
  ];
  return arrays.flatMap(([name, values]) => (values ? [[name, values]] : []));
}
