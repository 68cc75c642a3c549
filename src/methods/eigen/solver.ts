import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import type { Findings } from "../../model/result.ts";
import type { Network } from "../../tensor/network.ts";
import { MOST_STORED_NUMBERS, numbersIn, storeWavefunction } from "../../tensor/stored.ts";
import type { Solver } from "../method.ts";

export interface Solved {
  findings: Findings;
  /** All the levels together, for the runner to look at the edges of the grids. */
  state?: Solver["state"];
  /** How many of the lowest levels `state` holds, if not all. */
  held?: number;
  /** The matrix of a real operator between the levels, in their order. It is symmetric, or with `sign` -1 antisymmetric. */
  between?(operator: Operator, sign: number): Tensor;
}

/**
 * A pause at which a checkpoint can be made. `carry` is one function for all the rounds of a loop, and carries what they
 * change. To restore, the calculation runs from its start until it first offers that function, which then takes it to
 * the stored round.
 */
export interface Savepoint {
  fraction: number;
  carry(carry: Carry): void;
}

/** A calculation that pauses to say what fraction of it is done. It must keep what it holds across a pause. */
export type Pieces<Value> = Generator<number | Savepoint, Value, void>;

/** A loop whose rounds have savepoints of their own. It must pause at `at(fraction)` before each round's work. */
export class OuterLoop {
  #inner: Savepoint["carry"] | undefined;
  #stored: Carry | undefined;
  readonly #carry: Savepoint["carry"];

  /** What `own` carries must not change during a round's work. */
  constructor(own: Savepoint["carry"]) {
    this.#carry = (carry) => {
      own(carry);
      if (!carry("inside", this.#inner !== undefined)) return;
      if (carry.restoring) this.#stored = carry.part("inner");
      else this.#inner?.(carry.part("inner"));
    };
  }

  at(fraction: number): Savepoint {
    return { fraction, carry: this.#carry };
  }

  /** `work` may have one loop with savepoints. */
  *round<Value>(work: Pieces<Value>): Pieces<Value> {
    for (let piece = work.next(); ; piece = work.next()) {
      const { done, value } = piece;
      if (done) return value;
      if (typeof value === "number") {
        yield value;
      } else if (this.#stored) {
        value.carry(this.#stored);
        this.#stored = undefined;
      } else {
        this.#inner = value.carry;
        yield this.at(value.fraction);
        this.#inner = undefined;
      }
    }
  }
}

export class PiecewiseSolver implements Solver {
  readonly kind = "solver";
  state: Solved["state"];
  midway = false;
  #findings: Findings = { warnings: [] };
  #fraction = 0;
  /** The loops that have offered savepoints, numbered from 1 as they came. */
  readonly #loops = new WeakMap<Savepoint["carry"], number>();
  #count = 0;
  #here: Savepoint["carry"] | undefined;
  #stored: { loop: number; count: number; carry: Carry } | undefined;

  constructor(readonly pieces: Pieces<Solved>) {}

  advance(): number {
    const { done, value } = this.pieces.next();
    if (done) {
      if (this.#stored) throw new InputError("This checkpoint does not fit its job.");
      [this.#findings, this.state] = [value.findings, value.state];
      return 1;
    }
    const { fraction, carry } = typeof value === "number" ? { fraction: value, carry: undefined } : value;
    this.#fraction = Math.max(this.#fraction, Math.min(0.99, fraction || 0));
    this.#here = carry;
    this.midway = !carry || this.#stored !== undefined;
    if (carry && !this.#loops.has(carry)) this.#loops.set(carry, ++this.#count);
    if (carry && this.#stored?.loop === this.#count) {
      carry(this.#stored.carry);
      [this.#count, this.#stored] = [this.#stored.count, undefined];
    }
    return this.#fraction;
  }

  carry(carry: Carry): void {
    const place = [(this.#here && this.#loops.get(this.#here)) ?? 0, this.#count, this.#fraction];
    const [loop, count, fraction] = carry("place", place);
    this.#fraction = fraction;
    if (!carry.restoring) this.#here?.(carry.part("loop"));
    else if (loop > 0) this.#stored = { loop, count, carry: carry.part("loop") };
  }

  findings(): Findings {
    return this.#findings;
  }
}

/** The first level's wave function, if the job records it. */
export function storedIfAsked({ job, space }: Model, network: () => Network): Pick<Findings, "wavefunction"> {
  const sites = job.record?.wavefunction ? network() : undefined;
  return sites && numbersIn(sites) <= MOST_STORED_NUMBERS ? { wavefunction: storeWavefunction(space, sites) } : {};
}
