// The job's `rotation` key, checked and in numbers.

import { InputError } from "../../model/errors.ts";
import type { LinesSpec, RotationSpec } from "../../model/keys/rotation.ts";
import type { Model } from "../../model/model.ts";
import type { Names } from "../../model/names.ts";
import { readTemperature } from "../../model/temperature.ts";
import { LINE_INTENSITY } from "../../model/units.ts";

export type Source = NonNullable<Model["source"]>;

/** Both ends included. */
export interface Range {
  from: number;
  to: number;
}

export interface LineSettings {
  /** In kelvin. */
  temperature: number;
  abundance: number;
  order: number;
  least: number;
  hitran: LinesSpec["hitran"];
}

export interface RotationSettings {
  J: Range;
  bands: Range;
  /** If given, only so many of the lowest levels are listed. */
  count: number | undefined;
  /** Undefined to leave their number to the method. */
  states: number | undefined;
  /** Undefined for variational levels. */
  order: number | undefined;
  lines: LineSettings | undefined;
}

const MOST_J = 500;
const MOST_KELVIN = 20_000;
const MOST_ORDER = 100;
export const REFERENCE_TEMPERATURE = 296;
/** In cm/molecule. */
const LEAST_INTENSITY = 1e-35;

function readRange(given: RotationSpec["J"], names: Names, path: string, counts: boolean): Range {
  if (typeof given !== "object") return { from: 0, to: names.whole(given, path, Number(counts)) - Number(counts) };
  const from = names.whole(given.from, `${path}.from`, 0);
  return { from, to: names.whole(given.to, `${path}.to`, from) };
}

function readLines(spec: LinesSpec, { job, space: { names } }: Model, order: number | undefined): LineSettings {
  const path = "rotation.lines";
  if (!job.dipole) throw new InputError('Lines need the "dipole" of the molecule.', path);
  const abundance = names.positive(spec.abundance ?? 1, `${path}.abundance`, []);
  if (abundance > 1) throw new InputError(`An abundance is at most 1, not ${abundance}.`, `${path}.abundance`);
  const dipoleOrder = names.whole(spec.order ?? order ?? 0, `${path}.order`, 0);
  if (spec.order !== undefined && !(order !== undefined && dipoleOrder <= order))
    throw new InputError('The order of the dipole needs a "rotation.order" that is at least as high.', `${path}.order`);
  const { kelvin } = readTemperature(names, spec.temperature ?? REFERENCE_TEMPERATURE, `${path}.temperature`);
  if (!(kelvin > 0 && kelvin <= MOST_KELVIN))
    throw new InputError(`Lines need a temperature above 0 and up to ${MOST_KELVIN} K.`, `${path}.temperature`);
  return {
    temperature: kelvin,
    abundance,
    order: dipoleOrder,
    least: names.positive(spec.least ?? LEAST_INTENSITY, `${path}.least`, []) / LINE_INTENSITY,
    hitran: spec.hitran,
  };
}

/** Without the key, these are the job's `levels` at J = 0. */
export function readRotation(model: Model): RotationSettings {
  const { job, space, task } = model;
  const { names } = space;
  const spec = job.rotation ?? { J: 0 };
  const J = readRange(spec.J, names, "rotation.J", false);
  if (J.to > MOST_J) throw new InputError(`J = ${J.to} is beyond the limit of ${MOST_J}.`, "rotation.J");
  const order = spec.order === undefined ? undefined : names.whole(spec.order, "rotation.order", 0);
  if ((order ?? 0) > MOST_ORDER) throw new InputError(`The highest order is ${MOST_ORDER}.`, "rotation.order");
  const count = task.kind === "levels" ? job.levels : undefined;
  const isPolyad = order !== undefined || count === undefined;
  const bands = readRange(isPolyad ? (spec.bands ?? 1) : count, names, "rotation.bands", true);
  const states = spec.states === undefined ? undefined : names.whole(spec.states, "rotation.states");
  if (isPolyad && states !== undefined && states <= bands.to)
    throw new InputError(`${states} states cannot hold the band number ${bands.to}.`, "rotation.states");
  if (!isPolyad && states !== undefined && J.to > 0) bands.to = Math.min(bands.to, states - 1);
  if (spec.lines && (J.from > 0 || bands.from > 0))
    throw new InputError("Lines need the ground state: J and the bands must begin at 0.", "rotation.lines");
  return { J, bands, count, states, order, lines: spec.lines && readLines(spec.lines, model, order) };
}

export const rotates = ({ J, lines }: RotationSettings): boolean => J.to > 0 || lines !== undefined;

/** What no method of this family can treat. */
export function refusal({ task, source }: Model): string | undefined {
  if (task.kind !== "levels") return "propagate or relax; it finds levels of a rotating molecule";
  if (!source) return 'treat a job without a "molecule"';
  if (source.extended) return "treat modes, states or terms beside those of the molecule";
  if (source.molecule.linear) return "treat a linear molecule";
  return source.molecule.rotor ? undefined : "treat a molecule whose inertia and Coriolis constants are not known";
}
