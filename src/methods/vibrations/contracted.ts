// Levels in the products of the low states of two groups of modes, by block Lanczos with a preconditioner. Each group
// is solved on its own grid, in the field of the other's ground state. The energies are upper bounds to the grid's.

import { type Eigensystem, hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Level } from "../../model/result.ts";
import { GridState } from "../../tensor/grid.ts";
import { Davidson, guarded } from "../eigen/davidson.ts";
import { Separable } from "../eigen/separable.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { type Halves, isDiagonal, SplitOperator } from "./halves.ts";
import { leadingRows, mixtureLabel } from "./labels.ts";
import { unitColumn } from "./modal-operator.ts";
import { DEFAULT_ACCURACY, dipoleOf, levelCount, refusal } from "./primitives.ts";
import { refined } from "./refine.ts";
import { findingsOf, tooFewLevels } from "./report.ts";

/** A group's Hamiltonian is diagonalised whole. */
const MOST_POINTS = 3000;
const MOST_ITERATIONS = 2000;
/** From one basis to the next, each group's states grow by this factor. */
const GROWTH = 1.4;

const pointsOf = ({ space }: Model, modes: readonly number[]): number =>
  product(modes.map((mode) => space.sizes[mode]));

/** The job's group, or else the first modes, so many that both grids are about as large. */
function halvesOf(model: Model): Halves {
  const { job, space } = model;
  const all = [...space.modes.keys()];
  const larger = (cut: number): number => Math.max(pointsOf(model, all.slice(0, cut)), pointsOf(model, all.slice(cut)));
  const cut = all.slice(1).reduce((best, next) => (larger(next) < larger(best) ? next : best), 1);
  const named = job.contracted?.group?.map((name) => space.names.mode(name, "contracted.group")) ?? all.slice(0, cut);
  const [first, second] = [true, false].map((inside) => all.filter((mode) => named.includes(mode) === inside));
  if (second.length === 0 && all.length > 1)
    throw new InputError("This group leaves no mode for the second.", "contracted.group");
  return [first, second];
}

/** The first field is that of the other group at the potential's lowest point. The vectors are kept. */
function* groupStates(hamiltonian: SplitOperator): Pieces<Eigensystem[]> {
  const { potential } = hamiltonian;
  const lowest = potential.re.indexOf(potential.re.reduce((a, b) => Math.min(a, b)));
  const larger = potential.shape[0] >= potential.shape[1] ? 0 : 1;
  const point = [Math.floor(lowest / potential.shape[1]), lowest % potential.shape[1]][larger];
  const systems: Eigensystem[] = [];
  for (const side of [1 - larger, larger, 1 - larger]) {
    const next = scope(() => {
      const other = systems[1 - side]?.vectors.slice(1, 0, 1) ?? unitColumn(potential.shape[larger], point);
      return hermitianEigen(hamiltonian.field(side, other));
    });
    systems[side]?.vectors.free();
    systems[side] = { values: next.values, vectors: next.vectors.keep() };
    yield 0.1;
  }
  return systems;
}

/** "2 theta" for a group of one mode, and "(r1 r2)#3" for the third excited state of a larger one. */
function labelOf({ space }: Model, halves: Halves, numbers: readonly number[]): string {
  const excited = halves.flatMap((modes, side) => {
    const [n, names] = [numbers[side], modes.map((mode) => space.modes[mode].name).join(" ")];
    if (n === 0) return [];
    return modes.length > 1 ? `(${names})#${n}` : `${n > 1 ? `${n} ` : ""}${names}`;
  });
  return excited.join(" + ") || "ground";
}

