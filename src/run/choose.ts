// Which method runs a model, and whether it fits in memory.

import { ADDRESSABLE_BYTES } from "../../bindings/memory.ts";
import { product } from "../../bindings/tensor.ts";
import { printBytes } from "../formats/display.ts";
import type { Method, Request } from "../methods/method.ts";
import { METHODS } from "../methods/registry.ts";
import { InputError, suggestion } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import { type Fitted, fitFor, refusalWithFit, usesQuadrature } from "./fitting.ts";
import type { RunOptions } from "./options.ts";
import type { Driven } from "./pass.ts";

const MOST_BYTES = 0.95 * ADDRESSABLE_BYTES;
/** Floating-point operations that take a few tenths of a second. */
const NEGLIGIBLE_COST = 3e9;
const MOST_MODES_OF_SMALL_MODEL = 6;
/** A rate takes many packets, so the tree pays off sooner. */
const MOST_POINTS_FOR_RATES = 200_000;
const DEFAULT_TOLERANCES = { propagate: { small: 1e-3, large: 2e-2 }, energy: { small: 1e-8, large: 1e-6 } } as const;

export interface Choice {
  name: string;
  method: Method & Partial<Driven>;
  request: Request;
  /** The least bytes that it needs. */
  memory: number;
  /** The model of products that the method runs, if the job's own will not do. */
  fit?: Fitted;
  /** Another method for the same model, to change to if this one's passes come to cost more. */
  rival?: Choice & { cost: number };
}

/** Lets a synchronous question about the model run inside its owner. */
type Ask = <Value>(question: () => Value) => Value;

async function load(name: string, { task, job }: Model): Promise<Method> {
  const loader = METHODS.get(name);
  if (!loader) throw new InputError(`Unknown method "${name}".${suggestion(name, METHODS.keys())}`, "method");
  const method = await loader(task.kind);
  if (job.rate) return (await import("./rates/method.ts")).forRates(name, method);
  if (job.propagate && (job.kick || job.solvent)) {
    const kicked = job.kick && !method.takesKick ? (await import("./kick/method.ts")).withKick(method) : method;
    return job.solvent ? (await import("./solvent/method.ts")).inSolvent(name, kicked) : kicked;
  }
  return job.rotation ? (await import("../methods/rotation/watson.ts")).rotating(method) : method;
}

function refusal(method: Method, model: Model): string | undefined {
  if (model.job.particles && !method.takesParticles) return "treat identical particles";
  if (model.job.packets?.length && !method.takesPackets) return "propagate several packets";
  if ((model.job.restart || model.job.resume) && !method.takesStored) return "start from a stored wave function";
  const { state, steps } = (model.task.kind === "levels" && model.job.eigen) || {};
  if (state !== undefined && !method.takesEigen) return 'seek the one state of "eigen.state"; ask for --levels N';
  if (steps !== undefined && !method.takesEigen) return 'take the Lanczos steps of "eigen.steps"; ask for --levels N';
  return refusalWithFit(method, model);
}

export async function methodsThatCan(model: Model, ask: Ask): Promise<string[]> {
  const able: string[] = [];
  for (const name of METHODS.keys()) {
    const method = await load(name, model);
    if (ask(() => refusal(method, model)) === undefined) able.push(name);
  }
  return able;
}

async function othersThatCan(model: Model, name: string, ask: Ask): Promise<string> {
  const others = (await methodsThatCan(model, ask)).filter((other) => other !== name);
  return others.length > 0
    ? ` Methods that can treat this job: ${others.join(", ")}.`
    : " No other method can treat this job.";
}

const nuclearModes = ({ space }: Model): number => space.modes.length - (space.electronic === undefined ? 0 : 1);

function defaultTolerance(model: Model): number {
  const small = nuclearModes(model) <= MOST_MODES_OF_SMALL_MODEL;
  return DEFAULT_TOLERANCES[model.task.kind === "propagate" ? "propagate" : "energy"][small ? "small" : "large"];
}

