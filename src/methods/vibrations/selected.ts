// Configuration interaction in a basis that grows from the residual, with a second-order correction for what is left
// out (Odunlami et al., J. Chem. Phys. 146, 214108 (2017); Fetherolf and Berkelbach, J. Chem. Phys. 154, 074104
// (2021)). Each symmetry block has a basis of its own. The energies are not upper bounds. A level is missed if it is
// far lower than its configurations suggest and none of the levels that are followed couples to it.

import { Configurations } from "../../../bindings/configurations.ts";
import type { Couplings } from "../../../bindings/couplings.ts";
import { log } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { Residual } from "../../../bindings/residual.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Pieces, Solved } from "../eigen/solver.ts";
import type { Request } from "../method.ts";
import { betweenLevels } from "./between.ts";
import { symmetryBlocks } from "./blocks.ts";
import { modeDensities } from "./densities.ts";
import { eigenstateBytes, lowestStates, reporting } from "./eigenstates.ts";
import { buildModals, freeModals, type Modals, plainModes } from "./modals.ts";
import { couplingsOf } from "./moves.ts";
import { DEFAULT_ACCURACY, levelCount, MOST_FUNCTIONS } from "./primitives.ts";
import { fallenStates, findingsOf, levelsOf, type SolvedBlock, tooFewLevels, weightOn } from "./report.ts";
import { joinRows, lowestConfigurations } from "./truncation.ts";

/** Without a tolerance, a block stops growing at this size. */
const DEFAULT_SIZE = 60_000;
const FIRST_FUNCTIONS = 24;
/** The first basis has this many configurations for each level. */
const SEEDS = 6;
/** Levels up to this fraction above the highest that is wanted are followed at first, since they may come down. */
const MARGIN = 0.15;
/** The error of a second-order energy is taken to be at least this fraction of it. */
const DOUBT = 0.25;
const SLOWEST_FALL = 0.75;
/** Couplings count if they add this fraction of the residual of the weakest configuration that was taken in. */
const SCREENING = 0.02;
/** The share of the tolerance for each of: the eigensolver, dropped matrix elements, the edges of the modals. */
const SHARE = 0.02;
/** A fallen state with this much weight on the last functions of a mode is in a hole. */
const HOLE_WEIGHT = 1e-3;
const LEAST_FUNCTIONS = 6;
const MOST_ROUNDS = 40;
const MOST_RECORD_BYTES = 4e8;

interface Block extends SolvedBlock {
  /** The states that are followed. `energies` are corrected. */
  count: number;
  corrections: number[];
  errors: number[];
  /** What the next round takes in, and the least gain among them. */
  outsiders: Uint16Array;
  threshold: number;
  /** Matrix elements for each configuration. */
  density: number;
  /** What the last functions of the modes contribute to each state. */
  edgeErrors?: number[];
}

interface Edges {
  holes: number[];
  cramped: number[];
}

class Selection {
  blocks: Block[] = [];
  /** The energy of the highest level that is wanted. */
  cutoff = Infinity;
  readonly #couplings: Couplings;
  readonly #count: number;

  constructor(
    readonly modals: Modals,
    readonly tolerance: number,
    readonly memory: number,
  ) {
    this.#couplings = couplingsOf(modals.hamiltonian, modals.energies);
    this.#count = levelCount(modals.model);
  }

