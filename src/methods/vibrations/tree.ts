// Levels on a tree or train: sweeps that keep ever smaller Schmidt values, until the energies stop changing.

import { ONE } from "../../../bindings/complex.ts";
import { log } from "../../../bindings/elementary.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { printFormula } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import type { Level } from "../../model/result.ts";
import { Environments } from "../../tensor/environments.ts";
import { NumberedOperator } from "../../tensor/numbered.ts";
import { pad } from "../../tensor/resize.ts";
import { ROOT, Tree } from "../../tensor/tree.ts";
import { TreeOperator } from "../../tensor/tree-operator.ts";
import { TreeState } from "../../tensor/tree-state.ts";
import { guarded } from "../eigen/davidson.ts";
import { meanFieldLevels } from "../eigen/mean-field.ts";
import type { LegLevels } from "../eigen/separable.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { buildTree } from "../tree/build.ts";
import { readSettings } from "../tree/settings.ts";
import { BlockSweep } from "./block-sweep.ts";
import { reporting } from "./eigenstates.ts";
import { configurationLabel, mixtureLabel } from "./labels.ts";
import { DEFAULT_ACCURACY, dipoleOf, levelCount } from "./primitives.ts";
import { findingsOf, tooFewLevels } from "./report.ts";
import { costOf, lowestConfigurations } from "./truncation.ts";

/** Squared Schmidt values: the first that are kept, their fall from sweep to sweep, and the least that are not noise. */
const THRESHOLD = { first: 1e-3, fall: 8, last: 1e-14 };
/**
 * A state that is not followed stays uncorrelated, and so too high to be found. At first, therefore, all are followed
 * whose mean-field energy is within this fraction of the highest that is wanted.
 */
const MARGIN = 0.2;
const FIRST_RANK = 4;
const MOST_SWEEPS = 40;
/** Decides only the order of the legs. */
const NOMINAL_RANK = 32;
/** Copies of the block at the largest node; the next sweep's may be twice the size. */
const BLOCK_COPIES = 2 * 14;
const MOST_POINTS = 1024;

const excitationsOf = (levels: readonly LegLevels[]): number[][] =>
  levels.map(({ values }) => values.map((value) => value - values[0]));

/** For each configuration of mean-field levels, its weight in each state on the root's top leg. */
function weightsIn(state: TreeState, levels: readonly LegLevels[], rows: readonly Uint16Array[]): number[][] {
  const { tree } = state;
  const known = new Map<string, Tensor>();
  const isExcited = (key: string): boolean => key !== "";
  return scope(() =>
    rows.map((numbers) => {
      const below: { key: string; row: Tensor }[] = [];
      for (const node of tree.upward) {
        const { legs, up } = tree.nodes[node];
        const keys = legs.map((leg, index) => {
          if (leg.kind === "mode") return numbers[leg.mode] > 0 ? `${leg.mode}:${numbers[leg.mode]}` : "";
          return index === up || leg.kind === "top" ? "" : below[leg.node].key;
        });
        const key = keys.filter(isExcited).join();
        const row =
          known.get(`${node} ${key}`) ??
          scope(() => {
            const contracted = legs.reduce((tensor, leg, index) => {
              if (index === up || leg.kind === "top") return tensor;
              if (leg.kind === "bond") return multiplyLeg(below[leg.node].row, tensor, index);
              const column = (levels[leg.mode].vectors as Tensor).slice(1, numbers[leg.mode], 1);
              return multiplyLeg(column, tensor, index, "adjoint");
            }, state.tensor(node));
            return contracted.reshape(1, contracted.size);
          });
        known.set(`${node} ${key}`, row);
        below[node] = { key, row };
      }
      return below[ROOT].row.weights(1);
    }),
  );
}

function labelsOf(model: Model, state: TreeState, levels: readonly LegLevels[]): string[] {
  const count = levelCount(model);
  const rows = lowestConfigurations(excitationsOf(levels), 4 * count + 32);
  const weights = weightsIn(state, levels, rows);
  return Array.from({ length: count }, (_, level) => {
    const [first, second] = rows
      .map((row, index) => ({ row, weight: weights[index][level] }))
      .sort((a, b) => b.weight - a.weight)
      .slice(0, 2)
      .map(({ row, weight }) => ({ label: configurationLabel(model.space, row), weight }));
    return mixtureLabel(first, second);
  });
}

