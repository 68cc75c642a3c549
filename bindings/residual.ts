// The residual of states outside their set of configurations: drives `assembly/vci/residual.ts`.

import { charge } from "./allowance.ts";
import { Configurations } from "./configurations.ts";
import type { Couplings } from "./couplings.ts";
import { kernels } from "./instance.ts";
import { Block } from "./memory.ts";
import { Tensor } from "./tensor.ts";

interface Kernels {
  countResidual(job: number): void;
  sumResidual(job: number): void;
  adoptOutsiders(job: number): void;
}

interface ResidualProblem {
  couplings: Couplings;
  set: Configurations;
  diagonal: Tensor;
  /** [members, states] */
  vectors: Tensor;
  energies: readonly number[];
  /** Each state's share in the gain of an outsider, from 0 to 1. */
  weights: readonly number[];
  /** A typical excitation energy. */
  unit: number;
}

interface Outsider {
  key: [low: number, high: number];
  parent: number;
  /** The bits of an f32, which order as its value does. */
  gain: number;
}

const BUCKETS = 512;
const RECORD_WORDS = 5;
/** Gains are compared by this many leading bits, so that equivalent configurations are mostly taken together. */
const GAIN_BITS = 15;
/** The words of the kernel's record, after its three doubles. */
const FIELDS = [
  ...["couplings", "set", "diagonal", "reach", "chunks", "places", "firstBucket", "endBucket", "records"],
  ...["starts", "outsiders", "width", "states", "corrections", "chosen", "parents"],
] as const;

const floats = ({ integers }: Block): Float32Array =>
  new Float32Array(integers.buffer, integers.byteOffset, integers.length);

/** Its memory is kept until `free`. Call `screen`, then `sum`, then `adopt`. */
export class Residual {
  /** The second-order energy of each state. */
  corrections: number[] = [];
  /** The least gain among the outsiders that `adopt` takes, in energy; 0 if it takes all that there are. */
  threshold = 0;
  readonly #problem: ResidualProblem;
  readonly #blocks: Block[] = [];
  readonly #job = this.#allocate(6 + FIELDS.length);
  readonly #chunks: number;
  readonly #width: number;
  readonly #places: Block;
  readonly #reach: Tensor;
  #chosen: Outsider[] = [];

