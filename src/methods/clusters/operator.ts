// An operator for CC-TDSCF. Terms that do the same to the clusters share one sparse matrix on the system's points.

import { type Complex, ONE, plus, times, ZERO } from "../../../bindings/complex.ts";
import { addClusterTerm, integerTable, Offsets, type SparseElements } from "../../../bindings/hartree.ts";
import { multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { type Formula, valueAt } from "../../model/formula.ts";
import { denseMatrix } from "../../model/matrices.ts";
import { type Operator, printProduct, type Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { type Partition, pointsOf, sizesOf } from "./partition.ts";

type Element = readonly [row: number, column: number, value: Complex];

/** The nonzero elements of a term's part on the system. */
function elementsOf(space: Space, system: readonly number[], { coefficient, factors }: Term): Element[] {
  return system.reduce<Element[]>(
    (before, mode) => {
      const { size } = space.modes[mode].basis;
      const factor = factors.find((candidate) => candidate.mode === mode);
      const own: Element[] = [];
      scope(() => {
        const matrix = factor && space.matrix(factor);
        const dense = matrix && matrix.kind !== "diagonal" ? denseMatrix(matrix) : undefined;
        for (let at = 0; at < (dense?.size ?? size); at++) {
          const value = (dense ?? matrix?.values)?.at(at) ?? ONE;
          if (value.re !== 0 || value.im !== 0) own.push([dense ? Math.floor(at / size) : at, at % size, value]);
        }
      });
      return before.flatMap(([i, j, a]) => own.map(([k, l, b]): Element => [i * size + k, j * size + l, times(a, b)]));
    },
    [[0, 0, coefficient]],
  );
}

function summed(space: Space, system: readonly number[], terms: Operator): SparseElements {
  const points = pointsOf(space, system);
  const sums = new Map<number, Complex>();
  for (const term of terms)
    for (const [row, column, value] of elementsOf(space, system, term))
      sums.set(row * points + column, plus(sums.get(row * points + column) ?? ZERO, value));
  const values = [...sums.values()];
  return {
    pairs: integerTable([...sums.keys()].flatMap((at) => [Math.floor(at / points), at % points])),
    values: Tensor.from(
      [values.length],
      values.map(({ re }) => re),
      values.map(({ im }) => im),
    ).keep(),
  };
}

/** A state has a row for each point of the system: the clusters' functions side by side, and then the amplitude. */
export class Layout {
  readonly offsets: Offsets;
  readonly points: number;
  readonly identity: SparseElements;

  constructor(
    readonly space: Space,
    readonly partition: Partition,
  ) {
    this.offsets = new Offsets(partition.clusters.map((modes) => pointsOf(space, modes)));
    this.points = pointsOf(space, partition.system);
    this.identity = summed(space, partition.system, [{ coefficient: ONE, factors: [], place: { path: "" } }]);
  }

  /** The columns of a cluster; or, for the number after the last, of the amplitudes. */
  columns(rows: Tensor, cluster = this.offsets.count): Tensor {
    const { starts } = this.offsets;
    return rows.slice(1, starts[cluster], (starts[cluster + 1] ?? starts[cluster] + 1) - starts[cluster]);
  }
}

interface Group {
  elements: SparseElements;
  clock?: Formula;
  /** On the clusters. */
  matrices: ReadonlyMap<number, Tensor>;
}

export class ClusterOperator {
  readonly #groups: Group[];

  constructor(
    readonly layout: Layout,
    operator: Operator,
  ) {
    const { space, partition } = layout;
    const outside = ({ factors }: Term): Term["factors"] =>
      factors.filter(({ mode }) => !partition.system.includes(mode));
    const alike = new Map<string, Term[]>();
    for (const term of operator) {
      const key = printProduct({ factors: outside(term), clock: term.clock });
      if (!alike.get(key)?.push(term)) alike.set(key, [term]);
    }
    this.#groups = [...alike.values()].map((terms) => ({
      elements: summed(space, partition.system, terms),
      clock: terms[0].clock,
      matrices: new Map(outside(terms[0]).map((factor) => [factor.mode, denseMatrix(space.matrix(factor)).keep()])),
    }));
  }

  /** target += factor times H psi, projected for each cluster on the functions of all others, and last on all. */
  addAction(time: number, functions: Tensor, factor: Complex, target: Tensor): void {
    const { layout } = this;
    const { space, partition, points, offsets } = layout;
    scope(() => {
      const blocks = [...partition.clusters, []].map((modes, cluster) => ({
        modes,
        values: layout.columns(functions, cluster),
      }));
      for (const { elements, clock, matrices } of this.#groups) {
        scope(() => {
          const images = blocks.map(({ modes, values }) =>
            modes
              .reduce(
                (image, mode, leg) =>
                  matrices.has(mode) ? multiplyLeg(matrices.get(mode) as Tensor, image, leg + 1) : image,
                values.reshape(points, ...sizesOf(space, modes)),
              )
              .reshape(...values.shape),
          );
          const weight = clock ? times(factor, valueAt(clock, time)) : factor;
          const image = matrices.size > 0 ? Tensor.join(1, images) : functions;
          addClusterTerm(offsets, elements, [functions, image], weight, target);
        });
      }
    });
  }

  /** <psi|H|psi> */
  mean(time: number, functions: Tensor): Complex {
    return scope(() => {
      const action = Tensor.zeros(functions.shape, 2);
      this.addAction(time, functions, ONE, action);
      return this.layout.columns(functions).overlap(this.layout.columns(action));
    });
  }
}
