// The n-mode or cluster expansion about a reference point (section 9.3 of Meyer's Introduction to MCTDH).

import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { type Axis, sampleOnGrid } from "../../model/diagonal.ts";
import type { Model } from "../../model/model.ts";
import type { Space } from "../../model/space.ts";
import type { Piece } from "./pieces.ts";
import { type FitSettings, startDensity } from "./settings.ts";

/** Modes that are displaced together. */
export type Group = readonly number[];

const SAMPLES = 512;

export function groupsOf(modes: readonly number[], { leaders }: FitSettings): Group[] {
  const groups = new Map<number, number[]>();
  for (const mode of modes) {
    const leader = leaders.get(mode) ?? mode;
    if (!groups.get(leader)?.push(mode)) groups.set(leader, [mode]);
  }
  return [...groups.values()];
}

export function binomial(n: number, k: number): number {
  let value = 1;
  for (let i = 1; i <= k; i++) value = (value * (n - k + i)) / i;
  return value;
}

/** All sets of at most `order` groups, the empty one first. */
export function clustersOf(groups: readonly Group[], order: number): Group[][] {
  const sets: number[][] = [[]];
  for (const set of sets) {
    for (let next = (set.at(-1) ?? -1) + 1; set.length < order && next < groups.length; next++)
      sets.push([...set, next]);
  }
  return sets.map((set) => set.map((index) => groups[index]));
}

/** An axis of one point for those of `modes` that are not `displaced`. */
export function atReference(modes: Iterable<number>, displaced: readonly number[], settings: FitSettings): Axis[] {
  const resting = [...modes].filter((mode) => !displaced.includes(mode));
  return resting.length > 0 ? [new Map(resting.map((mode) => [mode, [settings.reference(mode)]]))] : [];
}

/** A group's product grid, and after it the reference point. */
function extendedAxis(space: Space, group: Group, settings: FitSettings): Axis {
  const sizes = group.map((mode) => space.modes[mode].basis.size);
  return new Map(
    group.map((mode, leg) => {
      const [{ points }, inner] = [space.modes[mode].basis, product(sizes.slice(leg + 1))];
      const along = Array.from({ length: product(sizes) }, (_, at) => points[Math.floor(at / inner) % points.length]);
      return [mode, [...along, settings.reference(mode)]];
    }),
  );
}

/** A cluster on the grid of its modes (eq. 9.55): along each group, the potential less its value at the reference. */
export function clusterValues(space: Space, piece: Piece, cluster: readonly Group[], settings: FitSettings): Tensor {
  const modes = cluster.flat();
  const axes = [
    ...cluster.map((group) => extendedAxis(space, group, settings)),
    ...atReference(piece.modes, modes, settings),
  ];
  return scope(() => {
    let values = sampleOnGrid(space, piece.formula, axes, piece.place);
    cluster.forEach((_, leg) => {
      const [whole, size] = [values, values.shape[leg] - 1];
      const ones = Tensor.ones([size, 1]);
      values = scope(() => whole.slice(leg, 0, size).add(multiplyLeg(ones, whole.slice(leg, size, 1), leg), -1));
      whole.free();
    });
    return values.reshape(...modes.map((mode) => space.modes[mode].basis.size));
  });
}

function drawnFromStart(model: Model, mode: number): number[] {
  const { points } = model.space.modes[mode].basis;
  const density = startDensity(model, mode);
  return Array.from(Tensor.random([SAMPLES], 1, mode).re, (random) => {
    let at = 0;
    for (let left = (random + 1) / 2 - density[0]; left > 0 && at < points.length - 1; ) left -= density[++at];
    return points[at];
  });
}

/** The root mean square of what the expansion to `order` leaves out, at grid points drawn from the start. */
export function omitted(model: Model, piece: Piece, order: number, settings: FitSettings): number {
  const groups = groupsOf(piece.modes, settings);
  return scope(() => {
    const drawn = new Map(piece.modes.map((mode) => [mode, drawnFromStart(model, mode)]));
    const cut = (modes: readonly number[]): Tensor => {
      const axis = new Map(modes.map((mode) => [mode, drawn.get(mode) as number[]]));
      // A cut without modes still needs an axis of the same length.
      if (modes.length === 0) axis.set(piece.modes[0], new Array(SAMPLES).fill(settings.reference(piece.modes[0])));
      const axes = [axis, ...atReference(piece.modes, [...axis.keys()], settings)];
      return sampleOnGrid(model.space, piece.formula, axes, piece.place);
    };
    const rest = cut(piece.modes);
    // The clusters up to order n of f groups hold each cut through k groups (-1)^(n-k) C(f-k-1, n-k) times.
    for (const cluster of clustersOf(groups, order)) {
      const above = order - cluster.length;
      const count = (above % 2 === 0 ? 1 : -1) * binomial(groups.length - cluster.length - 1, above);
      scope(() => void rest.add(cut(cluster.flat()), -count));
    }
    return rest.norm() / Math.sqrt(SAMPLES);
  });
}
