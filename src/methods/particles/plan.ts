// All that a job of identical particles asks for, checked and in numbers.

import { cos } from "../../../bindings/elementary.ts";
import { product, type Tensor } from "../../../bindings/tensor.ts";
import { modesOfDensities } from "../../analysis/densities.ts";
import { InputError } from "../../model/errors.ts";
import type { MetrologySpec } from "../../model/keys/particles.ts";
import type { Model } from "../../model/model.ts";
import type { Space } from "../../model/space.ts";
import { isDiagonal, OneBody, valuesOnGrid } from "./one-body.ts";
import { buildSystem, type System, speciesNumber, withParameters } from "./system.ts";

const PATH = "particles.metrology";
/** Beyond this, the result would not fit in one JSON text. */
const MOST_NUMBERS = 16e6;
const MOST_SAMPLES = 257;
const MOST_SHOTS = 1e7;
/** Relative. A ground state is known to fewer digits than the difference of two runs that share their steps. */
const STEPS = { propagate: 1e-5, stationary: 1e-4 };

/** The job at one value of the parameter that is measured. */
export interface Variant {
  system: System;
  /** While the start is prepared. */
  before: System;
}

export interface Estimation {
  /** The Chebyshev points of the range, ascending. */
  values: number[];
  outcomes?: number[];
  shots: number;
  seed: number;
}

export interface Plan {
  model: Model;
  system: System;
  /** The job itself; then, with a parameter, at a step below and above it; then at each value of the estimation. */
  variants: Variant[];
  expectations: Map<string, OneBody>;
  /** The modes of each density in the result. */
  densities: number[][];
  parameter?: { name: string; value: number; step: number };
  region?: { species: number; chances: Tensor };
  estimation?: Estimation;
  accuracy?: number;
  regularisation?: number;
}

function regionOf({ space, species }: System, spec: MetrologySpec): Plan["region"] {
  if (spec.region === undefined) return undefined;
  const path = `${PATH}.region`;
  const terms = space.operator(spec.region, path);
  const chances = terms.every((term) => isDiagonal(space, term) && !term.clock) && valuesOnGrid(space, terms);
  if (!chances || chances.planes === 2 || chances.re.some((chance) => !(chance > -1e-12 && chance < 1 + 1e-12)))
    throw new InputError("A region is a function of the coordinates, from 0 to 1, such as step(-x).", path);
  const names = species.map(({ name }) => name);
  return { species: speciesNumber(names, spec.species ?? names[0], `${PATH}.species`), chances: chances.keep() };
}

function parameterOf(system: System, { parameter: name, step }: MetrologySpec): Plan["parameter"] {
  if (name === undefined) return undefined;
  const { job, space, task } = system;
  withParameters(system, { [name]: job.parameters?.[name] ?? 0 }, `${PATH}.parameter`);
  const value = space.names.real(job.parameters?.[name] ?? 0, `parameters.${name}`);
  const usual = STEPS[task.kind === "propagate" ? "propagate" : "stationary"] * (Math.abs(value) || 1);
  return { name, value, step: step === undefined ? usual : space.names.positive(step, `${PATH}.step`) };
}

function estimationOf({ names }: Space, spec: NonNullable<MetrologySpec["estimate"]>, most: number): Estimation {
  const path = `${PATH}.estimate`;
  const [from, to] = (["from", "to"] as const).map((key) => names.real(spec[key], `${path}.${key}`));
  const samples = names.whole(spec.samples ?? 13, `${path}.samples`, 5);
  const { outcomes } = spec;
  const shots = outcomes?.length ?? names.whole(spec.shots ?? 1, `${path}.shots`);
  if (!(from < to)) throw new InputError(`"to" must lie above "from", which is ${from}.`, `${path}.to`);
  if (samples > MOST_SAMPLES) throw new InputError(`Take ${MOST_SAMPLES} samples or fewer.`, `${path}.samples`);
  if ((outcomes === undefined) === (spec.shots === undefined) || shots < 1 || shots > MOST_SHOTS)
    throw new InputError(`Give either the "outcomes" that were counted, or up to ${MOST_SHOTS} "shots".`, path);
  const impossible = outcomes?.find((count) => count < 0 || count > most);
  if (impossible !== undefined)
    throw new InputError(`A count lies between 0 and ${most}, and cannot be ${impossible}.`, `${path}.outcomes`);
  const values = Array.from(
    { length: samples },
    (_, index) => from + ((to - from) * (1 - cos((Math.PI * index) / (samples - 1)))) / 2,
  );
  return { values, outcomes, shots, seed: names.whole(spec.seed ?? 1, `${path}.seed`, 0) };
}