  constructor(problem: ResidualProblem) {
    const { couplings, set, diagonal, vectors, energies, weights, unit } = problem;
    const width = 4 * Math.ceil(energies.length / 4);
    this.#problem = problem;
    this.#width = width;
    this.#chunks = Math.min(128, Math.ceil(set.count / 64));
    this.#places = this.#allocate(this.#chunks * BUCKETS);
    this.#reach = Tensor.from([set.count], vectors.weights(0).map(Math.sqrt)).keep();
    const states = this.#allocate((set.count + 2) * width);
    const [singles, amplitudes] = [floats(states), vectors.re];
    for (let member = 0, at = 0; member < set.count; member++)
      for (let state = 0; state < energies.length; state++, at++)
        // Subnormal products would be slow.
        if (Math.abs(amplitudes[at]) > 1e-18) singles[member * width + state] = amplitudes[at];
    singles.set(
      energies.map((energy) => (energy - energies[0]) / unit),
      set.count * width,
    );
    singles.set(weights, (set.count + 1) * width);
    this.#job.doubles.set([unit, energies[0]], 1);
    this.#write({
      couplings: couplings.block.pointer,
      set: set.block.pointer,
      diagonal: diagonal.pointer,
      reach: this.#reach.pointer,
      chunks: this.#chunks,
      places: this.#places.pointer,
      width,
      states: states.pointer,
    });
  }

  #allocate(words: number): Block {
    const block = new Block(4 * words).keep();
    block.integers.fill(0);
    this.#blocks.push(block);
    return block;
  }

  #write(fields: Partial<Record<(typeof FIELDS)[number], number>>): void {
    const { integers } = this.#job;
    FIELDS.forEach((name, index) => {
      integers[6 + index] = fields[name] ?? integers[6 + index];
    });
  }

  /** Leaves out the couplings that add no more than `least` to a residual. Returns the number of the others. */
  screen(least: number): number {
    charge(3e4 * this.#problem.set.count);
    this.#job.doubles[0] = least;
    this.#places.integers.fill(0);
    kernels<Kernels>().countResidual(this.#job.pointer);
    return this.#places.integers.reduce((sum, count) => sum + count, 0);
  }

  /** Finds the corrections, and about `wanted` outsiders of the largest gain. It pauses whenever `bytes` were filled. */
  *sum(wanted: number, bytes: number): Generator<void, void, void> {
    const counts = this.#places.integers.slice();
    const totals = new Array<number>(BUCKETS).fill(0);
    counts.forEach((count, index) => {
      totals[index % BUCKETS] += count;
    });
    const [starts, outsiders] = [this.#allocate(BUCKETS + 1), this.#allocate(BUCKETS)];
    const corrections = this.#allocate(BUCKETS * this.#width);
    const histogram = new Int32Array(1 << GAIN_BITS);
    this.#write({ starts: starts.pointer, outsiders: outsiders.pointer, corrections: corrections.pointer });
    for (let first = 0, end = 0; first < BUCKETS; first = end) {
      const [places, bucketStarts] = [this.#places.integers, starts.integers];
      let filled = 0;
      for (; end < BUCKETS && (end === first || 4 * RECORD_WORDS * (filled + totals[end]) <= bytes); end++) {
        bucketStarts[end] = filled;
        for (let at = end; at < counts.length; filled += counts[at], at += BUCKETS) places[at] = filled;
      }
      bucketStarts[end] = filled;
      charge(filled * (300 + this.#width));
      const records = new Block(4 * RECORD_WORDS * filled);
      this.#write({ firstBucket: first, endBucket: end, records: records.pointer });
      kernels<Kernels>().sumResidual(this.#job.pointer);
      const lists = Array.from({ length: end - first }, (_, index) => {
        const start = RECORD_WORDS * starts.integers[first + index];
        return records.integers.subarray(start, start + RECORD_WORDS * outsiders.integers[first + index]);
      });
      if (wanted > 0) this.#choose(lists, histogram, wanted);
      records.free();
      yield;
    }
    const sums = floats(corrections);
    this.corrections = this.#problem.energies.map((_, state) =>
      totals.reduce((sum, _total, bucket) => sum + this.#problem.unit * sums[bucket * this.#width + state], 0),
    );
  }

  #choose(lists: readonly Int32Array[], histogram: Int32Array, wanted: number): void {
    const shift = 31 - GAIN_BITS;
    for (const list of lists) for (let at = 3; at < list.length; at += RECORD_WORDS) histogram[list[at] >> shift]++;
    let bin = histogram.length;
    for (let taken = 0; bin > 0 && taken < wanted; ) taken += histogram[--bin];
    const least = bin << shift;
    this.threshold = new Float32Array(Int32Array.of(least).buffer)[0] * this.#problem.unit;
    this.#chosen = this.#chosen.filter(({ gain }) => gain >= least);
    for (const list of lists)
      for (let at = 0; at < list.length; at += RECORD_WORDS)
        if (list[at + 3] >= least)
          this.#chosen.push({ key: [list[at], list[at + 1]], parent: list[at + 2], gain: list[at + 3] });
  }

  /** The quantum numbers of the chosen outsiders, in the order of their parents, which keeps neighbours close. */
  adopt(): Uint16Array {
    const chosen = this.#chosen.sort((a, b) => a.parent - b.parent);
    const { modes } = this.#problem.set;
    const [keys, parents] = [this.#allocate(2 * chosen.length), this.#allocate(chosen.length)];
    keys.integers.set(chosen.flatMap(({ key }) => key));
    parents.integers.set(chosen.map(({ parent }) => parent));
    const isParent = new Set(parents.integers);
    this.#reach.re.set(this.#reach.re.map((reach, member) => (isParent.has(member) ? reach : 0)));
    const children = new Configurations(modes, new Uint16Array(chosen.length * modes), keys);
    this.#write({ chosen: children.block.pointer, parents: parents.pointer });
    kernels<Kernels>().adoptOutsiders(this.#job.pointer);
    const numbers = children.stored.slice();
    children.free();
    return numbers;
  }

  free(): void {
    for (const block of [...this.#blocks, this.#reach]) block.free();
  }
}