function* contractedLevels(model: Model, request: Request): Pieces<Solved> {
  const { space, job } = model;
  const [count, halves, spec] = [levelCount(model), halvesOf(model), job.contracted ?? {}];
  const ceiling =
    spec.ceiling === undefined ? Infinity : space.names.positive(spec.ceiling, "contracted.ceiling", ["energy"]);
  const hamiltonian = new SplitOperator(space, halves, model.hamiltonian, ceiling);
  const dipole = dipoleOf(model).map((component) => new SplitOperator(space, halves, component));
  const systems = yield* groupStates(hamiltonian);
  const points = systems.map(({ values }) => values.length);
  const quantum = systems.reduce((sum, { values }) => sum + (values[1] - values[0] || 0), 0) / 2 || 1;
  const given = request.tolerance === undefined ? spec.keep : undefined;
  const tolerance = request.tolerance ?? (given ? 1e-10 : DEFAULT_ACCURACY) * quantum;
  let mixture: Tensor | undefined;
  /** The levels of the last basis: [levels, states of the first group, of the second]. */
  let amplitudes: Tensor | undefined;

  function* solve(wanted: readonly number[], fraction: number): Pieces<Level[]> {
    const sizes = wanted.map((size, side) => Math.min(size, points[side]));
    if (product(sizes) < count) throw tooFewLevels(product(sizes), count);
    const states = systems.map(({ vectors }, side) => vectors.slice(1, 0, sizes[side]).keep());
    const operator = hamiltonian.contracted(states);
    const separable = new Separable(systems.map(({ values }, side) => ({ values: values.slice(0, sizes[side]) })));
    const solver: Davidson = new Davidson({
      apply: operator.apply,
      precondition: (rows, values) =>
        separable.precondition(
          rows,
          values.map((value) => value - solver.values[0]),
        ),
      start: separable.lowest(Math.min(guarded(count), product(sizes)), 1),
      count,
      tolerance: tolerance / 30,
    });
    let iteration = 0;
    const carry = (carry: Carry): void => {
      iteration = carry("iteration", iteration);
      solver.carry(carry);
    };
    for (; iteration < MOST_ITERATIONS && !solver.step(); iteration++) yield { fraction, carry };
    const rows = solver.vectors();
    const moments = dipole.map((component) => {
      const { apply, free } = component.contracted(states);
      const squares = multiply(rows, apply(rows.slice(0, 0, 1)), "plain", "transposed").weights(0);
      free();
      return squares;
    });
    const leaders = leadingRows(rows.transpose().re, count);
    const sum = multiply(Tensor.from([1, count], new Array<number>(count).fill(1 / Math.sqrt(count))), rows);
    for (const old of [mixture, amplitudes]) old?.free();
    amplitudes = rows.reshape(count, ...sizes).keep();
    mixture = multiplyLeg(states[0], multiplyLeg(states[1], sum.reshape(...sizes), 1), 0).keep();
    for (const used of [solver, separable, operator, ...states]) used.free();
    return leaders.map((pair, level): Level => {
      const [first, second] = pair.map(({ row, weight }) => ({
        label: labelOf(model, halves, [Math.floor(row / sizes[1]), row % sizes[1]]),
        weight,
      }));
      const intensity = level === 0 ? 0 : moments.reduce((all, squares) => all + squares[level], 0);
      const { values, errors } = solver;
      return {
        energy: values[level],
        label: mixtureLabel(first, second),
        J: 0,
        error: errors[level],
        ...(dipole.length > 0 && { intensity }),
      };
    });
  }

  let sizes = points.map((size) => Math.min(size, count + 4));
  function* rung(index: number) {
    const next = sizes.map((size, side) => (index > 0 ? Math.min(points[side], Math.ceil(GROWTH * size)) : size));
    if (index > 1 && 8 * points[0] * next[1] * (next[1] + 20 * guarded(count)) > request.memory) return undefined;
    const levels = yield* solve(next, index / (index + 3));
    sizes = next;
    return { levels, complete: product(sizes) === product(points) };
  }
  const carry = (carry: Carry): void => {
    [sizes, mixture, amplitudes] = carry("basis", [sizes, mixture, amplitudes] as const);
  };
  let findings = given ? undefined : yield* refined(rung, tolerance, 1, carry);
  if (!findings) {
    const kept = given ?? sizes;
    const fewer = kept.map((size, side) => (size >= points[side] ? size : Math.ceil(size / GROWTH)));
    const coarse = product(fewer) >= count && product(fewer) < product(kept) ? yield* solve(fewer, 0.3) : undefined;
    const isComplete = kept.every((size, side) => size >= points[side]);
    const levels = (yield* solve(kept, 0.6)).map(({ error = 0, ...level }, index) => ({
      ...level,
      ...(coarse && { error: error + Math.abs(coarse[index].energy - level.energy) }),
      ...(isComplete && { error }),
    }));
    findings = findingsOf(levels, isComplete ? "convergence" : "comparison");
  }
  const legs = halves.flat();
  return {
    findings,
    state: mixture && new GridState(legs, mixture.reshape(...legs.map((mode) => space.sizes[mode]))),
    between(terms) {
      const found = amplitudes as Tensor;
      const split = new SplitOperator(space, halves, terms);
      const operator = split.contracted(systems.map(({ vectors }, side) => vectors.slice(1, 0, found.shape[side + 1])));
      const rows = found.reshape(count, found.size / count);
      const matrix = multiply(rows, operator.apply(rows), "plain", "transposed");
      for (const used of [operator, split.potential]) used.free();
      return matrix;
    },
  };
}

export const contracted: Method = {
  takesPotentials: () => true,
  refuses(model) {
    const { space, hamiltonian } = model;
    const reason = refusal(model, false);
    if (reason) return reason;
    if (space.modes.length < 2) return "split one mode into two groups";
    if (hamiltonian.some((term) => term.potential && !isDiagonal(space, term)))
      return "treat a coupling of electronic states that is not a sum of products";
    const largest = Math.max(...halvesOf(model).map((modes) => pointsOf(model, modes)));
    return largest > MOST_POINTS ? `treat a group of ${largest} points; its limit is ${MOST_POINTS}` : undefined;
  },
  memory: (model) =>
    halvesOf(model).reduce((sum, modes) => sum + 64 * pointsOf(model, modes) * pointsOf(model, modes), 0),
  search: contractedLevels,
  start: (model, request) => new PiecewiseSolver(contractedLevels(model, request)),
};
