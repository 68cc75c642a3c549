// Levels as single products, each self-consistent on its own. It is exact for a separable Hamiltonian. It has no
// correlation, misses resonances, splits degenerate overtones, and cannot tell its own error.

import { scope } from "../../../bindings/memory.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { UNSIZED_POINTS } from "../../model/basis.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Level } from "../../model/result.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method } from "../method.ts";
import { configurationLabel } from "./labels.ts";
import { betweenProducts, freeFactors } from "./modal-operator.ts";
import { dipoleOf, levelCount, MOST_FUNCTIONS, Primitives, refusal } from "./primitives.ts";
import { tooFewLevels } from "./report.ts";
import { lowestConfigurations } from "./truncation.ts";

/** An unsized oscillator grows while a modal has more than this at its edge. */
const EDGE_WEIGHT = 1e-11;
/** Above this, after the basis has grown, the modal has fallen into a hole. */
const FALLEN_WEIGHT = 1e-3;

interface Attempt {
  levels: Level[];
  unsettled: string[];
  /** By mode, the most that a modal has at the edge; for the ground state, and for all. */
  groundEdges: number[];
  edges: number[];
}

function* attempt(model: Model, sizes: readonly number[]): Pieces<Attempt> {
  const count = levelCount(model);
  const primitives = new Primitives(model, (mode) => sizes[mode]);
  const hamiltonian = primitives.operator(model.hamiltonian);
  const dipole = dipoleOf(model).map((component) => primitives.operator(component));
  const modes = [...sizes.keys()];
  const field = primitives.guess(hamiltonian);
  field.settle(modes);
  const ground = field.modals.map((modal) => modal.copy().keep());
  const costs = modes.map((mode) => field.levels(mode).values.map((value, _, [lowest]) => value - lowest));
  const permanent = dipole.map((component) => betweenProducts(component, ground, ground));
  const overlap = (modals: readonly Tensor[]): number =>
    modals.reduce((product, modal, mode) => product * modal.overlap(ground[mode]).re, 1);
  // Self-consistency reorders the states, so more are solved than are wanted.
  const candidates = lowestConfigurations(costs, count === 1 ? 1 : 2 * count + 4);
  const states: { level: Level; settled: boolean; edges: number[] }[] = [];
  const carry = (carry: Carry): void => carry.into("states", states);
  while (states.length < candidates.length) {
    yield { fraction: states.length / candidates.length, carry };
    const nodes = candidates[states.length];
    scope(() => {
      for (const mode of modes) field.set(mode, ground[mode].copy());
      const settled = field.settle(
        modes.toSorted((a, b) => nodes[b] - nodes[a]),
        nodes,
      );
      const { modals } = field;
      // These states are not orthogonal, so the permanent dipole would leak into the transitions.
      const moments = dipole.map(
        (part, axis) => betweenProducts(part, modals, ground) - permanent[axis] * overlap(modals),
      );
      const level = {
        energy: betweenProducts(hamiltonian, modals, modals),
        label: configurationLabel(model.space, nodes),
        J: 0,
        ...(dipole.length > 0 && { intensity: moments.reduce((sum, moment) => sum + moment * moment, 0) }),
      };
      states.push({ level, settled, edges: modals.map((modal, mode) => primitives.edgeWeights(mode, modal)[0]) });
    });
  }
  for (const operator of [hamiltonian, ...dipole]) freeFactors(operator);
  const lowest = states.toSorted((a, b) => a.level.energy - b.level.energy).slice(0, count);
  return {
    levels: lowest.map(({ level }) => level),
    unsettled: lowest.filter(({ settled }) => !settled).map(({ level }) => level.label),
    groundEdges: states[0].edges,
    edges: modes.map((mode) => Math.max(...lowest.map(({ edges }) => edges[mode]))),
  };
}

function* selfConsistentLevels(model: Model): Pieces<Solved> {
  let sizes = model.space.sizes.map(() => UNSIZED_POINTS);
  let best = yield* attempt(model, sizes);
  const cramped = (): number[] => [...sizes.keys()].filter((mode) => best.edges[mode] > EDGE_WEIGHT);
  while (cramped().some((mode) => sizes[mode] < MOST_FUNCTIONS)) {
    const growing = cramped();
    sizes = sizes.map((size, mode) => (growing.includes(mode) ? Math.min(MOST_FUNCTIONS, size + (size >> 1)) : size));
    const next = yield* attempt(model, sizes);
    if (next.groundEdges.some((weight, mode) => weight > Math.max(FALLEN_WEIGHT, best.groundEdges[mode]))) break;
    best = next;
  }
  if (best.levels.length < levelCount(model)) throw tooFewLevels(best.levels.length, levelCount(model));
  const warnings = cramped()
    .filter((mode) => best.edges[mode] > Math.sqrt(EDGE_WEIGHT))
    .map(
      (mode) =>
        `A modal of ${model.space.modes[mode].name} has ${best.edges[mode].toPrecision(2)} of its weight at the edge ` +
        "of its basis, and a larger basis does not help. The potential may have a hole.",
    );
  if (best.unsettled.length > 0) warnings.push(`These levels are not self-consistent: ${best.unsettled.join("; ")}.`);
  return { findings: { levels: best.levels, warnings } };
}

export const vscf: Method = {
  refuses: (model) => refusal(model),
  memory: ({ space }) => space.sizes.reduce((sum, size) => sum + 64 * size * size, 0),
  start(model, { tolerance }) {
    if (tolerance !== undefined)
      throw new InputError(
        "The method vscf cannot meet a tolerance, since it leaves out correlation; vci can.",
        "tolerance",
      );
    return new PiecewiseSolver(selfConsistentLevels(model));
  },
};
