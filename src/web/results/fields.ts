// The charts of each field of a result. A field without an entry here is drawn by its shape.

import { scaledBy } from "../../formats/csv.ts";
import type { Display } from "../../formats/display.ts";
import { infraredBands, lowestOf } from "../../formats/level-table.ts";
import { branchesOf } from "../../formats/line-list.ts";
import type { Result } from "../../model/result.ts";
import { chartsByShape } from "./by-shape.ts";
import { type Chart, type Curve, columnsOf, legible, modulus, partsOf, type Sheet, sheetOf } from "./chart.ts";
import { metrologyCharts, particleCharts } from "./particles.ts";
import type { Shown, Stage } from "./shown.ts";

type Charts = (Chart | false | undefined)[];
type Fields = { [Field in keyof Result]?: (value: NonNullable<Result[Field]>, sheet: Sheet) => Charts };

const stateName = ({ result }: Sheet, state: number): string => result.states?.[state] ?? String(state + 1);

const byState = (sheet: Sheet, series: number[][], scale = 1): Omit<Curve, "x">[] =>
  series.map((y, state) => ({ name: stateName(sheet, state), y: scaledBy(y, scale) }));

const energyAxis = ({ energy }: Display): Chart["x"] => ({ name: "energy", unit: energy.name });

/** In the order in which they are shown. */
const FIELDS: Fields = {
  populations: (series, sheet) => [
    (series.length > 1 || series[0]?.some((value) => Math.abs(value - 1) > 1e-3)) &&
      sheet.overTime(
        "populations",
        "Populations",
        { name: "population", range: [0, 1] },
        byState(sheet, series).map((curve, state) => ({
          ...curve,
          errors: sheet.result.standardErrors?.populations?.[state],
        })),
      ),
  ],

  absorption: ({ energy, crossSection }, { display }) => [
    {
      id: "spectrum:absorption",
      title: "Absorption",
      x: energyAxis(display),
      y: { name: "cross section", unit: "bohr²" },
      curves: [{ name: "cross section", x: scaledBy(energy, display.energy.scale), y: crossSection }],
    },
  ],

  response: (y, { overTime }) => [
    overTime("response", "Response of the dipole", { name: "response", unit: "au" }, [{ name: "response", y }], true),
  ],

  gaps: (all, { overTime, display: { energy: unit } }) => {
    const series = all.map((gaps, index) => ({ name: `gap ${index + 1}`, y: scaledBy(gaps, unit.scale) }));
    return [overTime("gaps", "Mean gaps in the solvent", { name: "gap", unit: unit.name }, series)];
  },

  populationSpread: (series, sheet) => [
    sheet.overTime(
      "populationSpread",
      "Spread among the snapshots",
      { name: "standard deviation" },
      byState(sheet, series),
      true,
    ),
  ],

  rates: (rates, { display }) => {
    const sorted = rates.toSorted((a, b) => b.temperature - a.temperature);
    const known = sorted.every(({ k }) => k !== undefined);
    const y = sorted.map(({ k, kQr }) => (known ? (k ?? 0) : kQr));
    const name = known ? "k" : "k Qr";
    const x = sorted.map(({ temperature }) => 1000 / temperature);
    const errors = y.map((value, index) => value * sorted[index].error);
    return [
      rates.length > 0 && {
        id: `rates:${name}`,
        title: "Thermal rates",
        x: { name: "1000 / T", unit: "1/K" },
        y: { name, unit: "au", log: true },
        curves: [{ name, x, y, errors, style: "points" }],
      },
      {
        id: "rates:plateau",
        title: "Flux-side correlation",
        x: { name: "time", unit: display.time.name },
        y: { name: "C(t) / k Qr" },
        curves: rates.map(({ temperature, kQr, correlation: { time, fluxSide } }) => ({
          name: `${Number(temperature.toPrecision(5))} K`,
          x: scaledBy(time, display.time.scale),
          y: scaledBy(fluxSide, 1 / kQr),
        })),
      },
    ];
  },

  cumulativeProbability: ({ energy, values, errors }, { display }) => [
    {
      id: "cumulativeProbability",
      title: "Cumulative reaction probability",
      x: energyAxis(display),
      y: { name: "N(E)", range: [0, 1] },
      curves: [{ name: "N(E)", x: scaledBy(energy, display.energy.scale), y: values, errors }],
    },
  ],

  levels: (levels, { display: { level: unit } }) => {
    const bands = levels.length > 0 ? infraredBands(levels, unit) : { x: [], y: [] };
    const weighted = levels.filter(({ weight }) => weight !== undefined);
    const x = { name: "energy above the lowest level", unit: unit.name };
    const above = weighted.map(({ energy }) => (energy - lowestOf(levels).energy) * unit.scale);
    return [
      {
        id: "spectrum:infrared",
        title: "Infrared spectrum",
        x,
        y: { name: "band strength", unit: "km/mol" },
        curves: [{ name: "bands", ...bands, style: "sticks" }],
      },
      {
        id: "spectrum:weights",
        title: "Weights of the levels in the start",
        x,
        y: { name: "weight" },
        curves: [{ name: "weight", x: above, y: weighted.map(({ weight = 0 }) => weight), style: "sticks" }],
      },
    ];
  },

  lineList: (list, { display: { level: unit } }) => {
    const { unit: strength, branches } = branchesOf(list, unit);
    return [
      {
        id: `spectrum:lines in ${strength}`,
        title: `Lines at ${Number(list.temperature.toPrecision(5))} K`,
        x: { name: "energy", unit: unit.name },
        y: { name: "intensity", unit: strength },
        curves: branches.map((branch) => ({ ...branch, style: "sticks" })),
      },
    ];
  },

  rotation: ({ perturbation: { order, series } = { order: 0, series: [] } }, { display: { level: unit } }) => [
    {
      id: "series",
      title: "Terms of the perturbation series",
      x: { name: "J" },
      y: { name: "largest shift of a level", unit: unit.name, log: true },
      curves: Array.from({ length: Math.max(0, order - 1) }, (_, at) => ({
        name: `order ${at + 2}`,
        x: series.map(({ J }) => J),
        y: series.map(({ terms }) => terms[at + 1] * unit.scale),
      })),
      minor: true,
    },
  ],

  metrology: metrologyCharts,

  expectations: (all, { overTime }) => {
    const named = Object.entries(all).map(([name, series]) => ({ key: name, name: `⟨${name}⟩`, series }));
    // They seldom share a scale, so each has its own plot while they are few.
    if (named.length <= 2)
      return named.map(({ key, name, series }) =>
        overTime(`expectations:${key}`, `Expectation ${name}`, { name, unit: "au" }, partsOf(name, series)),
      );
    const parts = named.flatMap(({ name, series }) => partsOf(name, series));
    return [overTime("expectations", "Expectations", { name: "mean", unit: "au" }, parts)];
  },

  flux: (all, sheet) =>
    all.flatMap(({ modes, absorbed, spectrum }): Charts => {
      const { energy: unit } = sheet.display;
      const title = `Absorbed along ${modes.join(", ")}`;
      const x = scaledBy(spectrum?.energy ?? [], unit.scale);
      return [
        sheet.overTime(`flux:${modes}`, title, { name: "probability" }, byState(sheet, absorbed)),
        spectrum && {
          id: `flux:${modes} spectrum`,
          title: `${title}, by energy`,
          x: energyAxis(sheet.display),
          y: { name: "probability", unit: `1/${unit.name}` },
          curves: byState(sheet, spectrum.values, 1 / unit.scale).map((curve) => ({ ...curve, x })),
        },
      ];
    }),

  autocorrelation: (series, { display: { time } }) => [
    {
      id: "autocorrelation",
      title: "Autocorrelation",
      x: { name: "time", unit: time.name },
      y: { name: "|C(t)|", range: [0, 1] },
      curves: [{ name: "|C|", x: scaledBy(series.time, time.scale), y: modulus(series) }],
      minor: true,
    },
  ],

  crossCorrelations: (all, { overTime }) => {
    const series = Object.entries(all).map(([name, values]) => ({ name, y: modulus(values) }));
    return [overTime("crossCorrelations", "Cross-correlations", { name: "|overlap|" }, series)];
  },

  naturalPopulations: (all, { overTime }) => {
    if (all.length > 3) {
      const series = all.map(({ modes, species, values }) => ({
        name: species ?? modes.join(" "),
        y: values.map((row) => 1 - row[0]),
      }));
      return [overTime("naturalPopulations", "Weight beyond the first natural orbital", { name: "weight" }, series)];
    }
    return all.map(({ modes, species, values }): Chart => {
      const title = `Natural populations of ${species ?? modes.join(", ")}`;
      const [id, y] = [`naturalPopulations:${species ?? modes}`, { name: "population", log: true }];
      // A ground state has no times, so its populations stand side by side.
      const held = values.length === 1 && values[0].filter((value) => value > 1e-14);
      if (held && species)
        return {
          id,
          title,
          x: { name: "orbital" },
          y,
          curves: [{ name: species, x: held.map((_, at) => at + 1), y: held, style: "points" }],
        };
      const series = columnsOf(values).map((y, index) => ({ name: String(index + 1), y }));
      return overTime(id, title, y, series.slice(0, 8));
    });
  },

  particles: particleCharts,

  moments: (all, { overTime }) => [
    overTime(
      "moments:position",
      "Mean positions",
      { name: "position", unit: "au" },
      all.map(({ mode, position }) => ({ name: mode, y: position })),
    ),
    overTime(
      "moments:spread",
      "Widths",
      { name: "standard deviation", unit: "au" },
      all.map(({ mode, positionSpread }) => ({ name: mode, y: positionSpread })),
      true,
    ),
  ],

  packets: (packets, sheet) => {
    const series = packets.flatMap(({ populations }, index) =>
      byState(sheet, populations).map(({ name, y }) => ({ name: `packet ${index + 1}, ${name}`, y })),
    );
    return [sheet.overTime("packets", "Populations of the packets", { name: "population", range: [0, 1] }, series)];
  },

  iterations: (steps, { display: { level: unit } }) => {
    const x = steps.map((_, index) => index);
    const curves = columnsOf(steps.map(({ energies }) => energies)).map((energies, level) => ({
      name: `level ${level}`,
      x,
      y: energies.map((energy) => Math.abs(energy - (energies.at(-1) ?? 0)) * unit.scale),
    }));
    const y = { name: "distance from the last energy", unit: unit.name, log: true };
    return [
      steps.length > 2 && { id: "iterations", title: "Convergence", x: { name: "iteration" }, y, curves, minor: true },
    ];
  },

  energy: (energy, { overTime, display: { energy: unit }, result }) => {
    const series = [{ name: "⟨H⟩", y: scaledBy(energy, unit.scale) }];
    return [overTime("energy", "Energy", { name: "energy", unit: unit.name }, series, !result.levels)];
  },
};