/** Between the states on the root's top leg, which must be orthogonal and have the squared norm `weight`. */
function betweenStates({ space }: Model, state: TreeState, terms: Operator, weight: number): Tensor {
  return scope(() => {
    const numbered = new NumberedOperator(space, terms);
    const environments = new Environments(new TreeOperator(state.tree, numbered), state).updateUpward();
    const matrices = environments.outgoing(ROOT, state.tree.nodes[ROOT].up);
    const count = matrices.shape[1];
    const matrix = matrices
      .slice(0, 0, 1)
      .reshape(count, count)
      .scale(1 / weight);
    environments.free();
    return matrix.add(Tensor.identity(count), numbered.offset.re);
  });
}

function intensitiesOf(model: Model, state: TreeState): number[] | undefined {
  const squares = dipoleOf(model).map((component) =>
    scope(() => betweenStates(model, state, component, 1).slice(1, 0, 1).weights(0)),
  );
  return squares[0]?.map((_, level) => (level === 0 ? 0 : squares.reduce((sum, part) => sum + part[level], 0)));
}

/** Each configuration in turn, unless it would take the bond above some node beyond its cap. */
function withinRanks(tree: Tree, rows: readonly Uint16Array[], cap: (node: number) => number): Uint16Array[] {
  const seen = tree.nodes.map(() => new Set<string>());
  return rows.filter((row) => {
    const keys: string[] = [];
    for (const node of tree.upward) {
      const { legs, up } = tree.nodes[node];
      keys[node] = legs
        .toSpliced(up, 1)
        .map((leg) => (leg.kind === "mode" ? row[leg.mode] : leg.kind === "bond" && keys[leg.node]))
        .join();
    }
    const fits = keys.every((key, node) => node === ROOT || seen[node].has(key) || seen[node].size < cap(node));
    if (fits) for (const [node, key] of keys.entries()) seen[node].add(key);
    return fits;
  });
}

