// From the eigenvectors of symmetry blocks to levels with labels, flags and intensities.

import type { Configurations } from "../../../bindings/configurations.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { ErrorEstimate, Findings, Level } from "../../model/result.ts";
import { configurationLabel, leadingRows, mixtureLabel } from "./labels.ts";
import type { ModalOperator } from "./modal-operator.ts";
import type { Modals } from "./modals.ts";
import { couplingsOf } from "./moves.ts";
import { costOf } from "./truncation.ts";

export interface SolvedBlock {
  set: Configurations;
  /** [configurations, states]; it may have more columns than there are energies. */
  vectors: Tensor;
  energies: number[];
  errors?: number[];
  spurious?: boolean[];
}

/** A state with less than this on the configurations that its energy allows has come down from far above. */
const LEAST_LOW_WEIGHT = 0.02;

/** By state, the weight on the configurations, each times what `share` gives for it. */
export function weightOn(
  { set, vectors, energies }: SolvedBlock,
  share: (row: Uint16Array) => number,
  states: readonly number[] = [...energies.keys()],
): number[] {
  const [amplitudes, width] = [vectors.re, vectors.shape[1]];
  const weights = states.map(() => 0);
  for (let member = 0; member < set.count; member++) {
    const part = share(set.row(member));
    if (part === 0) continue;
    states.forEach((state, index) => {
      weights[index] += part * amplitudes[member * width + state] * amplitudes[member * width + state];
    });
  }
  return weights;
}

/**
 * By state, whether it is made of configurations far above its energy. A state in a hole of the potential is; but so
 * may be one for which the modals are poor.
 */
export function fallenStates({ costs, reference }: Modals, block: SolvedBlock): boolean[] {
  const step = Math.min(...costs.map((values) => values[1] || Infinity));
  return leadingRows(block.vectors.re, block.vectors.shape[1])
    .slice(0, block.energies.length)
    .map(([{ row, weight }], state) => {
      const allowed = 1.5 * Math.max(0, block.energies[state] - reference) + 2 * step;
      const isLow = (numbers: Uint16Array): number => Number(costOf(costs, numbers) <= allowed);
      return (
        weight * isLow(block.set.row(row)) < LEAST_LOW_WEIGHT && weightOn(block, isLow, [state])[0] < LEAST_LOW_WEIGHT
      );
    });
}

/** By block and state, the squared transition dipole from one state. */
function intensities(
  dipole: readonly ModalOperator[],
  sizes: readonly number[],
  blocks: readonly SolvedBlock[],
  from: Place,
) {
  const sums = blocks.map(({ energies }) => energies.map(() => 0));
  const flat = sizes.map((size) => new Array<number>(size).fill(0));
  for (const component of dipole) {
    const couplings = couplingsOf(component, flat);
    blocks.forEach(({ set, vectors }, index) => {
      scope(() => {
        const ground = from.block.vectors.slice(1, from.state, 1);
        const image = Sparse.between(couplings, set, from.block.set).times(ground);
        const squares = multiply(vectors, image, "transposed").weights(0);
        sums[index] = sums[index].map((sum, state) => sum + squares[state]);
      });
    });
    couplings.free();
  }
  return sums;
}

interface Place {
  block: SolvedBlock;
  state: number;
}

export const tooFewLevels = (held: number, count: number): InputError =>
  new InputError(`The basis holds only ${held} level${held === 1 ? "" : "s"}, not ${count}.`, "levels");

/** The lowest `count` of all blocks. `labelOf` names a configuration. */
export function levelsOf(
  { model, dipole, sizes }: Pick<Modals, "model" | "dipole" | "sizes">,
  blocks: readonly SolvedBlock[],
  count: number,
  labelOf = (numbers: Uint16Array): string => configurationLabel(model.space, numbers),
): Level[] {
  const places = blocks
    .flatMap((block, index) => block.energies.map((energy, state) => ({ block, index, state, energy })))
    .sort((a, b) => a.energy - b.energy);
  if (places.length < count) throw tooFewLevels(places.length, count);
  const ground = places.find(({ block, state }) => !block.spurious?.[state]) ?? places[0];
  const squares = dipole.length > 0 ? intensities(dipole, sizes, blocks, ground) : undefined;
  const leaders = blocks.map(({ vectors }) => leadingRows(vectors.re, vectors.shape[1]));
  return places.slice(0, count).map((place): Level => {
    const { block, index, state, energy } = place;
    const [first, second] = leaders[index][state].map(({ row, weight }) => ({
      label: labelOf(block.set.row(row)),
      weight,
    }));
    return {
      energy,
      label: mixtureLabel(first, second),
      J: 0,
      ...(block.errors && { error: block.errors[state] }),
      ...(squares && { intensity: place === ground ? 0 : squares[index][state] }),
      ...(block.spurious?.[state] && { spurious: true }),
    };
  });
}

/** The error is the largest of a level that is not spurious. */
export function findingsOf(levels: Level[], kind: ErrorEstimate["kind"], warnings: readonly string[] = []): Findings {
  const real = levels.filter((level) => !level.spurious);
  const errors = (real.length > 0 ? real : levels).flatMap((level) => level.error ?? []);
  const spurious = levels.length - real.length;
  const hole =
    `${spurious} of the levels ${spurious === 1 ? "is" : "are"} flagged as spurious: made of configurations far above ` +
    "their energy, at the edge of the basis. The potential probably has a hole there; a smaller basis stays out of it.";
  return {
    levels,
    ...(errors.length > 0 && { error: { estimate: errors.reduce((a, b) => Math.max(a, b)), kind } }),
    warnings: spurious > 0 ? [...warnings, hole] : [...warnings],
  };
}