/** They have views of other kinds, or stand among the facts. */
const NOT_CHARTED: ReadonlySet<string> = new Set<keyof Result>([
  "time",
  "norm",
  "densities",
  "wavefunction",
  "diagnostics",
  "standardErrors",
  "tree",
  "mctdh",
  "molecule",
  "fit",
]);

export function spectrumCurve({ energy, intensity }: Omit<Stage, "time">, { energy: unit }: Display): Curve {
  return { name: "spectrum", x: scaledBy(energy, unit.scale), y: scaledBy(intensity, 1 / unit.scale) };
}

/** A line needs two. */
const hasPoints = ({ curves }: Chart): boolean => curves.some(({ x, style }) => x.length > (style ? 0 : 1));

export function chartsOf({ result, spectrum, span }: Shown, display: Display): Chart[] {
  const sheet = sheetOf(result, display, span);
  const known = Object.entries(FIELDS).flatMap(([field, charts]) => {
    const value = result[field as keyof Result];
    return value ? (charts as (value: unknown, sheet: Sheet) => Charts)(value, sheet) : [];
  });
  const others = Object.entries(result).flatMap(([field, value]) =>
    field in FIELDS || NOT_CHARTED.has(field) ? [] : chartsByShape(field, value, sheet),
  );
  const [populations, ...rest] = result.populations ? known : [undefined, ...known];
  const sharp = spectrum && {
    id: "spectrum",
    title: "Spectrum",
    x: energyAxis(display),
    y: { name: "intensity", unit: `1/${display.energy.name}` },
    curves: [spectrumCurve(spectrum, display)],
  };
  return [populations, sharp, ...rest, ...others]
    .flatMap((chart) => (chart && hasPoints(chart) ? legible(chart) : []))
    .sort((a, b) => Number(a.minor ?? false) - Number(b.minor ?? false));
}