function metrologyOf(system: System): Pick<Plan, "parameter" | "region" | "estimation"> {
  const spec = system.spec.metrology;
  if (!spec) return {};
  const [parameter, region] = [parameterOf(system, spec), regionOf(system, spec)];
  if (!parameter && !region) throw new InputError('Give a "parameter", a "region", or both.', PATH);
  if (!spec.estimate) return { parameter, region };
  if (!parameter || !region)
    throw new InputError('An estimate needs a "parameter" and a "region".', `${PATH}.estimate`);
  const estimation = estimationOf(system.space, spec.estimate, system.species[region.species].particles);
  return { parameter, region, estimation };
}

function variantsOf(system: System, { parameter, estimation }: Pick<Plan, "parameter" | "estimation">): Variant[] {
  const { before = {} } = system.spec;
  const prepared = (own: System): System =>
    Object.keys(before).length > 0 ? withParameters(own, before, "particles.before") : own;
  const own = { system, before: prepared(system) };
  if (!parameter) return [own];
  const { name, value, step } = parameter;
  const others = [value - step, value + step, ...(estimation?.values ?? [])].map((other) => {
    const varied = withParameters(system, { [name]: other }, `${PATH}.parameter`);
    return { system: varied, before: Object.hasOwn(before, name) ? own.before : prepared(varied) };
  });
  return [own, ...others];
}

function checkSize({ system, densities, region }: Plan): void {
  const { task, space, species, spec, points } = system;
  const times = task.kind === "propagate" ? Math.ceil(1 + (task.until - task.from) / task.every) : 1;
  const each = densities.reduce((sum, modes) => sum + product(modes.map((mode) => space.sizes[mode])), 0);
  const counts = region ? species[region.species].particles + 1 : 0;
  const pairs = spec.record?.includes("pairs") ? species.length * (species.length + 1) * points * points : 0;
  const numbers = times * (each * species.length + counts) + pairs;
  if (numbers > MOST_NUMBERS) {
    throw new InputError(
      `The densities${pairs ? ", pairs" : ""} and counts are ${numbers} numbers, more than the limit of ${MOST_NUMBERS}. Ask for fewer, or at fewer times.`,
      pairs > numbers / 2 ? "particles.record" : "propagate.every",
    );
  }
}

function build(model: Model): Plan {
  const { job, space, task } = model;
  const system = buildSystem(job, space, task);
  const { spec } = system;
  const [accuracy, regularisation] = (["accuracy", "regularisation"] as const).map((key) =>
    spec[key] === undefined ? undefined : space.names.positive(spec[key], `particles.${key}`, []),
  );
  if ((accuracy ?? 1) < 1e-14) throw new InputError("Doubles allow no accuracy below 1e-14.", "particles.accuracy");
  const metrology = metrologyOf(system);
  const plan: Plan = {
    model,
    system,
    variants: variantsOf(task.kind === "propagate" ? system : { ...system, spec: { ...spec, before: {} } }, metrology),
    expectations: new Map([...model.expectations].map(([name, terms]) => [name, new OneBody(space, terms)])),
    densities: modesOfDensities(space, job.record?.densities ?? true, "record.densities"),
    ...metrology,
    accuracy,
    regularisation,
  };
  checkSize(plan);
  return plan;
}

const plans = new WeakMap<Space, Plan>();

/** It lives as long as the model, so it must first be asked for in the model's memory, as `refuses` does. */
export function planOf(model: Model): Plan {
  const plan = plans.get(model.space) ?? build(model);
  plans.set(model.space, plan);
  return { ...plan, model };
}
