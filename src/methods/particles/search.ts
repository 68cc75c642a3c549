// The lowest states in a given number of orbitals. The sum of their energies is minimised over amplitudes and orbitals
// together, by preconditioned L-BFGS (Nocedal, Math. Comp. 35, 773 (1980)) on matrices with orthonormal rows. It ends
// where relaxation in imaginary time would, in far fewer steps, and never divides by a small occupation alone.

import { countConfigurations, embedded, type Shell } from "../../../bindings/fock.ts";
import { hermitianEigen, hermitianEigenvalues, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sum } from "../../model/lists.ts";
import { act, emptyDensities, type Fields, fieldsOf, pulls } from "./fields.ts";
import { dividedRows, filledUp, fromLevels, type Guide, guideOf, profileOf, spacingOf } from "./guide.ts";
import { diagonalOf, naturalOrbitals, orthonormal, projectOut } from "./rows.ts";
import type { Layout } from "./sectors.ts";
import type { System } from "./system.ts";

export const REMEMBERED_STEPS = 10;
const MOST_EVALUATIONS = 6000;
/** A search that is stopped with more than this part of a level spacing to gain has failed. */
const SETTLED = 1e-10;
const NOISE = 1e-3;
/** The amplitudes alone are improved until their steps gain less than this part of a level spacing. */
const AMPLITUDES_FIRST = 1e-7;
const MOST_FIRST_STEPS = 30;
const LONGEST_STEP = 0.5;
/** Above this, a mode's levels cost too much to follow the mean field during a search. */
const MOST_FOLLOWED_POINTS = 512;

/** The amplitudes, as one row for each state, and then the orbitals of each species. */
type Parts = Tensor[];

interface Point {
  parts: Parts;
  gradient: Parts;
  /** For each part, the matrix of Lagrange multipliers. The first is the Hamiltonian between the states. */
  multipliers: Tensor[];
  /** <b+_k b_q> of each species, summed over the states. */
  densities: Tensor[];
  energy: number;
}

/** All that a search remembers. */
export interface Search {
  shells: Shell[];
  point: Point;
  guides: Guide[];
  /** Of the Hamiltonian between configurations. */
  diagonal: Tensor;
  /** Whether the orbitals have begun to move. */
  joint: boolean;
  steps: { step: Parts; change: Parts }[];
  line?: { direction: Parts; slope: number; length: number; failures: number };
  evaluations: number;
  /** What the energy is still expected to fall by. */
  remaining: number;
  done: boolean;
  converged: boolean;
}

export interface Problem {
  system: System;
  layout: Layout;
  time: number;
  /** The search ends when a step would gain less than this part of a level spacing. */
  goal: number;
  /** The orbitals stay as they are. */
  frozen: boolean;
}

const dot = (a: Parts, b: Parts): number => sum(a.map((part, index) => part.overlap(b[index]).re));
const added = (a: Parts, b: Parts, factor: number): Parts => a.map((part, index) => part.add(b[index], factor));
const copied = (parts: Parts): Parts => parts.map((part) => part.copy());

function moves({ system, layout, frozen }: Problem, species: number): boolean {
  const { orbitals, particles } = layout.shells[species];
  return !frozen && particles > 0 && orbitals < system.points;
}

function evaluate(problem: Problem, parts: Parts, joint: boolean): Point {
  const { system, layout, time } = problem;
  return scope(() => {
    const [amplitudes, ...orbitals] = parts;
    const fields = fieldsOf(system, layout, orbitals, time);
    const densities = emptyDensities(layout, amplitudes.planes);
    const image = act(system, layout, 0, fields, amplitudes, densities);
    const moving = orbitals.map((_, species) => joint && moves(problem, species));
    const forces = moving.includes(true) ? pulls(system, layout, orbitals, fields, densities) : [];
    const slopes = orbitals.map(({ shape, planes }, species) =>
      moving[species]
        ? forces[species].add(multiply(densities.singles[species], fields.images[species]))
        : Tensor.zeros(shape, planes),
    );
    const gradient = [image, ...slopes];
    const multipliers = gradient.map((part, index) => multiply(part, parts[index], "plain", "adjoint"));
    for (const [index, part] of gradient.entries()) projectOut(part, parts[index]);
    return { parts, gradient, multipliers, densities: densities.singles, energy: sum(diagonalOf(multipliers[0])) };
  });
}

