// The job's `rate` key, checked and in numbers.

import { exp, unary } from "../../../bindings/elementary.ts";
import { InputError } from "../../model/errors.ts";
import type { RateSpec } from "../../model/keys/rate.ts";
import type { Model } from "../../model/model.ts";
import type { Names } from "../../model/names.ts";
import { readTemperature } from "../../model/temperature.ts";

const DEFAULT_ENERGIES = 101;
const MOST_ENERGIES = 10_000;

export interface Temperature {
  kelvin: number;
  beta: number;
  /** Of the reactants, per length. */
  partitionFunction?: number;
}

export interface Energies {
  from: number;
  to: number;
  points: number;
  until: number;
}

export interface RateSettings {
  mode: number;
  at: number;
  temperatures: Temperature[];
  until?: number;
  every?: number;
  /** Whether the trace is over all states of the other modes. */
  complete: boolean;
  energies?: Energies;
}

function partitionFunction(names: Names, reactants: NonNullable<RateSpec["reactants"]>, beta: number): number {
  const { mass, levels = [0], frequencies = [] } = reactants;
  if (levels.length === 0) throw new InputError("This list needs a level.", "rate.reactants.levels");
  const free = Math.sqrt(names.positive(mass, "rate.reactants.mass", ["mass"]) / (2 * Math.PI * beta));
  const internal = levels
    .map((level, index) => names.real(level, `rate.reactants.levels.${index}`, ["energy"]))
    .reduce((sum, level) => sum + exp(-beta * level), 0);
  return frequencies
    .map((frequency, index) => names.positive(frequency, `rate.reactants.frequencies.${index}`, ["energy"]))
    .reduce((product, frequency) => product / (2 * unary("sinh", (beta * frequency) / 2)), free * internal);
}

function readEnergies(names: Names, { energies, trace, until }: RateSpec): Energies | undefined {
  if (!energies) return undefined;
  const path = "rate.energies";
  const [from, to] = (["from", "to"] as const).map((key) => names.real(energies[key], `${path}.${key}`, ["energy"]));
  const points = names.whole(energies.points ?? DEFAULT_ENERGIES, `${path}.points`, 2);
  const end = energies.until ?? until;
  if (!(to > from)) throw new InputError(`The energies must ascend, but they run from ${from} to ${to} au.`, path);
  if (points > MOST_ENERGIES) throw new InputError(`The limit is ${MOST_ENERGIES} energies.`, `${path}.points`);
  if (trace === "start") throw new InputError("N(E) needs the complete trace.", "rate.trace");
  if (end === undefined) throw new InputError('N(E) needs "until", a time that sets its resolution.', path);
  return { from, to, points, until: names.positive(end, `${path}.until`, ["time"]) };
}

export function readRateSettings({ job, space, timeDependent }: Model): RateSettings {
  const { names } = space;
  const spec = job.rate as RateSpec;
  if (timeDependent) throw new InputError("A Hamiltonian with a time-dependent term has no thermal rate.", "rate");
  const other = (["restart", "packets"] as const).find((key) => job[key] !== undefined);
  if (other) throw new InputError(`A rate makes its own wave packets, so it cannot have "${other}".`, other);
  const temperatures = (spec.temperatures ?? []).map((quantity, index): Temperature => {
    const path = `rate.temperatures.${index}`;
    const { energy, kelvin } = readTemperature(names, quantity, path);
    if (energy === 0) throw new InputError("A thermal rate needs a temperature above 0.", path);
    const beta = 1 / energy;
    return { kelvin, beta, partitionFunction: spec.reactants && partitionFunction(names, spec.reactants, beta) };
  });
  const energies = readEnergies(names, spec);
  if (temperatures.length === 0 && !energies)
    throw new InputError('A rate needs "temperatures" or "energies".', "rate");
  const [until, every] = (["until", "every"] as const).map((key) =>
    spec[key] === undefined ? undefined : names.positive(spec[key], `rate.${key}`, ["time"]),
  );
  const mode = names.mode(spec.mode, "rate.mode");
  const at = names.real(spec.at ?? 0, "rate.at", ["length", "angle"]);
  return { mode, at, temperatures, until, every, complete: spec.trace !== "start", energies };
}
