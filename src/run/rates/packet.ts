// One eigenfunction of the flux, taken through exp(-beta H / 2) and then through real time by any propagator.
// Propagators keep their state normalised in imaginary time, so the norm comes from d ln |psi| / d tau = -<H>.

import { ONE } from "../../../bindings/complex.ts";
import { Owner, scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Method, Propagator, Request } from "../../methods/method.ts";
import type { Job } from "../../model/job.ts";
import { legendreRule } from "../../model/many/continuum.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import { networkOf } from "../../tensor/network.ts";
import { startFrom } from "../../tensor/stored-start.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import { EdgeWatch } from "../edges.ts";
import type { Engine } from "./engines.ts";
import type { Surface } from "./surface.ts";

const NODES_IN_PANEL = 6;

/** A calculation that pauses after each step of a propagator. */
export type Work<Value> = Generator<void, Value, void>;

/** What all packets of a run share. */
export interface Setting {
  model: Model;
  /** The Hamiltonian without its absorbers, which act only in real time. */
  hermitian: Operator;
  surface: Surface;
  method: Method;
  /** For the imaginary time. */
  cooler: Method;
  engine: Engine;
  request: Request;
}

/** How finely a packet is propagated. */
export interface Quality {
  keys?: Partial<Job>;
  /** Whether it is the method's `coarser` run. */
  coarser?: boolean;
}

export interface Schedule {
  beta: number;
  until: number;
  every: number;
}

/** Gauss's rule on panels that double in length, since the energy falls as 1 / tau from the top of the grid. */
function coolingNodes(span: number, shortest: number): { time: number; weight: number }[] {
  const { nodes, weights } = legendreRule(NODES_IN_PANEL);
  const ends = [span];
  while (ends[0] > shortest) ends.unshift(ends[0] / 2);
  return ends.flatMap((to, panel) => {
    const from = ends[panel - 1] ?? 0;
    return nodes.map((x, node) => ({ time: (from + to + x * (to - from)) / 2, weight: weights[node] * (to - from) }));
  });
}

export class Packet {
  /** Of the packet after the imaginary time, by which its normalised state is to be multiplied. */
  logNorm = 0;
  /** After the imaginary time. Later the packet must run out to the edges. */
  edges: EdgeWeight[] = [];
  readonly #setting: Setting;
  readonly #quality: Quality;
  readonly #owners = [new Owner(), new Owner()];
  #propagator: Propagator | undefined;

  constructor(setting: Setting, quality: Quality) {
    this.#setting = setting;
    this.#quality = quality;
  }

  #start(model: Model): Propagator {
    const { request } = this.#setting;
    const method = this.#setting[model.task.kind === "relax" ? "cooler" : "method"];
    return ((this.#quality.coarser && method.coarser) || method.start)(model, request) as Propagator;
  }

  *#follow(owner: Owner, propagator: Propagator, time: number): Work<void> {
    while (propagator.time < time) {
      owner.run(() => propagator.advance(time));
      yield;
    }
  }

  /** `direction` is 0 for the forward packet and 1 for the backward one. `others` makes the other modes' functions. */
  *launch(direction: number, others: () => readonly Tensor[], { beta, until, every }: Schedule): Work<void> {
    const { model, hermitian, surface, engine } = this.#setting;
    const [cold, own] = this.#owners;
    const span = beta / 2;
    const job = { ...model.job, ...this.#quality.keys, record: undefined };
    const plain = { ...model, job, expectations: new Map(), real: false, mirrored: false, watch: false };
    const nodes = scope(() => coolingNodes(span, 0.5 / surface.kineticEnergy));
    const cooling = cold.run(() => {
      const packet = surface.packets.slice(0, direction, 1);
      const functions = others().with(surface.mode, packet.reshape(packet.size));
      return this.#start({
        ...plain,
        job: { ...job, ...engine.cooling?.(job, span) },
        hamiltonian: hermitian,
        hermitian: true,
        start: [{ weight: ONE, functions: functions.map((values) => values.keep()) }],
        task: { kind: "relax", until: span, every: undefined },
      });
    });
    for (const { time, weight } of nodes) {
      yield* this.#follow(cold, cooling, time);
      this.logNorm -= weight * cold.run(() => cooling.energy().re);
    }
    yield* this.#follow(cold, cooling, span);
    this.#propagator = own.run(() => {
      const watch = new EdgeWatch(model.space);
      watch.look(cooling.state);
      this.edges = watch.weights;
      const start = [startFrom(networkOf(cooling.state), cooling.state)];
      return this.#start({
        ...plain,
        start,
        task: { kind: "propagate", from: 0, until, every, correlationEvery: every },
      });
    });
    cold.free();
  }

  advance(time: number): Work<void> {
    return this.#follow(this.#owners[1], this.#propagator as Propagator, time);
  }

  look<Value>(question: (propagator: Propagator) => Value): Value {
    return this.#owners[1].run(() => question(this.#propagator as Propagator));
  }

  free(): void {
    for (const owner of this.#owners) owner.free();
  }
}
