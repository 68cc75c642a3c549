// Writes out a job's `baths` as oscillators in their vacuum. Those of negative frequency carry the temperature.

import { magnitude } from "../../../bindings/complex.ts";
import { hermitianEigenvalues } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import { externalsOf, type Functions } from "../externals.ts";
import { evaluate, variablesOf } from "../formula.ts";
import type { Expression, Job } from "../job.ts";
import type { BathSpec } from "../keys/many.ts";
import { TRAJECTORY_METHODS } from "../keys/trajectories.ts";
import { Names } from "../names.ts";
import { Space } from "../space.ts";
import { oneModeMatrix } from "../start.ts";
import { parse, quoteName } from "../syntax.ts";
import { readTask } from "../task.ts";
import { readTemperature } from "../temperature.ts";
import { Additions } from "./additions.ts";
import { continuum, type Density, reorganisationOf, thermalised } from "./continuum.ts";
import { type Demand, discretise, withoutFastest } from "./discretise.ts";
import { noWarmEigenstate } from "./thermofield.ts";

const DEFAULT_ACCURACY = 0.01;
const DEFAULT_MOST_MODES = 400;
const MOST_MODES = 2000;
/** Of a first guess. The bases grow from there if the run needs it. */
const MOST_POINTS = 96;

function densityOf(job: Job, functions: Functions, { density, variable = "w" }: BathSpec, path: string): Density {
  if (Object.hasOwn(job.parameters ?? {}, variable))
    throw new InputError(`The frequency ${variable} is also a parameter. Name another as "variable".`, path);
  const own: Job = { parameters: job.parameters, tables: job.tables, modes: { [variable]: { basis: "oscillator" } } };
  const formula = new Names(
    own,
    externalsOf(own, functions, () => []),
  ).formula(parse(density, path));
  if (!formula || [...variablesOf(formula)].some((index) => index !== 0))
    throw new InputError(`A spectral density is a function of ${variable} alone.`, path);
  return (frequencies) =>
    scope(() => {
      const values = evaluate(formula, () => Tensor.from([frequencies.length], frequencies));
      if (values.planes === 2) throw new InputError("A spectral density must be real.", path);
      return values.size === 1 ? frequencies.map(() => values.re[0]) : values.re.slice();
    });
}

/** The lowest and highest eigenvalue, for a constant operator of a system that is a set of levels. */
function rangeOf(space: Space, expression: Expression, path: string): [number, number] | undefined {
  const [{ basis }, other] = space.modes;
  if (other || !["electronic", "discrete"].includes(basis.kind)) return undefined;
  if (space.operator(expression, path).some((term) => term.clock)) return undefined;
  const values = hermitianEigenvalues(oneModeMatrix(space, 0, expression, path));
  return [values[0], values[values.length - 1]];
}

/** Roughly, the largest value that the coupling takes. */
function strengthOf(space: Space, coupling: Expression, path: string): number {
  const range = rangeOf(space, coupling, path);
  if (range) return Math.max(-range[0], range[1]);
  const sizes = space
    .operator(coupling, path)
    .map(({ coefficient, factors }) =>
      factors.reduce(
        (size, factor) => size * (factor.mode === space.electronic ? 1 : space.matrix(factor).values.largest() / 2),
        magnitude(coefficient),
      ),
    );
  return Math.max(0, ...sizes);
}

