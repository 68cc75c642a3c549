// A solute and its solvent side by side (Cerezo et al., J. Chem. Theory Comput. 14, 820 (2018)). In each interval the
// solute has constant gaps, and the solvent constant populations. The symmetric exchange moves the solvent half an
// interval before the solute and half after it, and is of second order. The paper's lagged one is of first order.

import { type Complex, complex, plus, ZERO } from "../../../bindings/complex.ts";
import type { Method, Propagator } from "../../methods/method.ts";
import { scalar } from "../../model/entries.ts";
import { constant, type Formula } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";
import { wrapped } from "../subrun.ts";
import { projectorsOn, type Solvent } from "./settings.ts";
import type { Snapshot } from "./snapshots.ts";

interface Exchange {
  model: Model;
  interval: number;
  lagged: boolean;
  /** What the solute's clocks read. */
  held: number[];
}

class Coupled implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps = false;
  /** For each output time. */
  readonly #gaps: (readonly number[])[];
  /** The interval under way, and the populations at its start. */
  #open: { end: number; length: number; populations: number[] } | undefined;

  constructor(
    readonly solute: Propagator,
    readonly solvent: Snapshot,
    readonly exchange: Exchange,
  ) {
    this.#gaps = [solvent.gaps];
  }

  get time(): number {
    return this.solute.time;
  }

  get state(): Wavefunction {
    return this.solute.state;
  }

  #populations(): number[] {
    let populations: number[] = [];
    this.state.visitModes([this.exchange.model.space.electronic as number], (_, tensor, leg) => {
      populations = tensor.weights(leg);
    });
    return populations;
  }

  #move(step: number, populations: readonly number[]): void {
    this.solvent.move(step, populations);
    this.exchange.held.splice(0, Infinity, ...this.solvent.gaps);
  }

  advance(limit: number): void {
    const { interval, lagged } = this.exchange;
    const left = limit - this.time;
    if (!this.#open) {
      // Symmetric intervals end at the output times, where solute and solvent must be in step.
      const length = lagged ? interval : left / Math.max(1, Math.ceil(left / interval - 1e-9));
      this.#open = { end: this.time + length, length, populations: this.#populations() };
      if (!lagged) this.#move(length / 2, this.#open.populations);
    }
    const open = this.#open;
    if (Math.abs(open.end - limit) < 1e-6 * open.length) open.end = limit;
    this.solute.advance(Math.min(limit, open.end));
    if (this.time >= open.end) {
      if (lagged) this.#move(open.length, open.populations);
      else this.#move(open.length / 2, this.#populations());
      this.#open = undefined;
    }
    if (this.time >= limit) this.#gaps.push(this.solvent.gaps);
  }

  energy(): Complex {
    return plus(this.solute.energy(), complex(this.solvent.energy * this.#populations().reduce((a, b) => a + b)));
  }

  expectation(name: string): Complex {
    return this.solute.expectation(name);
  }

  findings(): Findings {
    return { ...this.solute.findings(), gaps: this.#gaps[0].map((_, state) => this.#gaps.map((gaps) => gaps[state])) };
  }

  carry(): void {
    throw new Error("Checkpoints are made between the snapshots of a solvent.");
  }
}

/** The model with a clock for each gap, and the method on it. Each of its passes begins with a `fresh` solvent. */
export function coupled(
  given: Model,
  method: Method,
  { states, lagged }: Solvent,
  interval: number,
  fresh: () => Snapshot,
): { model: Model; method: Method } {
  const held = states.map(() => 0);
  const terms = projectorsOn(given, states).map((term, index) => {
    const at = (): ReturnType<typeof scalar> => scalar(complex(held[index]));
    const clock: Formula = { kind: "external", name: `gap ${index + 1}`, at, operands: [constant(ZERO)] };
    return { ...term, clock };
  });
  // The clocks stand still within every step, so to the integrators the model is no more time-dependent than before.
  const model = { ...given, hamiltonian: [...given.hamiltonian, ...terms] };
  const beside = (start: () => Propagator | undefined): Propagator | undefined => {
    const solvent = fresh();
    held.splice(0, Infinity, ...solvent.gaps);
    const solute = start();
    return solute && new Coupled(solute, solvent, { model, interval, lagged, held });
  };
  return { model, method: wrapped(method, beside) };
}
