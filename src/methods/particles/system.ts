// A job's particles and their Hamiltonian, in numbers.

import { product } from "../../../bindings/tensor.ts";
import { InputError, suggestion } from "../../model/errors.ts";
import type { Formula } from "../../model/formula.ts";
import type { Job, Quantity } from "../../model/job.ts";
import type { ParticlesSpec, SpeciesSpec } from "../../model/keys/particles.ts";
import type { Space } from "../../model/space.ts";
import { examine } from "../../model/symmetry.ts";
import type { Task } from "../../model/task.ts";
import { Force } from "./force.ts";
import { OneBody } from "./one-body.ts";

/** The preconditioner and the first orbitals come from a dense matrix of each mode. */
const MOST_POINTS = 4096;
const MOST_PARTICLES = 1e9;

export interface Species {
  name: string;
  spec: SpeciesSpec;
  path: string;
  fermions: boolean;
  particles: number;
  /** If the job gives their number. */
  orbitals: number | undefined;
  hamiltonian: OneBody;
}

export interface System {
  job: Job;
  spec: ParticlesSpec;
  space: Space;
  task: Task;
  /** Of one particle's grid. */
  points: number;
  species: Species[];
  /** At most one for each pair of species. */
  forces: Force[];
  clocks: Formula[];
  real: boolean;
  absorbs: boolean;
}

/** For each species, whether it is absorbed. */
export const lossyOf = ({ species }: System): boolean[] =>
  species.map(({ hamiltonian }) => Boolean(hamiltonian.absorber));

export function speciesNumber(names: readonly string[], name: string, path: string): number {
  if (!names.includes(name)) throw new InputError(`Unknown species "${name}".${suggestion(name, names)}`, path);
  return names.indexOf(name);
}

function hamiltonianOf(job: Job, space: Space, task: Task, spec: SpeciesSpec, path: string): OneBody {
  const where = spec.hamiltonian === undefined ? "hamiltonian" : `${path}.hamiltonian`;
  const expression = spec.hamiltonian ?? job.hamiltonian;
  if (expression === undefined) throw new InputError('Give a "hamiltonian", for the job or for this species.', path);
  const terms = space.operator(expression, where);
  const [from, until] = task.kind === "propagate" ? [task.from, task.until] : [0, 1];
  const { hermitian, warnings } = examine(space, terms, from, until);
  if (warnings.length > 0) throw new InputError(warnings[0], where);
  return new OneBody(space, terms, !hermitian);
}

function speciesOf(job: Job, space: Space, task: Task, name: string, spec: SpeciesSpec): Species {
  const path = `particles.species.${name}`;
  if ((spec.bosons === undefined) === (spec.fermions === undefined))
    throw new InputError(`Give the number of "${name}" as either "bosons" or "fermions".`, path);
  const fermions = spec.fermions !== undefined;
  const key = `${path}.${fermions ? "fermions" : "bosons"}`;
  const particles = space.names.whole(spec.fermions ?? spec.bosons ?? 0, key);
  const orbitals = spec.orbitals === undefined ? undefined : space.names.whole(spec.orbitals, `${path}.orbitals`);
  const points = product(space.sizes);
  if (particles > MOST_PARTICLES) throw new InputError(`${particles} particles are more than the limit of 1e9.`, key);
  if ((spec.added?.length ?? 0) > particles)
    throw new InputError(`More particles are added than the ${particles} that there are.`, `${path}.added`);
  if (fermions && particles > points)
    throw new InputError(`${particles} fermions do not fit on a grid of ${points} points.`, key);
  if (orbitals !== undefined && fermions && orbitals < particles)
    throw new InputError(
      `${particles} fermions need ${particles} orbitals or more, not ${orbitals}.`,
      `${path}.orbitals`,
    );
  if (orbitals !== undefined && orbitals > points)
    throw new InputError(`A grid of ${points} points cannot hold ${orbitals} orbitals.`, `${path}.orbitals`);
  return { name, spec, path, fermions, particles, orbitals, hamiltonian: hamiltonianOf(job, space, task, spec, path) };
}

function forcesOf(job: Job, species: readonly Species[]): Force[] {
  const forces = new Map<string, Force>();
  const names = species.map(({ name }) => name);
  for (const [index, spec] of (job.particles?.forces ?? []).entries()) {
    const path = `particles.forces.${index}`;
    const between = spec.between ?? (names.length === 1 ? [names[0], names[0]] : []);
    if (between.length !== 2)
      throw new InputError(`Name the two species that this force acts "between", from ${names.join(", ")}.`, path);
    const [a, b] = between.map((name) => speciesNumber(names, name, `${path}.between`));
    const [first, second] = [Math.min(a, b), Math.max(a, b)];
    const force = forces.get(`${first} ${second}`) ?? new Force(first, second);
    force.add(job, spec, [species[a].hamiltonian, species[b].hamiltonian], a > b, path);
    forces.set(`${first} ${second}`, force);
  }
  return [...forces.values()];
}

export function buildSystem(job: Job, space: Space, task: Task): System {
  const spec = job.particles as ParticlesSpec;
  if (space.electronic !== undefined)
    throw new InputError('Identical particles have no "states". Give each internal state a species.', "states");
  if (job.start) throw new InputError('Identical particles have their "start" in each species.', "start");
  for (const { name, basis } of space.modes) {
    if (basis.size > MOST_POINTS)
      throw new InputError(`Identical particles take up to ${MOST_POINTS} points in a mode.`, `modes.${name}.points`);
  }
  const species = Object.entries(spec.species).map(([name, own]) => speciesOf(job, space, task, name, own));
  if (species.length === 0) throw new InputError("Name at least one species.", "particles.species");
  const forces = forcesOf(job, species);
  const bodies = species.map(({ hamiltonian }) => hamiltonian);
  const clocks = [...bodies, ...forces].flatMap((part) => part.clocks);
  const absorbs = bodies.some(({ absorber }) => absorber);
  if (task.kind !== "propagate" && (absorbs || clocks.length > 0)) {
    throw new InputError(
      `A Hamiltonian with ${absorbs ? "an absorber" : "a time-dependent term"} has no levels to find.`,
      "particles",
    );
  }
  const real = bodies.every((body) => body.real);
  return { job, spec, space, task, points: product(space.sizes), species, forces, clocks, real, absorbs };
}

/** The same particles on the same grid, with other values of some parameters. */
export function withParameters(system: System, values: Record<string, Quantity>, path: string): System {
  const known = system.job.parameters ?? {};
  for (const name of Object.keys(values)) {
    if (!Object.hasOwn(known, name))
      throw new InputError(`The job has no parameter "${name}".${suggestion(name, Object.keys(known))}`, path);
  }
  const job = { ...system.job, parameters: { ...known, ...values } };
  const varied = buildSystem(job, system.space.rebuilt(job), system.task);
  const frame = ({ space, species }: System): string =>
    JSON.stringify([space.modes.map(({ basis }) => basis.points), species.map(({ particles }) => particles)]);
  if (frame(varied) !== frame(system))
    throw new InputError(`The grid and the numbers of particles must not depend on ${Object.keys(values)}.`, path);
  return varied;
}
