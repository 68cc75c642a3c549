// The charts of identical particles, and of what can be measured with them.

import { densityOf } from "../../analysis/orbitals.ts";
import type { MetrologyReport, ParticlesReport } from "../../model/keys/particles.ts";
import { sum } from "../../model/lists.ts";
import type { Chart, Curve, Sheet } from "./chart.ts";

type Charts = (Chart | false | undefined)[];

/** Where the density of pairs is a smaller part of its peak, their correlation is of no interest. */
const THIN = 1e-3;
/** Of the logarithm of a likelihood, below its peak. */
const DEEPEST = 30;

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

function pairChart(x: number[], mode: string, pairs: NonNullable<ParticlesReport["pairs"]>[0]): Chart {
  const { species, density, correlation } = pairs;
  const marginal = density.map(sum);
  const peak = marginal.indexOf(largest(marginal));
  const partners = x.map((_, point) => sum(density.map((row) => row[point])));
  const least = THIN * largest(partners);
  const kept = [...x.keys()].filter((point) => partners[point] > least);
  const curve = (name: string, first: (point: number) => number): Curve => ({
    name,
    x: kept.map((point) => x[point]),
    y: kept.map((point) => correlation[first(point)][point]),
  });
  return {
    id: `pairs:${species}`,
    title: `Pair correlation of ${[...new Set(species)].join(" and ")}`,
    x: { name: `${mode}'`, unit: "au" },
    y: { name: "g2", range: [0, 1] },
    curves: [curve(`${mode} = ${Number(x[peak].toPrecision(3))}`, () => peak), curve(`${mode} = ${mode}'`, (at) => at)],
  };
}

export function particleCharts(
  { species, passes = [], pairs = [], remnants = [], grid }: ParticlesReport,
  sheet: Sheet,
): Charts {
  const changed = passes.filter(({ change }) => change);
  const { level } = sheet.display;
  const [scale, unit] = sheet.result.levels ? [level.scale, level.name] : [1, undefined];
  const convergence: Chart = {
    id: "orbitals",
    title: "Convergence in the orbitals",
    x: { name: "orbitals" },
    y: { name: "change", unit, log: true },
    curves: [
      {
        name: "change",
        x: changed.map(({ orbitals }) => sum(orbitals)),
        y: changed.map(({ change = 0 }) => change * scale),
        style: "points",
      },
    ],
    minor: true,
  };
  if (grid?.modes.length !== 1) return [changed.length > 1 && convergence];
  const [[mode], [x], [weights]] = [grid.modes, grid.points, grid.weights];
  const curves = remnants.flatMap(({ particles, naturalOrbitals }) =>
    naturalOrbitals.flatMap((orbitals, index) => {
      if (orbitals.length === 0) return [];
      const name = species.length > 1 ? `${species[index].name} of ${particles.join(" + ")}` : `${particles[0]} left`;
      return { name, x, y: densityOf(orbitals, weights) };
    }),
  );
  return [
    ...pairs.map((own) => pairChart(x, mode, own)),
    {
      id: "remnants",
      title: "What remains at the end",
      x: { name: mode, unit: "au" },
      y: { name: "density", unit: "1/au" },
      curves,
    },
    changed.length > 1 && convergence,
  ];
}

export function metrologyCharts(report: MetrologyReport, { overTime }: Sheet): Charts {
  const { parameter = "", quantumFisher, classicalFisher, counts, estimate } = report;
  const information = Object.entries({ quantum: quantumFisher, classical: classicalFisher }).flatMap(([name, y]) =>
    y ? { name, y } : [],
  );
  const last = counts?.at(-1) ?? [];
  const x = [...last.keys()];
  const shots = sum(estimate?.histogram ?? []);
  const found: Curve[] = estimate
    ? [{ name: "found", x, y: estimate.histogram.map((times) => times / shots), style: "points" }]
    : [];
  const { values = [], logarithm = [] } = estimate?.likelihood ?? {};
  const top = largest(logarithm);
  const likely = logarithm.map((height) => height > top - DEEPEST);
  const near = (series: number[]): number[] =>
    series.slice(Math.max(0, likely.indexOf(true) - 1), likely.lastIndexOf(true) + 2);
  return [
    overTime("fisher", `Fisher information for ${parameter}`, { name: "information", unit: "au" }, information),
    counts && {
      id: "counts",
      title: `Particles in the region${counts.length > 1 ? " at the end" : ""}`,
      x: { name: "count" },
      y: { name: "probability" },
      curves: [{ name: "probability", x, y: last, style: "sticks" }, ...found],
    },
    estimate && {
      id: "likelihood",
      title: `Likelihood of ${parameter}`,
      x: { name: parameter, unit: "au" },
      y: { name: "logarithm, from the peak" },
      curves: [
        {
          name: "likelihood",
          x: near(values),
          y: near(logarithm).map((y) => Math.max(-DEEPEST, y - top)),
        },
      ],
    },
  ];
}