function diagonalBetweenConfigurations({ system, layout }: Problem, fields: Fields): Tensor {
  const [{ shape, singles, size }] = layout.sectors;
  const diagonal = Tensor.zeros(shape, 1);
  for (const [species, holes] of singles.entries()) holes?.addDiagonal(fields.singles[species], diagonal);
  for (const [index, { first, second }] of system.forces.entries()) {
    const matrix = fields.pairs[index];
    if (matrix) layout.pairs(0, first, second)?.addDiagonal(matrix, diagonal);
  }
  return diagonal.reshape(shape[0], size).slice(0, 0, 1);
}

function guidesAt({ system, time }: Pick<Problem, "system" | "time">, { parts, densities }: Point): Guide[] {
  const profiles = densities.map((density, species) =>
    profileOf(density, parts[species + 1]).scale(1 / parts[0].shape[0]),
  );
  return densities.map((_, species) => guideOf(system, species, time, profiles));
}

const smallestSpacing = ({ guides, shells }: Search): number =>
  Math.min(...guides.map((guide, species) => spacingOf(guide, shells[species].orbitals)));

/** Roughly the inverse Hessian times a tangent. */
function preconditioned(problem: Problem, search: Search, tangent: Parts): Parts {
  const { parts, gradient, multipliers, densities } = search.point;
  return tangent.map((part, index) =>
    scope(() => {
      if (index > 0 && !(search.joint && moves(problem, index - 1))) return part.copy().scale(0);
      const { values, vectors } = hermitianEigen(index === 0 ? multipliers[0] : densities[index - 1]);
      const mixed = multiply(vectors, part, "adjoint");
      if (index === 0) {
        const shifts = values.map((value) => ({ value, scale: 1, damping: 0 }));
        const divided = dividedRows(mixed, search.diagonal, smallestSpacing(search) / 4, shifts);
        return projectOut(multiply(vectors, divided), parts[0]);
      }
      const guide = search.guides[index - 1];
      const energies = diagonalOf(multiply(vectors, multiply(multipliers[index], vectors), "adjoint"));
      const pulled = multiply(vectors, gradient[index], "adjoint").weights(0);
      const spacing = spacingOf(guide, values.length);
      // The damping keeps a nearly empty orbital from turning by more than about a radian.
      const shifts = values.map((occupation, at) => {
        const scale = Math.max(0, occupation) + 1e-14 * values[values.length - 1];
        return { value: energies[at] / scale, scale, damping: Math.sqrt(pulled[at]) };
      });
      const divided = dividedRows(fromLevels(guide, mixed, true), guide.energies, spacing, shifts);
      return projectOut(multiply(vectors, fromLevels(guide, divided)), parts[index]);
    }),
  );
}

/** The two-loop recursion. */
function descent(problem: Problem, search: Search): Parts {
  return scope(() => {
    const { parts, gradient } = search.point;
    const tangent = (all: Parts): Parts => all.map((part, index) => projectOut(part, parts[index]));
    const rest = copied(gradient);
    const shares = search.steps.toReversed().map(({ step, change }) => {
      const curvature = dot(step, change);
      const share = dot(step, rest) / curvature;
      added(rest, change, -share);
      return { share, curvature };
    });
    const direction = preconditioned(problem, search, tangent(rest));
    for (const [at, { share, curvature }] of shares.toReversed().entries()) {
      const { step, change } = search.steps[at];
      added(direction, step, share - dot(change, direction) / curvature);
    }
    return tangent(direction).map((part) => part.scale(-1));
  });
}

