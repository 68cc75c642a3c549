// The Gaussians that trajectories lay down (Saller and Habershon, J. Chem. Theory Comput. 11, 8 (2015)).

import { exp } from "../../../bindings/elementary.ts";
import { gaussians } from "../../../bindings/gram.ts";
import { scope } from "../../../bindings/memory.ts";
import { normals, runSwarm } from "../../../bindings/swarm.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Model } from "../../model/model.ts";
import type { Propagation } from "../../model/task.ts";
import { programOf } from "../ensemble/dynamics.ts";
import { firstMesh, seedOf } from "../ensemble/flight.ts";
import { divided, stepsOf } from "../ensemble/mesh.ts";
import { pilot } from "../ensemble/pilot.ts";
import { fieldFree } from "../kick/dipole.ts";
import { MeanField } from "../trajectories/mean-field.ts";
import type { ProductSet, Work } from "./basis.ts";

const GAUSSIANS_PER_TRAJECTORY = 10;
/** The times at which a trajectory may leave a Gaussian. */
const STOPS = 256;
/** Trajectories only show the way, so their steps may be rough. */
const STEP_ERROR = 0.01;
const BATCH = 16;
/** The rounds of a sample's random stream; its trajectories use those from 0. */
const ROUNDS = { centre: -1, stops: -2 };

export class Guides {
  /** The model that the basis solves. At a temperature, its start is one coherent state of the mixture. */
  readonly model: Model;
  readonly modes: readonly number[];
  readonly #plain: Model;
  readonly #field: MeanField;
  readonly #seed: number;

  constructor(model: Model, sample = 0) {
    const { job, space } = model;
    const task = model.task as Propagation;
    this.#plain = {
      ...fieldFree(model),
      job: { ...job, kick: undefined, ensemble: { sampling: "gaussian", ...job.ensemble } },
      task: { ...task, every: (task.until - task.from) / STOPS || 1 },
      expectations: new Map(),
    };
    // After a kick, the state that matters is not the one that the start is in.
    this.#field = new MeanField(this.#plain, job.guided?.forces ?? (job.kick ? "diabatic" : "ehrenfest"));
    this.modes = this.#field.space.classical;
    this.#seed = seedOf(model) + sample * 0x100000000;
    const { start } = this.#field;
    const warm = start.chooseCoherentState(normals(2 * this.modes.length, this.#seed, 0, ROUNDS.centre));
    const coherent = new Map(
      warm.map((index) => [
        this.modes[index],
        this.#gaussians(index, [start.mean]).reshape(space.sizes[this.modes[index]]).keep(),
      ]),
    );
    const products = model.start.map(({ weight, functions }) => ({
      weight,
      functions: functions.map((own, mode) => coherent.get(mode) ?? own),
    }));
    this.model = { ...model, start: products };
  }

  /** [point, centre] on one of the modes, as wide as the start. A centre has all coordinates, and then all momenta. */
  #gaussians(index: number, centres: readonly (readonly number[])[]): Tensor {
    const { basis } = this.#plain.space.modes[this.modes[index]];
    const [x, p] = [index, index + this.modes.length].map((place) => centres.map((centre) => centre[place]));
    return scope(() => gaussians(basis, x, p, this.#field.start.spread[index]).transpose());
  }

  *#centres(count: number, trajectories: number): Work<number[][]> {
    const { x, p } = this.#field.space;
    const dynamics = this.#field.dynamics();
    const columns = new Map([
      ...[...x, ...p].map((own, place) => [`place ${place}`, own] as const),
      ...dynamics.columns,
    ]);
    const { program, work } = programOf({ ...dynamics, columns });
    const seed = this.#seed;
    const first = firstMesh(this.#plain, this.#plain.task as Propagation);
    const isPaced = dynamics.adaptive || this.#plain.job.ensemble?.step !== undefined || first.length < 2;
    const { parts } = isPaced
      ? { parts: 1 }
      : yield* pilot(program, [...columns.keys()], { mesh: first, seed, work }, STEP_ERROR);
    const mesh = divided(first, parts);
    const centres: number[][] = [];
    for (let batch = 0; centres.length < count; batch += BATCH) {
      const launch = { mesh, seed, first: batch, trajectories: BATCH, perChunk: BATCH, traced: true };
      const { trace } = runSwarm(program, { ...launch, work: work * stepsOf(mesh) });
      const [, stops, width] = trace.shape;
      for (let next = centres.length; next < count; next++) {
        const trajectory = Math.floor((next * trajectories) / count) - batch;
        if (trajectory >= BATCH) break;
        const [u, v] = normals(2, seed, next, ROUNDS.stops);
        const stop = Math.min(stops - 1, Math.floor(stops * exp(-(u * u + v * v) / 2)));
        const at = (trajectory * stops + stop) * width;
        centres.push(Array.from(trace.re.subarray(at, at + 2 * x.length)));
      }
      yield;
    }
    return centres;
  }

  /** The first function is the start itself, or its leading product. `perTrajectory` need not be whole. */
  *draw(count: number, perTrajectory = GAUSSIANS_PER_TRAJECTORY): Work<ProductSet> {
    const centres = yield* this.#centres(count - 1, Math.max(1, Math.round(count / perTrajectory)));
    const functions = this.modes.map((mode, index) =>
      scope(() => {
        const own = this.model.start[0].functions[mode];
        const first = own
          .copy(2)
          .scale(1 / own.norm())
          .reshape(own.size, 1);
        return (count > 1 ? Tensor.join(1, [first, this.#gaussians(index, centres)]) : first).keep();
      }),
    );
    return { modes: this.modes, variants: [functions] };
  }
}
