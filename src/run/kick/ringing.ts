// Reads the dipole at every output time, since it rings far faster than anything that the steps of a tree follow. As
// the findings' `response` it then takes part in the comparisons that refine the run.

import type { Complex } from "../../../bindings/complex.ts";
import type { Method, Propagator } from "../../methods/method.ts";
import type { Carry } from "../../model/carry.ts";
import type { Operator } from "../../model/operator.ts";
import type { Findings } from "../../model/result.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";
import { wrapped } from "../subrun.ts";

class Ringing implements Propagator {
  readonly kind = "propagator";
  readonly ownSteps = false;
  /** Not divided by the norm, which leaves it linear. */
  readonly #dipoles: number[];

  constructor(readonly inner: Propagator) {
    this.#dipoles = [inner.expectation("dipole").re];
  }

  get time(): number {
    return this.inner.time;
  }

  get state(): Wavefunction {
    return this.inner.state;
  }

  advance(limit: number): void {
    this.inner.advance(limit);
    if (this.time >= limit) this.#dipoles.push(this.inner.expectation("dipole").re);
  }

  energy(): Complex {
    return this.inner.energy();
  }

  expectation(name: string): Complex {
    return this.inner.expectation(name);
  }

  findings(): Findings {
    return { ...this.inner.findings(), response: this.#dipoles.map((dipole) => dipole - this.#dipoles[0]) };
  }

  carry(carry: Carry): void {
    this.inner.carry(carry.part("inner"));
    carry.into("dipoles", this.#dipoles);
  }
}

export const ringing = (method: Method, dipole: Operator): Method =>
  wrapped(
    method,
    (make) => {
      const inner = make();
      return inner && new Ringing(inner);
    },
    (model) => ({ ...model, expectations: new Map([["dipole", dipole]]) }),
  );