function refresh(problem: Problem, search: Search): void {
  const { system, layout, time } = problem;
  const [, ...orbitals] = search.point.parts;
  search.diagonal = diagonalBetweenConfigurations(problem, fieldsOf(system, layout, orbitals, time));
  if (Math.max(...system.space.sizes) <= MOST_FOLLOWED_POINTS) search.guides = guidesAt(problem, search.point);
}

/** Chooses the next line, or ends a stage. */
function aim(problem: Problem, search: Search): void {
  const direction = descent(problem, search);
  const slope = dot(direction, search.point.gradient);
  const last = search.joint || !search.shells.some((_, species) => moves(problem, species));
  const goal = (last ? problem.goal : AMPLITUDES_FIRST) * smallestSpacing(search);
  search.remaining = Math.abs(slope);
  search.line = undefined;
  if (-slope > goal && (last || search.evaluations < MOST_FIRST_STEPS)) {
    const longest = Math.max(...direction.flatMap((part) => part.weights(0)));
    search.line = { direction, slope, length: Math.min(1, LONGEST_STEP / Math.sqrt(longest)), failures: 0 };
  } else if (!last) {
    Object.assign(search, { joint: true, steps: [], point: evaluate(problem, search.point.parts, true) });
    aim(problem, search);
  } else if (
    search.steps.length > 0 &&
    -dot(descent(problem, { ...search, steps: [] }), search.point.gradient) > 10 * goal
  ) {
    // The memory has misled it: the plain gradient still promises more.
    search.steps = [];
    aim(problem, search);
  } else {
    search.done = true;
  }
}

/** One evaluation of the energy. */
export function advanceSearch(problem: Problem, search: Search): void {
  const { point, line } = search;
  if (!line) return;
  const { direction, slope, length } = line;
  const parts = point.parts.map((part, index) =>
    direction[index].largest() === 0 ? part : orthonormal(part.copy().add(direction[index], length)),
  );
  const trial = evaluate(problem, parts, search.joint);
  const rise = trial.energy - point.energy;
  const rounding =
    2e-14 * (Math.abs(point.energy) + smallestSpacing(search) * sum(search.shells.map((own) => own.particles)));
  // Where the energy is lost in rounding, the slope still tells whether the step went too far.
  const accepted = Math.abs(rise) < rounding ? dot(trial.gradient, direction) < -slope : rise <= 2e-4 * length * slope;
  search.evaluations++;
  if (accepted) {
    const step = added(copied(parts), point.parts, -1);
    const change = added(copied(trial.gradient), point.gradient, -1);
    if (dot(step, change) > -1e-6 * length * slope)
      search.steps = [...search.steps, { step, change }].slice(-REMEMBERED_STEPS);
    search.point = trial;
    if (search.joint && search.evaluations % 16 === 8) refresh(problem, search);
    aim(problem, search);
  } else if (++line.failures < 8) {
    line.length *= Math.max(0.1, Math.min(0.5, (-slope * length) / (rise - 2 * slope * length) || 0));
  } else if (search.steps.length > 0) {
    search.steps = [];
    aim(problem, search);
  } else {
    search.done = true;
  }
  if (search.evaluations >= MOST_EVALUATIONS) search.done = true;
  search.converged = search.remaining < SETTLED * smallestSpacing(search);
}

/** The configurations of the lowest diagonal energies, with noise that falls off among the higher ones. */
function guessedAmplitudes(diagonal: Tensor, states: number, spacing: number, planes: 1 | 2, known?: Tensor): Tensor {
  const energies = diagonal.re.slice();
  const lowest =
    known?.shape[0] === states ? [] : [...energies.keys()].sort((a, b) => energies[a] - energies[b] || a - b);
  const shifts = Array.from({ length: states }, () => ({
    value: energies.reduce((a, b) => Math.min(a, b)),
    scale: 1 / spacing,
    damping: 0,
  }));
  const noise = [0, 1].reduce(
    (rows) => dividedRows(rows, diagonal, spacing, shifts),
    Tensor.random([states, diagonal.size], planes, 1),
  );
  noise.scale((states > 1 ? 30 : 1) * (NOISE / noise.norm()));
  if (known?.shape[0] === states) return orthonormal(noise.add(known));
  const entries = noise.re;
  for (let state = 0; state < states; state++) entries[state * diagonal.size + lowest[state]] += 1;
  return orthonormal(noise);
}