  /** The configurations of the lowest energies decide how many states each block follows. */
  *seed(): Generator<void, void, void> {
    const { costs, sizes, hamiltonian, quantum, model } = this.modals;
    const states = model.space.names.states.length;
    const rows = lowestConfigurations(costs, states * SEEDS * (this.#count + 8));
    if (rows.length < this.#count) throw tooFewLevels(rows.length, this.#count);
    for (const members of symmetryBlocks(hamiltonian, rows)) {
      const set = new Configurations(sizes.length, members);
      const block: Block = {
        ...{ set, vectors: Tensor.zeros([0, 0], 1).keep(), count: 2 * this.#count + 8, threshold: 1e-3 * quantum },
        ...{ energies: [], corrections: [], errors: [], outsiders: new Uint16Array(), density: 0 },
      };
      const { values, diagonal } = yield* this.#diagonalise(block, 1e-3 * quantum);
      diagonal.free();
      this.blocks.push({ ...block, energies: values });
    }
    const sorted = this.#sorted();
    const highest = sorted[this.#count - 1] + MARGIN * (sorted[this.#count - 1] - sorted[0] + quantum);
    const limit = Math.min(highest, sorted[2 * this.#count + 7] ?? Infinity);
    for (const block of this.blocks) {
      block.count = Math.min(block.set.count, 1 + block.energies.filter((energy) => energy <= limit).length);
      block.energies = [];
    }
  }

  #sorted(): Float64Array {
    return Float64Array.from(this.blocks.flatMap(({ energies }) => energies)).sort();
  }

  *#diagonalise(block: Block, tolerance: number) {
    const { matrix, diagonal } = Sparse.symmetric(this.#couplings, block.set, SHARE * this.tolerance);
    const { count, vectors: start } = block;
    block.density = matrix.elements / matrix.rows;
    const unit = this.modals.quantum;
    const states = yield* lowestStates({
      matrix: matrix.keep(),
      diagonal: diagonal.keep(),
      count,
      tolerance,
      unit,
      start,
    });
    matrix.free();
    start.free();
    block.vectors = states.vectors;
    return { ...states, diagonal };
  }

  /** The largest error among a block's levels that are wanted, or that might yet be. */
  error({ energies, errors, spurious }: Block): number {
    if (errors.length === 0) return Infinity;
    const doubts = errors.map((error, state) =>
      spurious?.[state] ? 0 : error - Math.max(0, energies[state] - this.cutoff),
    );
    return Math.max(0, ...doubts);
  }

  bytes({ set, outsiders, density, count }: Block): number {
    const size = set.count + outsiders.length / set.modes;
    return eigenstateBytes(size, count) + 1.3 * 12 * density * size;
  }

  /** Takes in the block's outsiders, solves it, and finds the corrections and the next outsiders. */
  *grow(block: Block): Generator<void, void, void> {
    const { quantum } = this.modals;
    const { set: old, energies: before } = block;
    block.set = new Configurations(old.modes, joinRows(old.numbers, block.outsiders));
    old.free();
    const { set } = block;
    const accuracy = Math.max(this.tolerance, Math.min(quantum, this.error(block)) / 100);
    const { values, errors, diagonal } = yield* this.#diagonalise(block, SHARE * accuracy);
    const needs = values.map((_, state) =>
      before.length === 0 ? 1 : Math.abs(block.corrections[state]) * (before[state] > this.cutoff ? 0.3 : 1),
    );
    const most = Math.max(...needs.filter((_, state) => !block.spurious?.[state]), Number.MIN_VALUE);
    const residual = scope(
      () =>
        new Residual({
          couplings: this.#couplings,
          set,
          diagonal,
          vectors: block.vectors.slice(1, 0, values.length),
          energies: values,
          weights: needs.map((need, state) => (block.spurious?.[state] ? 0 : Math.max(0.05, need / most))),
          unit: quantum,
        }),
    );
    residual.screen(SCREENING * Math.sqrt(quantum * Math.max(block.threshold, 1e-9 * this.tolerance)));
    const wanted = Math.max(64, set.count < 3000 ? 2 * set.count : set.count);
    yield* residual.sum(wanted, Math.min(MOST_RECORD_BYTES, this.memory / 2));
    block.outsiders = residual.adopt();
    residual.free();
    diagonal.free();
    const { corrections } = residual;
    const energies = values.map((value, state) => value + corrections[state]);
    // Levels cross as the basis grows, so they are compared in their order.
    const [now, then] = [energies, before.slice(0, energies.length)].map((list) => list.toSorted((a, b) => a - b));
    block.errors = energies.map((energy, state) => {
      const change = before.length === 0 ? Infinity : Math.abs(energy - then[now.indexOf(energy)]);
      // Where the corrections fall by less than half in a round, more is yet to come than the last change.
      const fall = Math.min(SLOWEST_FALL, Math.abs(corrections[state] / block.corrections[state]) || 0);
      return Math.max(change * Math.max(1, fall / (1 - fall)), DOUBT * Math.abs(corrections[state])) + errors[state];
    });
    Object.assign(block, { energies, corrections, threshold: residual.threshold, count: values.length });
  }

  /** Stops following the states that are clear of the wanted ones. */
  prune(): void {
    this.cutoff = this.#sorted()[this.#count - 1];
    const wantedCorrections = this.blocks.flatMap(({ energies, corrections, spurious }) =>
      corrections.filter((_, state) => energies[state] <= this.cutoff && !spurious?.[state]).map(Math.abs),
    );
    const worst = Math.max(0, ...wantedCorrections);
    for (const block of this.blocks) {
      const { energies, corrections, errors } = block;
      const isNear = (energy: number, state: number): boolean =>
        energy - Math.abs(corrections[state]) - worst - Math.min(errors[state], worst) <= this.cutoff;
      block.count = 1 + energies.findLastIndex(isNear);
      for (const list of [energies, corrections, errors]) list.length = block.count;
      if (block.count === 0) for (const part of [block.set, block.vectors]) part.free();
    }
    this.blocks = this.blocks.filter(({ count }) => count > 0);
  }

  /** Flags the states in holes. Returns the modes at whose edge those lie, and the modes that the others outgrow. */
  inspect(block: Block): Edges {
    const { edges, energies } = this.modals;
    const fallen = fallenStates(this.modals, block);
    const rim = edges.flatMap((shares, mode) => {
      if (shares.every((share) => share === 0)) return [];
      const weights = weightOn(block, (row) => shares[row[mode]]);
      return { mode, weights, errors: weights.map((weight) => weight * Math.max(...energies[mode])) };
    });
    const inHole = (weight: number, state: number): boolean => fallen[state] && weight > HOLE_WEIGHT;
    const matters = (error: number, state: number): boolean =>
      !fallen[state] && block.energies[state] <= this.cutoff && error > 10 * SHARE * this.tolerance;
    block.spurious = fallen.map((_, state) => rim.some(({ weights }) => inHole(weights[state], state)));
    block.edgeErrors = fallen.map((_, state) => rim.reduce((sum, { errors }) => sum + errors[state], 0));
    return {
      holes: rim.filter(({ weights }) => weights.some(inHole)).map(({ mode }) => mode),
      cramped: rim.filter(({ errors }) => errors.some(matters)).map(({ mode }) => mode),
    };
  }

  carry(carry: Carry): void {
    this.cutoff = carry("cutoff", this.cutoff);
    const stored = carry(
      "blocks",
      this.blocks.map((block) => ({ ...block, set: block.set.numbers })),
    );
    if (!carry.restoring) return;
    for (const { set } of this.blocks) set.free();
    this.blocks = stored.map((block) => ({ ...block, set: new Configurations(this.modals.sizes.length, block.set) }));
  }

  free(): void {
    for (const part of [this.#couplings, ...this.blocks.flatMap(({ set, vectors }) => [set, vectors])]) part.free();
    freeModals(this.modals);
  }
}

/** Grows the blocks until they meet the tolerance or a limit, or until `resizes` says that the modals must change. */
function* converge(
  selection: Selection,
  mostSize: number,
  resizes: (edges: Edges) => boolean,
): Pieces<string[] | undefined> {
  const { tolerance, memory, modals } = selection;
  yield* reporting(0, selection.seed());
  let round = 0;
  const carry = (carry: Carry): void => {
    round = carry("round", round);
    selection.carry(carry);
  };
  for (; round < MOST_ROUNDS; round++) {
    yield { fraction: 0, carry };
    const open = selection.blocks.filter((block) => selection.error(block) > tolerance);
    const fitting = open.filter((block) => selection.bytes(block) < 0.8 * memory && block.set.count < mostSize);
    if (fitting.length === 0) {
      const size = Math.max(0, ...open.map(({ set }) => set.count));
      if (round === 0) throw new InputError("These levels do not fit in the memory that is allowed.", "levels");
      const reason = size < mostSize ? "a larger one does not fit in memory" : "give a tolerance to go on";
      return size ? [`The basis stopped growing at ${size} configurations: ${reason}.`] : [];
    }
    const worst = Math.min(modals.quantum, Math.max(...open.map((block) => selection.error(block))));
    const fraction = log(modals.quantum / worst) / log(modals.quantum / tolerance);
    for (const block of fitting) yield* reporting(fraction * fraction * fraction, selection.grow(block));
    selection.prune();
    const found = selection.blocks.map((block) => selection.inspect(block));
    if (resizes({ holes: found.flatMap(({ holes }) => holes), cramped: found.flatMap(({ cramped }) => cramped) }))
      return undefined;
  }
  return [`The levels have not converged in ${MOST_ROUNDS} rounds.`];
}

export function* selectedLevels(model: Model, { tolerance, memory }: Request): Pieces<Solved> {
  const count = levelCount(model);
  const plain = plainModes(model, model.job.vci?.modals ?? "fitting");
  const sizes = plain.map(() => FIRST_FUNCTIONS);
  /** The modes that have been cut back to stay out of a hole. They never grow again. */
  const fenced = new Set<number>();
  for (;;) {
    const modals = buildModals(model, plain, (mode) => sizes[mode]);
    const selection = new Selection(modals, tolerance ?? DEFAULT_ACCURACY * modals.quantum, memory);
    const resizes = ({ holes, cramped }: Edges): boolean => {
      const shrinking = new Set(holes.filter((mode) => sizes[mode] > LEAST_FUNCTIONS));
      for (const mode of shrinking) {
        sizes[mode] = Math.max(LEAST_FUNCTIONS, Math.floor(0.75 * sizes[mode]));
        fenced.add(mode);
      }
      const growing = new Set(
        cramped.filter((mode) => !fenced.has(mode) && sizes[mode] < MOST_FUNCTIONS && modals.edges[mode].includes(1)),
      );
      for (const mode of growing) sizes[mode] *= 2;
      return shrinking.size + growing.size > 0;
    };
    const lowest = lowestConfigurations(modals.costs, count);
    const cramped = [...sizes.keys()].filter(
      (mode) => lowest.length < count || lowest.some((row) => modals.edges[mode][row[mode]] === 1),
    );
    const warnings = resizes({ holes: [], cramped })
      ? undefined
      : yield* converge(selection, tolerance === undefined ? DEFAULT_SIZE : Infinity, resizes);
    if (warnings) {
      const { blocks } = selection;
      for (const block of blocks)
        block.errors = block.errors.map((error, state) => Math.max(error, block.edgeErrors?.[state] ?? 0));
      const limits = [...fenced].map((mode) => `${model.space.modes[mode].name} to ${sizes[mode]}`).join(", ");
      if (limits)
        warnings.push(`The potential has a hole. To stay out of it, the numbers of functions were limited: ${limits}.`);
      return {
        findings: findingsOf(levelsOf(modals, blocks, count), "comparison", warnings),
        state: modeDensities(modals, blocks),
        between: (operator) => betweenLevels(modals, blocks, count, operator),
      };
    }
    selection.free();
  }
}
