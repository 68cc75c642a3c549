// A result as NumPy arrays, in atomic units. The layout is that of numpy.lib.format, version 1.0.

import { zipSync } from "fflate";
import type { ComplexSeries, Result } from "../model/result.ts";
import { fileName } from "./csv.ts";
import { particleArrays } from "./particles.ts";

type Nested = number | readonly Nested[];

function npy(type: string, shape: readonly number[], data: ArrayBuffer): Uint8Array {
  const keys = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(" ")}), }`;
  const header = `${keys.padEnd(64 * Math.ceil((keys.length + 11) / 64) - 11)}\n`;
  const bytes = new Uint8Array(10 + header.length + data.byteLength);
  bytes.set([0x93, ...new TextEncoder().encode("NUMPY"), 1, 0, header.length & 255, header.length >> 8]);
  bytes.set(new TextEncoder().encode(header), 10);
  bytes.set(new Uint8Array(data), 10 + header.length);
  return bytes;
}

function doubles(values: readonly number[]): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(8 * values.length));
  values.forEach((value, index) => {
    view.setFloat64(8 * index, value, true);
  });
  return view.buffer;
}

const shapeOf = (values: Nested): number[] =>
  typeof values === "number" ? [] : [values.length, ...shapeOf(values[0] ?? 0)];

const real = (values: Nested, shape = shapeOf(values)): Uint8Array =>
  npy("<f8", shape, doubles(([values] as unknown[]).flat(4) as number[]));

const complex = ({ re, im }: ComplexSeries): Uint8Array =>
  npy("<c16", [re.length], doubles(re.flatMap((value, index) => [value, im[index]])));

function texts(values: readonly string[], shape = [values.length]): Uint8Array {
  const letters = values.map((value) => [...value]);
  const width = letters.reduce((most, { length }) => Math.max(most, length), 1);
  const view = new DataView(new ArrayBuffer(4 * width * values.length));
  letters.forEach((word, index) => {
    for (const [at, letter] of word.entries())
      view.setUint32(4 * (index * width + at), letter.codePointAt(0) ?? 0, true);
  });
  return npy(`<U${width}`, shape, view.buffer);
}

export function resultArrays(result: Result): Uint8Array {
  const arrays: Record<string, Uint8Array> = {};
  const add = (name: string, array: Uint8Array): void => {
    arrays[fileName(name, Object.keys(arrays), ".npy")] = array;
  };
  add("version", real(result.version));
  for (const key of ["method", "fingerprint"] as const) add(key, texts([result[key]], []));
  for (const key of ["states", "warnings"] as const) if (result[key]) add(key, texts(result[key]));
  for (const key of ["time", "norm", "energy", "populations"] as const) if (result[key]) add(key, real(result[key]));
  for (const key of ["response", "gaps"] as const) if (result[key]) add(key, real(result[key]));
  if (result.standardErrors?.populations) add("population_errors", real(result.standardErrors.populations));
  if (result.populationSpread) add("population_spread", real(result.populationSpread));
  if (result.absorption) {
    add("absorption", real(result.absorption.crossSection));
    add("absorption_energy", real(result.absorption.energy));
  }
  if (result.error) add("error", real(result.error.estimate));
  if (result.autocorrelation) {
    add("autocorrelation", complex(result.autocorrelation));
    add("autocorrelation_time", real(result.autocorrelation.time));
  }
  for (const [name, series] of Object.entries(result.expectations ?? {})) add(`expectation_${name}`, complex(series));
  for (const [name, series] of Object.entries(result.crossCorrelations ?? {})) add(`cross_${name}`, complex(series));
  for (const { modes, species, values } of result.naturalPopulations ?? [])
    add(`natural_${species ?? modes.join("_")}`, real(values));
  for (const [name, values] of particleArrays(result)) add(name, real(values));
  for (const { mode, position, positionSpread, conjugate, conjugateSpread } of result.moments ?? [])
    add(`moments_${mode}`, real([position, positionSpread, conjugate, conjugateSpread]));
  const grids = new Set<string>();
  for (const { modes, points, weights, values } of result.densities ?? []) {
    const shape = [values.length, values[0].length, ...points.map(({ length }) => length)];
    add(`density_${modes.join("_")}`, real(values, shape));
    for (const [axis, mode] of modes.entries()) {
      if (grids.has(mode)) continue;
      grids.add(mode);
      add(`points_${mode}`, real(points[axis]));
      add(`weights_${mode}`, real(weights[axis]));
    }
  }
  for (const [index, { modes, rate, absorbed, spectrum }] of (result.flux ?? []).entries()) {
    add(`flux_${modes.join("_")}`, real(rate));
    add(`absorbed_${modes.join("_")}`, real(absorbed));
    if (spectrum) add(`flux_spectrum_${modes.join("_")}`, real(spectrum.values));
    if (spectrum && index === 0) add("flux_energy", real(spectrum.energy));
  }
  for (const [index, { populations, energy, correlations }] of (result.packets ?? []).entries()) {
    add(`packet_${index + 1}_populations`, real(populations));
    add(`packet_${index + 1}_energy`, real(energy));
    for (const [other, series] of correlations.entries()) add(`packet_${index + 1}_with_${other + 1}`, complex(series));
  }
  const { rates = [], cumulativeProbability: cumulative, hartree } = result;
  for (const key of ["temperature", "kQr", "error", "Qr", "k"] as const)
    if (rates[0]?.[key] !== undefined) add(`rate_${key}`, real(rates.map((rate) => rate[key] ?? Number.NaN)));
  if (cumulative) {
    add("cumulative_energy", real(cumulative.energy));
    add("cumulative_probability", real(cumulative.values));
    add("cumulative_error", real(cumulative.errors));
  }
  if (hartree) add("log_overlap", complex(hartree.logOverlap));
  const { levels = [] } = result;
  if (levels.length > 0) add("level_label", texts(levels.map(({ label }) => label)));
  for (const key of ["energy", "J", "error", "intensity", "weight", "spurious"] as const) {
    if (levels.some((level) => level[key] !== undefined))
      add(`level_${key}`, real(levels.map((level) => Number(level[key] ?? (key === "spurious" ? 0 : Number.NaN)))));
  }
  if (levels.some(({ symmetry }) => symmetry))
    add("level_symmetry", texts(levels.map(({ symmetry = "" }) => symmetry)));
  const { lines = [], states = [] } = result.lineList ?? {};
  for (const key of lines.length > 0 ? (["energy", "intensity", "einsteinA", "upper", "lower"] as const) : [])
    add(`line_${key}`, real(lines.map((line) => line[key])));
  for (const key of lines.length > 0 ? (["energy", "J", "weight"] as const) : [])
    add(`line_state_${key}`, real(states.map((state) => state[key])));
  // A fixed date makes equal results equal files.
  return zipSync(arrays, { level: 0, mtime: new Date(2000, 0, 1) });
}