/** The natural orbitals of a search's states together, for each species. */
export const naturalOf = ({ point }: Search): ReturnType<typeof naturalOrbitals>[] =>
  point.densities.map((density, species) => naturalOrbitals(density, point.parts[species + 1]));

export const energiesOf = ({ point }: Search): number[] => hermitianEigenvalues(point.multipliers[0]);

/** The amplitudes of the lowest state, as one row. */
export function lowestOf({ point }: Search): Tensor {
  return multiply(hermitianEigen(point.multipliers[0]).vectors.slice(1, 0, 1), point.parts[0], "adjoint");
}

/** How much the energies would rise together, were the states cut off at the budget less `margin`. */
export function cutError(problem: Problem, { point, shells }: Search, margin: number): number {
  if (!shells.some(({ restriction }) => restriction)) return 0;
  return scope(() => {
    const [amplitudes, ...orbitals] = point.parts;
    const cut = shells.reduce(
      (tensor, shell, species) => {
        const { restriction } = shell;
        const inner = { ...shell, restriction: restriction && { ...restriction, budget: restriction.budget - margin } };
        return embedded(embedded(tensor, species + 1, shell, inner), species + 1, inner, shell);
      },
      amplitudes.reshape(...problem.layout.sectors[0].shape),
    );
    return Math.abs(
      evaluate(problem, [orthonormal(cut.reshape(...amplitudes.shape)), ...orbitals], false).energy - point.energy,
    );
  });
}

function begun(problem: Problem, parts: Parts, guides: Guide[], diagonal: Tensor, joint: boolean): Search {
  const point = evaluate(problem, parts, joint);
  const { shells } = problem.layout;
  const search = {
    shells,
    point,
    guides,
    diagonal,
    joint,
    steps: [],
    evaluations: 1,
    remaining: Infinity,
    done: false,
    converged: true,
  };
  aim(problem, search);
  return search;
}

/** The search of a Hamiltonian that differs little from the one that `earlier` has solved in the same layout. */
export function resumeSearch(problem: Problem, earlier: Search): Search {
  return begun(problem, earlier.point.parts, earlier.guides, earlier.diagonal, true);
}

/** It starts from what a search in fewer orbitals has found, if there is one. */
export function beginSearch(problem: Problem, earlier?: Search): Search {
  const { system, layout, time, frozen } = problem;
  const { shells } = layout;
  const [states] = layout.sectors[0].shape;
  const planes = system.real ? 1 : 2;
  const guides = earlier
    ? guidesAt(problem, earlier.point)
    : shells.map((_, species) => guideOf(system, species, time));
  const natural = earlier && naturalOf(earlier);
  const orbitals = guides.map((guide, species) =>
    filledUp(guide, natural?.[species].orbitals, shells[species].orbitals, frozen ? 0 : NOISE).withPlanes(planes),
  );
  const diagonal = diagonalBetweenConfigurations(problem, fieldsOf(system, layout, orbitals, time));
  // The natural orbitals are mostly near the earlier ones, so the earlier amplitudes are a fair guess in them.
  const known = earlier?.shells.reduce(
    (tensor, shell, species) => embedded(tensor, species + 1, shell, shells[species]),
    earlier.point.parts[0].reshape(earlier.point.parts[0].shape[0], ...earlier.shells.map(countConfigurations)),
  );
  const spacing = Math.min(...guides.map((guide, species) => spacingOf(guide, shells[species].orbitals)));
  const amplitudes = guessedAmplitudes(diagonal, states, spacing, planes, known);
  return begun(problem, [amplitudes, ...orbitals], guides, diagonal, false);
}
