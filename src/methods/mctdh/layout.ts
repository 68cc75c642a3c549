// The shape of an MCTDH wave function: groups of modes, and for each set of functions a core with a leg for each group.

import { product } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { sum } from "../../model/lists.ts";
import type { Space } from "../../model/space.ts";
import { orderLegs } from "../../tensor/grid.ts";

/** The core's leg that counts the wave packets, or the states of a block. No operator acts on it. */
export const PACKET_LEG = 1;

/** Modes that are combined, and their number of functions in each set. */
export interface Counted {
  modes: readonly number[];
  counts: readonly number[];
}

interface Group extends Counted {
  sizes: readonly number[];
  points: number;
  /** A single mode with all its functions, like the electronic one, stays on its grid. */
  primitive: boolean;
  /** In the cores. */
  leg: number;
}

export class Layout {
  /** In the order of their legs. */
  readonly groups: readonly Group[];
  /** The numbers of the groups that have functions. */
  readonly moving: readonly number[];
  readonly sets: number;
  readonly #wanted: readonly Counted[];

  /** Counts are cut to what can be filled. With several sets, the electronic mode is in no group. */
  constructor(
    readonly space: Space,
    wanted: readonly Counted[],
    readonly packets: number,
  ) {
    const { sizes } = space;
    const pointsOf = ({ modes }: Counted): number => product(modes.map((mode) => sizes[mode]));
    const fitting = wanted.map((group) => group.counts.map((count) => Math.min(count, pointsOf(group))));
    const groups = wanted.map((group, index) => {
      const primitive = group.modes.length === 1 && fitting[index].every((count) => count === pointsOf(group));
      const others = (set: number): number => packets * product(fitting.toSpliced(index, 1).map((each) => each[set]));
      const counts = fitting[index].map((count, set) => (primitive ? count : Math.min(count, others(set))));
      return {
        modes: group.modes,
        counts,
        sizes: group.modes.map((mode) => sizes[mode]),
        points: pointsOf(group),
        primitive,
      };
    });
    this.#wanted = wanted.map(({ modes, counts }) => ({ modes, counts }));
    this.sets = wanted[0].counts.length;
    this.groups = orderLegs(groups, ({ counts }) => Math.max(...counts)).map((group, index) => ({
      ...group,
      leg: index < PACKET_LEG ? index : index + 1,
    }));
    this.moving = this.groups.flatMap(({ primitive }, index) => (primitive ? [] : index));
  }

  /** Itself, or the stored layout of the same modes. */
  carried(carry: Carry): Layout {
    const wanted = carry("groups", this.#wanted);
    return carry.restoring ? new Layout(this.space, wanted, this.packets) : this;
  }

  /** One entry for each leg of a core, from one for each group. */
  onLegs<Value>(values: readonly Value[], packet: Value): Value[] {
    return values.toSpliced(PACKET_LEG, 0, packet);
  }

  shape(set: number, packets = this.packets): number[] {
    return this.onLegs(
      this.groups.map(({ counts }) => counts[set]),
      packets,
    );
  }

  /** Whether a group has all the functions that any wave function on the grids could need. */
  isFull(index: number, set: number): boolean {
    const { counts, points } = this.groups[index];
    const others = this.packets * product(this.groups.toSpliced(index, 1).map((group) => group.points));
    return counts[set] >= Math.min(points, others);
  }

  get exact(): boolean {
    return this.groups.every(({ counts }, index) => counts.every((_, set) => this.isFull(index, set)));
  }

  /** The same groups with other counts. */
  recounted(count: (present: number, index: number, set: number) => number): Layout {
    const groups = this.groups.map(({ modes, counts }, index) => ({
      modes,
      counts: counts.map((present, set) => (this.isFull(index, set) ? present : count(present, index, set))),
    }));
    return new Layout(this.space, groups, this.packets);
  }

  /** The entries of the cores, and of the functions. */
  get entries(): { cores: number; functions: number } {
    return {
      cores: sum(Array.from({ length: this.sets }, (_, set) => product(this.shape(set)))),
      functions: sum(this.moving.map((index) => this.groups[index].points * sum(this.groups[index].counts))),
    };
  }
}
