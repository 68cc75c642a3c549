// Configuration interaction in a basis that the job limits. Energies are those of that basis; the error of each is
// its second-order energy from the configurations outside.

import { Configurations } from "../../../bindings/configurations.ts";
import type { Couplings } from "../../../bindings/couplings.ts";
import { scope } from "../../../bindings/memory.ts";
import { Residual } from "../../../bindings/residual.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError, suggestion } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { OuterLoop, type Pieces, type Solved } from "../eigen/solver.ts";
import { betweenLevels } from "./between.ts";
import { symmetryBlocks } from "./blocks.ts";
import { modeDensities } from "./densities.ts";
import { type Eigenstates, eigenstateBytes, reporting, savedStates } from "./eigenstates.ts";
import { buildModals, freeModals, type Modals, plainModes } from "./modals.ts";
import { couplingsOf } from "./moves.ts";
import { levelCount, MOST_FUNCTIONS } from "./primitives.ts";
import { fallenStates, findingsOf, levelsOf, type SolvedBlock, tooFewLevels, weightOn } from "./report.ts";
import { configurationsWithin, costOf, type Limit, quantaCosts, rowsOf } from "./truncation.ts";

/** Functions beyond the basis, for the error. */
const OUTER_FUNCTIONS = 6;
/** In units of the mean quantum: the error left by the eigensolver, and the matrix elements that are rounding noise. */
const ACCURACY = 2e-8;
const NOISE = 1e-14;
/** The couplings to the outside that an error estimate may take, for each configuration and in all. */
const RECORDS = { each: 40, least: 200_000 };
/** A fallen state with this much weight in the outermost shells is in a hole. */
const LEAST_OUTER_WEIGHT = 0.01;

interface Block extends SolvedBlock {
  matrix: Sparse;
  diagonal: Tensor;
  errors: number[];
}

export const isTruncated = ({ job: { vci } }: Model): boolean =>
  [vci?.quanta, vci?.excited, vci?.energy].some((limit) => limit !== undefined);

function readTruncation({ job: { vci = {} }, space }: Model) {
  const { names, modes, electronic } = space;
  const known = modes.filter((_, mode) => mode !== electronic).map(({ name }) => name);
  const weights = new Map(Object.entries(vci.weights ?? {}));
  for (const name of weights.keys())
    if (!known.includes(name)) throw new InputError(`Unknown mode "${name}".${suggestion(name, known)}`, "vci.weights");
  return {
    weightOf: (mode: number): number => (mode === electronic ? 0 : (weights.get(modes[mode].name) ?? 1)),
    quanta: vci.quanta === undefined ? Infinity : names.whole(vci.quanta, "vci.quanta", 0),
    excited: vci.excited === undefined ? Infinity : names.whole(vci.excited, "vci.excited", 0),
    energy: vci.energy === undefined ? Infinity : names.positive(vci.energy, "vci.energy", ["energy"]),
  };
}

/** The modals, with enough functions for the limits, and those limits. */
function prepare(model: Model): { modals: Modals; limits: Limit[] } {
  const { weightOf, quanta, excited, energy } = readTruncation(model);
  const plain = plainModes(model, model.job.vci?.modals ?? "basis");
  let highest = (mode: number): number => Math.min(Math.floor(quanta / weightOf(mode) + 1e-9), MOST_FUNCTIONS);
  if (energy < Infinity) {
    const first = buildModals(model, plain, () => 4);
    const byQuanta = highest;
    // Anharmonic levels crowd together.
    highest = (mode) =>
      Math.min(byQuanta(mode), Math.ceil((plain[mode] ? 1 : 2) * (energy / first.costs[mode][1] || 0)));
    freeModals(first);
  } else if (quanta === Infinity) {
    highest = (mode) => model.space.sizes[mode] - 1;
  }
  const modals = buildModals(model, plain, (mode) => highest(mode) + 1 + OUTER_FUNCTIONS);
  const counts = quantaCosts(modals.sizes, weightOf);
  const limits = [
    { costs: counts, most: quanta },
    { costs: modals.costs, most: energy },
    { costs: counts.map((values) => values.map(Math.sign)), most: excited },
    { costs: counts.map((values, mode) => values.map((cost, n) => Number(cost > 0 && n > highest(mode)))), most: 0 },
  ];
  return { modals, limits: limits.filter(({ most }) => most < Infinity) };
}

