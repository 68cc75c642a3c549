// The first half of improved relaxation: eigenvectors of the Hamiltonian in the products of the present functions.

import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { packed, split, unpacked } from "../mctdh/blocks.ts";
import type { Fields } from "../mctdh/fields.ts";
import { PACKET_LEG } from "../mctdh/layout.ts";
import { configurationLabel } from "../vibrations/labels.ts";
import { rowwise } from "./davidson.ts";
import { selfConsistentLevels } from "./mean-field.ts";
import { Separable } from "./separable.ts";

/** A row holds one state: the cores of all its sets, end to end. It keeps its tensors until `free`. */
export class CoreProblem {
  readonly apply: (rows: Tensor) => Tensor;
  readonly #shapes: number[][];
  /** For each set, a stand-in for its block, and the energy of its lowest product. */
  #sets: { separable: Separable; base: number }[] = [];

  constructor(readonly fields: Fields) {
    const { layout, cores } = fields.state;
    this.#shapes = cores.map((_, set) => layout.shape(set, 1));
    this.apply = rowwise((row) => packed(fields.apply(unpacked(row, this.#shapes))));
    this.refresh();
  }

  /** Fits the preconditioner to functions that have changed. */
  refresh(): void {
    const { planes } = this.fields.state;
    this.free();
    this.#sets = this.#shapes.map((shape, set) =>
      scope(() => {
        const guesses = shape.map((size) => Tensor.identity(size, 1));
        const separable = new Separable(selfConsistentLevels(this.fields.termsWithin(set), guesses, planes === 1));
        return { separable, base: this.#energyOf(this.#inSet(separable.lowest(1, planes), set)) };
      }),
    );
  }

  precondition(rows: Tensor, values: readonly number[], inner: boolean): Tensor {
    const sizes = this.fields.state.cores.map((core) => core.size / core.shape[PACKET_LEG]);
    return scope(() =>
      Tensor.join(
        1,
        split(rows, 1, sizes).map((part, set) => {
          const { separable, base } = this.#sets[set];
          return separable.precondition(
            part,
            values.map((value) => value - base),
            inner,
          );
        }),
      ),
    );
  }

  /** Rows from which to seek the lowest states. */
  lowest(count: number): Tensor {
    const { planes } = this.fields.state;
    return scope(() => {
      const blocks = this.#sets.map(({ separable }, set) => this.#inSet(separable.lowest(count, planes), set));
      if (blocks.length === 1) return blocks[0];
      const rows = blocks
        .flatMap((block) => split(block, 0, new Array<number>(block.shape[0]).fill(1)))
        .map((row) => ({ row, energy: this.#energyOf(row) }))
        .sort((a, b) => a.energy - b.energy);
      const start = Tensor.join(
        0,
        rows.slice(0, count).map(({ row }) => row),
      );
      return start.add(Tensor.random(start.shape, planes, 0), 0.01 / Math.sqrt(start.shape[1]));
    });
  }

  /** Cores with a packet for each row. */
  coresOf(rows: Tensor): Tensor[] {
    return scope(() => {
      const states = Array.from({ length: rows.shape[0] }, (_, row) => unpacked(rows.slice(0, row, 1), this.#shapes));
      return this.#shapes.map((_, set) =>
        Tensor.join(
          PACKET_LEG,
          states.map((cores) => cores[set]),
        ),
      );
    });
  }

  /** Empty where modes are combined or the sets are several, since the legs' levels then are no modes' quanta. */
  labels(rows: Tensor): string[] {
    const { groups, sets, space } = this.fields.state.layout;
    if (sets > 1 || groups.length < space.modes.length) return new Array<string>(rows.shape[0]).fill("");
    const legs = groups.toSorted((a, b) => a.modes[0] - b.modes[0]).map(({ leg }) => leg);
    return this.#sets[0].separable.labels(rows, (numbers) =>
      configurationLabel(
        space,
        legs.map((leg) => numbers[leg]),
      ),
    );
  }

  free(): void {
    for (const { separable } of this.#sets) separable.free();
  }

  #inSet(rows: Tensor, set: number): Tensor {
    const parts = this.fields.state.cores.map((core, other) =>
      other === set ? rows : Tensor.zeros([rows.shape[0], core.size / core.shape[PACKET_LEG]], 1),
    );
    return Tensor.join(1, parts);
  }

  #energyOf(row: Tensor): number {
    return scope(() => row.overlap(this.apply(row)).re / row.overlap(row).re);
  }
}