/** The method whose settings the job has. */
function impliedMethod(model: Model): string | undefined {
  const { job, task } = model;
  if (job.polyspherical) return "jacobi-wilson";
  if (job.pruned || (job.rotation && !(job.mfci || job.contracted || job.mctdh || job.tree || job.iteration)))
    return "watson";
  if (job.iteration) return "iterative-mctdh";
  if (job.packets?.length || (usesQuadrature(model) && task.kind !== "levels")) return "mctdh";
  if (task.kind === "levels" && job.eigen?.steps !== undefined) return "lanczos";
  if (task.kind === "levels" && job.eigen?.state !== undefined) return "relaxation";
  if (job.clusters && task.kind !== "levels") return "cc-tdscf";
  if (job.rate && (job.tolerance !== undefined || !(job.mctdh || job.tree || job.ttSoft)))
    return product(model.space.sizes) <= MOST_POINTS_FOR_RATES ? "grid" : "tree";
  if (job.tolerance !== undefined) return undefined;
  if (job.ttSoft && task.kind === "propagate") return "tt-soft";
  if (job.mctdh) return task.kind === "levels" ? "relaxation" : "mctdh";
  return job.tree && task.kind !== "levels" ? "tree" : undefined;
}

/** The choice, or why it cannot be had. */
async function consider(name: string, model: Model, given: Request, ask: Ask): Promise<Choice | InputError> {
  const method = await load(name, model);
  const reason = ask(() => refusal(method, model));
  if (reason !== undefined) return new InputError(`The method ${name} cannot ${reason}.`, "method");
  const searches = method.hasSettings?.(model) === false;
  const tolerance = given.tolerance ?? (searches ? defaultTolerance(model) : undefined);
  const fitted = await fitFor(method, model, { ...given, tolerance }, ask);
  if (fitted instanceof InputError) return fitted;
  const { fit, request } = fitted;
  const memory = ask(() => method.memory(fit?.model ?? model, request));
  if (memory <= request.memory) return { name, method, request, memory, fit };
  const limit = `${printBytes(request.memory)} that ${request.memory < MOST_BYTES ? "are allowed" : "WebAssembly can address"}`;
  return new InputError(`The method ${name} needs ${printBytes(memory)} of memory, beyond the ${limit}.`, "modes");
}

/** The full grid where it is evidently cheap; else a tree, with the grid as its rival. */
async function cheapest(model: Model, given: Request, ask: Ask): Promise<Choice> {
  const request = { ...given, tolerance: given.tolerance ?? defaultTolerance(model) };
  const grid = await consider("grid", model, model.task.kind === "propagate" ? request : given, ask);
  const rival =
    grid instanceof InputError
      ? undefined
      : { ...grid, cost: ask(() => grid.method.cost?.(grid.fit?.model ?? model, request) ?? 0) };
  if (rival && (rival.cost < NEGLIGIBLE_COST || nuclearModes(model) < 2)) return rival;
  const tree = await consider("tree", model, request, ask);
  if (!(tree instanceof InputError)) return { ...tree, rival };
  if (rival) return rival;
  throw new InputError(`${(grid as InputError).reason} ${tree.reason}`, "modes");
}

async function forLevels(model: Model, request: Request, ask: Ask): Promise<Choice> {
  const { chooseLevelMethod } = await import("../methods/vibrations/choice.ts");
  let firstRefusal: InputError | undefined;
  for (const name of ask(() => chooseLevelMethod(model, request))) {
    const choice = await consider(name, model, request, ask);
    if (!(choice instanceof InputError)) return choice;
    firstRefusal ??= choice;
  }
  throw firstRefusal;
}

export async function choose(
  model: Model,
  { memory = Infinity, errorBound, timeLimit }: RunOptions,
  ask: Ask,
): Promise<Choice> {
  const { job, space, task } = model;
  const tolerance = ask(() =>
    job.tolerance === undefined
      ? undefined
      : space.names.positive(job.tolerance, "tolerance", task.kind === "propagate" ? [] : ["energy"]),
  );
  const request = { tolerance, memory: Math.min(memory, MOST_BYTES), errorBound, timeLimit };
  const particles = job.particles && (await import("../methods/particles/method.ts"));
  const name = job.method ?? (particles ? ask(() => particles.bestMethod(model)) : impliedMethod(model));
  if (name === undefined) return (task.kind === "levels" ? forLevels : cheapest)(model, request, ask);
  const choice = await consider(name, model, request, ask);
  if (choice instanceof InputError)
    throw new InputError(choice.reason + (await othersThatCan(model, name, ask)), choice.path);
  return choice;
}