function demandOf(job: Job, space: Space, spec: BathSpec, span: number, path: string): Demand {
  const { names } = space;
  const until = spec.until === undefined ? span || 1 : names.positive(spec.until, `${path}.until`, ["time"]);
  // A solvent's gaps move the levels.
  const range = job.solvent ? undefined : rangeOf(space, job.hamiltonian ?? 0, "hamiltonian");
  if (spec.bandwidth === undefined && !range)
    throw new InputError(
      'This bath needs a "bandwidth": the highest frequency at which the system exchanges energy with it.',
      path,
    );
  const [lowest, highest] = range ?? [0, 0];
  const bandwidth =
    spec.bandwidth === undefined ? highest - lowest : names.positive(spec.bandwidth, `${path}.bandwidth`, ["energy"]);
  const tolerance = names.positive(job.tolerance ?? DEFAULT_ACCURACY, "tolerance", []);
  const mostModes = names.whole(spec.modes ?? DEFAULT_MOST_MODES, `${path}.modes`);
  if (mostModes > MOST_MODES) throw new InputError(`A bath may have up to ${MOST_MODES} modes.`, `${path}.modes`);
  return {
    until,
    // A run of this length cannot tell closer frequencies apart.
    bandwidth: bandwidth + Math.PI / until,
    accuracy: names.positive(spec.accuracy ?? Math.min(DEFAULT_ACCURACY, tolerance), `${path}.accuracy`, []),
    mostModes,
  };
}

/** A steady coupling displaces the mode by twice the force over the frequency, and one that switches by more. */
function firstPoints(force: number, frequency: number, until: number): number {
  const displacement = force * Math.min(until, 4.5 / Math.abs(frequency));
  return Math.min(MOST_POINTS, Math.ceil(displacement * displacement + 5 * displacement + 5));
}

export function withBaths(job: Job, functions: Functions = {}): Job {
  const additions = new Additions(job);
  const space = new Space(job, functions);
  const { names } = space;
  const task = readTask(job, names);
  if (task.kind !== "propagate" || job.rate)
    throw new InputError("A bath serves only a propagation in real time.", "baths");
  const span = task.until - task.from;
  let mirror = job.propagate?.mirror ?? true;
  for (const [name, spec] of Object.entries(job.baths ?? {})) {
    const path = `baths.${name}`;
    if ((job.restart || job.resume) && spec.until === undefined)
      throw new InputError(
        'To go on from a stored wave function, both runs must give the bath the same "until".',
        path,
      );
    const demand = demandOf(job, space, spec, span, path);
    mirror &&= demand.until >= 2 * span;
    const { energy } = readTemperature(names, spec.temperature ?? 0, `${path}.temperature`);
    if (energy > 0 && job.kick?.eigenstate !== undefined && !TRAJECTORY_METHODS.includes(job.method ?? ""))
      throw noWarmEigenstate();
    const strength = strengthOf(space, spec.coupling, `${path}.coupling`);
    const density = densityOf(job, functions, spec, `${path}.density`);
    const cold = continuum(density, demand.until, demand.bandwidth, `${path}.density`);
    const { error, ...lines } = discretise(thermalised(cold, energy), demand);
    const { frequencies, weights, shift } = withoutFastest(lines, demand, strength);
    const coupling = `(${[spec.coupling].flat().join("\n) + (")}\n)`;
    frequencies.forEach((frequency, index) => {
      const q = quoteName(`${name}_${index + 1}`);
      const size =
        spec.points === undefined
          ? { points: firstPoints(strength * Math.sqrt(weights[index]), frequency, span), grows: true }
          : { points: names.whole(spec.points, `${path}.points`, 2) };
      additions.mode(`${name}_${index + 1}`, { basis: "oscillator", ...size }, path);
      additions.term(`${frequency / 2} * (p(${q})^2 + ${q}^2 - 1)`, path);
      additions.term(`${Math.sqrt(2 * weights[index])} * ${q} * (${coupling})`, `${path}.coupling`);
    });
    const square = (spec.counterterm ? reorganisationOf(cold) : 0) - shift;
    if (square !== 0) additions.term(`${square} * (${coupling})^2`, `${path}.coupling`);
    if (lines.weights.length === 0) additions.remark(`The spectral density of bath ${name} is zero.`);
    if (error > demand.accuracy)
      additions.remark(
        `The ${weights.length} modes of bath ${name} miss the influence of the continuum by up to ${(100 * error).toPrecision(2)} %, which is not in the error estimate. Allow it more "modes".`,
      );
    if (demand.until < span)
      additions.remark(
        `The modes of bath ${name} stand for the continuum only for ${demand.until} au, less than the run.`,
      );
  }
  return { ...additions.job("baths"), propagate: job.propagate && { ...job.propagate, mirror } };
}
