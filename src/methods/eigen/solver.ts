import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import type { Network } from "../../tensor/network.ts";
import { MOST_STORED_NUMBERS, numbersIn, storeWavefunction } from "../../tensor/stored.ts";
import type { Solver } from "../method.ts";

export interface Solved {
  findings: Findings;
  /** All the levels together, for the runner to look at the edges of the grids. */
  state?: Solver["state"];
}

/** A calculation that pauses to say what fraction of it is done. It must keep what it holds across a pause. */
export type Pieces<Value> = Generator<number, Value, void>;

export class PiecewiseSolver implements Solver {
  readonly kind = "solver";
  state: Solved["state"];
  #findings: Findings = { warnings: [] };
  #fraction = 0;

  constructor(readonly pieces: Pieces<Solved>) {}

  advance(): number {
    const piece = this.pieces.next();
    if (piece.done) [this.#findings, this.state] = [piece.value.findings, piece.value.state];
    else this.#fraction = Math.max(this.#fraction, Math.min(0.99, piece.value || 0));
    return piece.done ? 1 : this.#fraction;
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