/** Takes the strongest couplings, as many as are cheap beside the eigenvalue problem. */
function* secondOrder(modals: Modals, couplings: Couplings, block: Block, memory: number): Pieces<number[]> {
  const { set, diagonal, energies } = block;
  const residual = scope(
    () =>
      new Residual({
        couplings,
        set,
        diagonal,
        vectors: block.vectors.slice(1, 0, energies.length),
        energies,
        weights: [],
        unit: modals.quantum,
      }),
  );
  const budget = Math.max(RECORDS.least, RECORDS.each * set.count);
  let least = 1e-4 * modals.quantum;
  while (residual.screen(least) < budget / 4 && least > ACCURACY * modals.quantum) least /= 8;
  yield* reporting(0.9, residual.sum(0, memory / 4));
  residual.free();
  return residual.corrections;
}

export function* truncatedLevels(model: Model, memory: number): Pieces<Solved> {
  const count = levelCount(model);
  const { modals, limits } = prepare(model);
  const { sizes, quantum, costs } = modals;
  const cap = Math.floor(memory / (eigenstateBytes(1, 1) + 12 * model.hamiltonian.length));
  const numbers = configurationsWithin(sizes, limits, cap);
  if (!numbers)
    throw new InputError(
      `This basis has over ${cap} configurations, more than fit in memory. Lower its limits.`,
      "vci",
    );
  const rows = rowsOf(numbers, sizes.length);
  if (rows.length < count) throw tooFewLevels(rows.length, count);
  const costly = Float64Array.from(rows, (row) => costOf(costs, row)).sort()[count - 1];
  const couplings = couplingsOf(modals.hamiltonian, modals.energies);
  const blocks: Block[] = [];
  const solve = (block: Pick<Block, "matrix" | "diagonal">, wanted: number, fraction: number, start?: Tensor) =>
    savedStates({ ...block, count: wanted, tolerance: ACCURACY * quantum, unit: quantum, start }, fraction);
  const firstStates: Eigenstates[] = [];
  const loop = new OuterLoop((carry) => carry.into("states", firstStates));
  yield loop.at(0);
  let done = 0;
  for (const members of symmetryBlocks(modals.hamiltonian, rows)) {
    const set = new Configurations(sizes.length, members);
    const { matrix, diagonal } = Sparse.symmetric(couplings, set, NOISE * quantum);
    const block = { set, matrix: matrix.keep(), diagonal: diagonal.keep() };
    const expected = rowsOf(members, sizes.length).filter((row) => costOf(costs, row) <= costly).length;
    if (firstStates.length === blocks.length) {
      firstStates.push(yield* loop.round(solve(block, expected + 2, (0.8 * done) / rows.length)));
      yield loop.at(0);
    }
    const { values, errors, vectors } = firstStates[blocks.length];
    blocks.push({ ...block, energies: values, errors, vectors });
    done += set.count;
  }
  // A block is exhausted once its last level is no lower than the last of those wanted.
  let cutoff = Infinity;
  for (;;) {
    cutoff = Float64Array.from(blocks.flatMap(({ energies }) => energies)).sort()[count - 1];
    const open = blocks.find(({ set, energies }) => energies.length < set.count && Math.max(...energies) < cutoff);
    if (!open) break;
    const old = open.vectors;
    const found = open.energies.length;
    const { values, errors, vectors } = yield* reporting(0.8, solve(open, found + 2 + (found >> 4), 0.8, old));
    Object.assign(open, { energies: values, errors, vectors });
    old.free();
  }
  const outermost = Math.max(...blocks.map(({ set }) => set.mostQuanta));
  const tops = sizes.map((_, mode) => rows.reduce((most, row) => Math.max(most, row[mode]), 0));
  const isOuter = (row: Uint16Array): number =>
    Number(row.reduce((sum, n) => sum + n, 0) >= outermost - 1 || row.some((n, mode) => n > 1 && n >= tops[mode] - 1));
  for (const block of blocks) {
    block.matrix.free();
    block.energies = block.energies.filter((energy) => energy <= cutoff);
    if (block.energies.length === 0) continue;
    const corrections = yield* secondOrder(modals, couplings, block, memory);
    block.errors = corrections.map((correction, state) => Math.abs(correction) + block.errors[state]);
    block.spurious = fallenStates(modals, block).map(
      (fallen, state) => fallen && weightOn(block, isOuter, [state])[0] > LEAST_OUTER_WEIGHT,
    );
  }
  const solved = blocks.filter(({ energies }) => energies.length > 0);
  return {
    findings: findingsOf(levelsOf(modals, solved, count), "convergence"),
    state: modeDensities(modals, solved),
    between: (operator) => betweenLevels(modals, solved, count, operator),
  };
}
