// MCTDHB, MCTDHF and their kin. They differ in what they accept and in how they hold the state.

import { InputError } from "../../model/errors.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Method, Request } from "../method.ts";
import type { ParticleMethod } from "./index.ts";
import { firstShells, type Goal, printCount } from "./ladder.ts";
import { pairStates } from "./pair-levels.ts";
import { type Plan, planOf } from "./plan.ts";
import { configurationsOf } from "./sectors.ts";
import { bytesOf, type Scheme, workOf } from "./size.ts";
import { ParticleSolver } from "./solver.ts";
import { leastOrbitals } from "./start.ts";
import { STAGE_COUNT } from "./stepper.ts";
import type { System } from "./system.ts";

/** For species whose orbitals the job leaves open. */
const DEFAULT_TOLERANCES = { propagate: 1e-3, energy: 1e-6 };
/** Beyond this, orbitals are cheaper than the pair's full grid. */
const MOST_POINTS_OF_A_PAIR = 512;
const USUAL_STEPS = 2000;
const MOST_SECTORS = 4096;

const countOf = ({ species }: System): number => sum(species.map(({ particles }) => particles));

function statisticsMethod({ species }: System): ParticleMethod {
  const fermions = species.filter((own) => own.fermions).length;
  return fermions === 0 ? "mctdhb" : fermions === species.length ? "mctdhf" : "mctdhbf";
}

/** For a job that names no method. */
export function bestMethod(model: Model): ParticleMethod {
  const { system } = planOf(model);
  const open = model.job.tolerance !== undefined || system.species.every(({ orbitals }) => orbitals === undefined);
  if (open && countOf(system) === 2 && system.points <= MOST_POINTS_OF_A_PAIR) return "two-particle";
  return system.absorbs ? "rho-mctdh" : statisticsMethod(system);
}

function schemeOf(name: ParticleMethod, { absorbs }: System): Scheme {
  const basis = name === "two-particle" ? "pair" : name === "fixed-modes" ? "fixed" : "moving";
  return { basis, mixed: name === "rho-mctdh" || (absorbs && basis !== "moving") };
}

function refusal(name: ParticleMethod, model: Model): string | undefined {
  const { job, task } = model;
  if (!job.particles) return 'treat a job without "particles"';
  const { system } = planOf(model);
  const { densities: _, naturalPopulations: __, ...others } = job.record ?? {};
  const [unknown] = Object.entries(others).find(([, wanted]) => wanted) ?? [];
  const { mixed } = schemeOf(name, system);
  if (unknown) return `record "${unknown}" for identical particles`;
  if (name === "two-particle" && countOf(system) !== 2) return `treat ${countOf(system)} particles, but only two`;
  if (name === "rho-mctdh" && task.kind !== "propagate") return "find levels; it follows a density operator in time";
  if (name.startsWith("mctdh") && name !== "mctdhbf" && name !== statisticsMethod(system))
    return `treat ${name === "mctdhb" ? "fermions" : "bosons"}`;
  if (system.absorbs && !mixed && job.particles.metrology)
    return "count particles after it has lost some to an absorber";
  const sectors = system.species.reduce((all, own) => all * (own.hamiltonian.absorber ? own.particles + 1 : 1), 1);
  if (mixed && sectors > MOST_SECTORS) return `follow ${sectors} numbers of particles, but only ${MOST_SECTORS}`;
  return undefined;
}

function goalOf({ system }: Plan, { basis }: Scheme, { tolerance, memory }: Request): Goal | undefined {
  const { species, task } = system;
  const asked = tolerance !== undefined;
  const growing = species.map(
    ({ orbitals }) => basis === "pair" || asked || (orbitals === undefined && basis === "moving"),
  );
  if (!growing.includes(true)) return undefined;
  return {
    tolerance: tolerance ?? DEFAULT_TOLERANCES[task.kind === "propagate" ? "propagate" : "energy"],
    growing,
    memory,
  };
}

/** Throws if the first pass cannot be had. */
function setUp(name: ParticleMethod, model: Model, request: Request): ConstructorParameters<typeof ParticleSolver> {
  const plan = planOf(model);
  const { system } = plan;
  const { species, task, points } = system;
  const scheme = schemeOf(name, system);
  const goal = goalOf(plan, scheme, request);
  const shells = firstShells(system, goal?.growing);
  for (const [index, own] of task.kind === "propagate" ? species.entries() : []) {
    const [least, { orbitals }] = [leastOrbitals(own), shells[index]];
    if (least > Math.min(orbitals, points))
      throw new InputError(
        `The start of "${own.name}" needs ${least} orbitals or more, not ${Math.min(orbitals, points)}.`,
        `${own.path}.orbitals`,
      );
  }
  const configurations = scheme.basis === "pair" ? pairStates(system) : configurationsOf(shells);
  const who = shells
    .map(({ particles, fermions, orbitals }) => {
      const where = scheme.basis === "pair" ? `on ${points} points` : `in ${orbitals} orbitals`;
      return `${particles} ${fermions ? "fermions" : "bosons"} ${where}`;
    })
    .join(" and ");
  const path = `${species[0].path}.orbitals`;
  if (task.kind === "levels" && task.count > configurations)
    throw new InputError(`${who} have ${configurations} configurations, too few for ${task.count} levels.`, path);
  const bytes = bytesOf(plan, scheme, shells);
  if (!(bytes <= request.memory)) {
    const [needed, limit] = [bytes, request.memory].map((size) =>
      size < Infinity ? Number((size / 1e9).toPrecision(3)) : "over 1e299",
    );
    throw new InputError(
      `${who} have ${printCount(configurations)} configurations, which need ${needed} GB of memory${scheme.mixed ? " as a density operator" : ""}; the limit is ${limit} GB.`,
      path,
    );
  }
  const seconds = task.kind === "propagate" ? (request.timeLimit ?? Infinity) : Infinity;
  return [plan, scheme, shells, goal, Date.now() + 1000 * seconds];
}

export function methodOf(name: ParticleMethod): Method {
  return {
    takesParticles: true,
    takesPotentials: () => true,
    refuses: (model) => refusal(name, model),
    memory(model, request) {
      const [plan, scheme, shells] = setUp(name, model, request);
      return bytesOf(plan, scheme, shells);
    },
    cost(model, request) {
      const [{ system, variants }, scheme, shells] = setUp(name, model, request);
      return USUAL_STEPS * STAGE_COUNT * variants.length * (workOf(system, scheme, shells) - 0.9e6);
    },
    start: (model, request) => new ParticleSolver(...setUp(name, model, request)),
  };
}