function* treeEigenstates(model: Model, request: Request): Pieces<Solved> {
  const { space, job } = model;
  const count = levelCount(model);
  if (product(space.sizes) < count) throw tooFewLevels(product(space.sizes), count);
  dipoleOf(model);
  const given = request.tolerance === undefined && job.tree ? readSettings(model) : undefined;
  const tree = given?.tree ?? new Tree(buildTree(model, NOMINAL_RANK), space.sizes);
  const { complete } = tree;
  // A bond that is complete for one state is not for several.
  const cap = (node: number): number => (given && !complete[node] ? tree.nodes[node].rank : Infinity);
  const levels = meanFieldLevels(model).map(({ values, vectors }) => ({ values, vectors: (vectors as Tensor).keep() }));
  const quantum = levels.reduce((sum, { values }) => sum + (values[1] - values[0] || 0), 0) / levels.length || 1;
  const costs = excitationsOf(levels);
  const rows = lowestConfigurations(costs, 2 * count + 8);
  const low = rows.map((row) => costOf(costs, row));
  const followed = Math.max(guarded(count), low.filter((cost) => cost <= (1 + MARGIN) * low[count - 1]).length);
  // The couplings lead from the ground state only to functions of its own symmetry, so the bonds start with the others.
  const products = withinRanks(tree, rows.slice(0, followed), cap).map((row) => ({
    weight: ONE,
    functions: levels.map(({ vectors }, mode) => vectors.slice(1, row[mode], 1).reshape(vectors.shape[0])),
  }));
  const numbered = new NumberedOperator(space, model.hamiltonian)
    .withoutProjectorPair()
    .centredOn(products[0].functions);
  const state = TreeState.fromProducts(tree, products, model.real ? 1 : 2);
  const environments = new Environments(new TreeOperator(tree, numbered), state);
  let firstRank = FIRST_RANK;
  const rootSize = (): number =>
    product(tree.shape(ROOT, (node) => (node === ROOT ? 1 : Math.min(firstRank, tree.nodes[node].rank))));
  while (firstRank < followed && rootSize() < 2 * followed) firstRank++;
  pad(environments, (node) => Math.min(cap(node), firstRank));
  const sweeps = new BlockSweep(environments, { count, followed, levels, quantum, cap });
  const tolerance = request.tolerance ?? (given ? 1e-9 : DEFAULT_ACCURACY) * quantum;
  const last = Math.max(THRESHOLD.last, (given?.threshold ?? 0) * (given?.threshold ?? 0));
  const warnings: string[] = [];
  let [errors, worst, threshold] = [[] as number[], Infinity, THRESHOLD.first];
  let sweep = 0;
  const carry = (carry: Carry): void => {
    [sweep, worst, threshold] = carry("sweep", [sweep, worst, threshold]);
    sweeps.carry(carry);
  };
  for (; ; sweep++, threshold /= THRESHOLD.fall) {
    yield { fraction: 0, carry };
    const before = sweeps.values;
    const fraction = Math.max(0, log(quantum / Math.min(quantum, worst)) / log(quantum / tolerance));
    yield* reporting(fraction * fraction * fraction, sweeps.sweep(Math.max(threshold, last)));
    const changes = sweeps.values.slice(0, count).map((value, level) => Math.abs(value - (before[level] ?? Infinity)));
    const change = Math.max(...changes);
    // If the changes fall fast, what is left is a part of the last.
    const rest = change < worst / 3 ? 0.5 : 2;
    errors = changes.map((step, level) => rest * step + sweeps.errors[level]);
    worst = change;
    const isNear = (value: number, level: number): boolean =>
      !(value - 3 * Math.max(change, Math.abs(value - before[level])) > sweeps.values[count - 1]);
    sweeps.settings.followed = Math.max(guarded(count), 1 + sweeps.values.findLastIndex(isNear));
    const lost = (level: number): number => 2 * quantum * (sweeps.discarded[level] ?? 0);
    const settled = given
      ? threshold <= last && changes.every((step, level) => step < Math.max(tolerance, 0.02 * lost(level)))
      : Math.max(...errors) <= tolerance;
    const isFull = 8 * state.planes * BLOCK_COPIES * sweeps.settings.followed * sweeps.largest > request.memory;
    if (sweep < 2 || !(settled || isFull || sweep === MOST_SWEEPS)) continue;
    if (given) errors = errors.map((error, level) => error + lost(level));
    if (!settled)
      warnings.push(
        `The levels have not converged: ${isFull ? "larger ranks do not fit in memory" : `${MOST_SWEEPS} sweeps were made`}.`,
      );
    break;
  }
  state.set(ROOT, sweeps.root());
  const [labels, intensities] = [labelsOf(model, state, levels), intensitiesOf(model, state)];
  const found = errors.map(
    (error, level): Level => ({
      energy: sweeps.values[level] + numbered.offset.re,
      label: labels[level],
      J: 0,
      error,
      ...(intensities && { intensity: intensities[level] }),
    }),
  );
  state.tensor(ROOT).scale(1 / Math.sqrt(count));
  return {
    findings: findingsOf(found, "comparison", warnings),
    state,
    between: (terms) => betweenStates(model, state, terms, 1 / count),
  };
}

export const treeLevels: Method = {
  refuses({ task, hamiltonian, space }) {
    if (task.kind !== "levels") return "propagate or relax; it finds levels";
    if (space.sizes.some((size) => size > MOST_POINTS))
      return `find levels with a mode of more than ${MOST_POINTS} points`;
    const potential = hamiltonian.find((term) => term.potential)?.potential;
    return potential && `treat ${printFormula(potential)}, which is not a sum of products`;
  },
  memory: (model) => 8 * BLOCK_COPIES * guarded(levelCount(model)) * guarded(levelCount(model)),
  search: treeEigenstates,
  start: (model, request) => new PiecewiseSolver(treeEigenstates(model, request)),
};
