// An MCTDH wave function: for each set, a core of coefficients on the products of orthonormal single-particle functions.

import { type Complex, plus, ZERO } from "../../../bindings/complex.ts";
import { hermitianEigen, hermitianEigenvalues, multiply, multiplyLeg, qr } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { type Planes, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { Network } from "../../tensor/network.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";
import { scaleRows } from "../eigen/davidson.ts";
import { blockDiagonal, outside, split, total } from "./blocks.ts";
import { type Layout, PACKET_LEG } from "./layout.ts";

/** It keeps its tensors until `free`. */
export class MctdhState implements Wavefunction {
  /** One for each set. */
  readonly cores: Tensor[];
  /** For each group, the functions of all sets as columns; empty for a primitive group. */
  readonly functions: Tensor[];

  constructor(
    readonly layout: Layout,
    cores: readonly Tensor[],
    functions: readonly Tensor[],
  ) {
    this.cores = cores.map((core) => core.keep());
    this.functions = functions.map((columns) => columns.keep());
  }

  get planes(): Planes {
    return this.cores[0].planes;
  }

  /** Takes them over, and frees those that they replace. */
  setCores(cores: readonly Tensor[]): void {
    cores.forEach((core, set) => {
      if (core.block !== this.cores[set].block) this.cores[set].free();
      this.cores[set] = core.keep();
    });
  }

  setFunctions(group: number, functions: Tensor): void {
    if (functions.block !== this.functions[group].block) this.functions[group].free();
    this.functions[group] = functions.keep();
  }

  copy(planes = this.planes): MctdhState {
    const copies = (tensors: readonly Tensor[]): Tensor[] => tensors.map((tensor) => tensor.copy(planes));
    return new MctdhState(this.layout, copies(this.cores), copies(this.functions));
  }

  /** A copy of one wave packet. */
  packet(index: number): MctdhState {
    return new MctdhState(
      this.layout,
      this.cores.map((core) => core.slice(PACKET_LEG, index, 1)),
      this.functions.map((columns) => columns.copy()),
    );
  }

  carry(carry: Carry): void {
    carry.into("cores", this.cores);
    carry.into("functions", this.functions);
  }

  free(): void {
    for (const tensor of [...this.cores, ...this.functions]) tensor.free();
  }

  norm(): number {
    return Math.sqrt(total(this.cores.map((core) => core.overlap(core).re)));
  }

  normalise(): this {
    const norm = this.norm();
    for (const core of this.cores) core.scale(1 / norm);
    return this;
  }

  functionsOf(group: number, set: number): Tensor {
    const { counts } = this.layout.groups[group];
    return this.functions[group].slice(1, total(counts, set), counts[set]);
  }

  /** The core of a set of `ket`, projected on the functions of a set of this state. The layouts must have the same legs. */
  projected(ket: MctdhState, set: number, ketSet = set, conjugated = true): Tensor {
    return scope(() =>
      this.layout.moving.reduce((last, group) => {
        const [own, other] = [this.functionsOf(group, set), ket.functionsOf(group, ketSet)];
        const overlaps = multiply(own, other, conjugated ? "adjoint" : "transposed");
        const next = multiplyLeg(overlaps, last, this.layout.groups[group].leg);
        if (last !== ket.cores[ketSet]) last.free();
        return next;
      }, ket.cores[ketSet]),
    );
  }

  overlap(ket: MctdhState, conjugated: boolean): Complex {
    return this.cores
      .map((core, set) => scope(() => core.overlap(this.projected(ket, set, set, conjugated), conjugated)))
      .reduce(plus, ZERO);
  }

  /** <packet i of this|packet j of ket> */
  packetOverlaps(ket: MctdhState): Tensor {
    return scope(() =>
      this.cores
        .map((core, set) => multiply(core.unfold(PACKET_LEG), this.projected(ket, set).unfold(PACKET_LEG), "adjoint"))
        .reduce((sum, part) => sum.add(part)),
    );
  }

  /** The norm of the difference from a state nearby, without the cancellation of 2 - 2 <this|other>. */
  distance(other: MctdhState): number {
    const inside = this.cores.map((core, set) => scope(() => core.copy().add(this.projected(other, set), -1).norm()));
    const beyond = this.layout.moving.map((group) =>
      scope(() => {
        const lost = outside(this.functions[group], other.functions[group].copy(), this.layout.groups[group].counts);
        return Math.max(0, lost.overlap(multiplyLeg(blockDiagonal(other.densities(group)), lost, 1)).re);
      }),
    );
    return Math.sqrt(total(inside.map((norm) => norm * norm)) + total(beyond));
  }

  /** For each set, the overlaps of the single-hole functions. */
  densities(group: number): Tensor[] {
    return this.cores.map((core) =>
      scope(() => {
        const holes = core.unfold(this.layout.groups[group].leg);
        return multiply(holes, holes, "adjoint");
      }),
    );
  }

  /** For each set, descending. */
  naturalPopulations(group: number): number[][] {
    return scope(() => this.densities(group).map((density) => hermitianEigenvalues(density).reverse()));
  }

  /**
   * Makes the cores orthonormal single-hole functions of a group. The state is then whole only with the matrices that
   * are returned, one for each set, between the group's functions and the holes.
   */
  open(group: number): Tensor[] {
    const { leg } = this.layout.groups[group];
    return scope(() => {
      const splits = this.cores.map((core) => qr(core.unfold(leg)));
      this.setCores(splits.map(({ q }, set) => q.fold(this.cores[set].shape, leg)));
      return splits.map(({ r }) => r.transpose());
    });
  }

  /** Undoes `open`. */
  close(group: number, matrices: readonly Tensor[]): void {
    this.setCores(this.cores.map((core, set) => multiplyLeg(matrices[set], core, this.layout.groups[group].leg)));
  }

  /** Of the first packet. With several sets it is a star whose core is block-diagonal, or that of the one `state`. */
  network(state?: number): Network {
    const { groups, sets, space, moving } = this.layout;
    const shown = this.cores.flatMap((_, set) => (sets === 1 || (state ?? set) === set ? set : []));
    const labels = groups.map(({ modes, primitive }, group) => (primitive ? modes[0] : -2 - group));
    const placed = (set: number, index: number): Tensor =>
      moving.reduce(
        (core, group) => {
          const counts = shown.map((each) => groups[group].counts[each]);
          const before = Tensor.zeros(core.shape.with(groups[group].leg, total(counts, index)), 1);
          return Tensor.join(groups[group].leg, [before, core]).slice(groups[group].leg, 0, total(counts));
        },
        this.cores[set].slice(PACKET_LEG, 0, 1),
      );
    const parts = shown.map((set, index) => scope(() => placed(set, index)));
    const root = {
      legs: this.layout.onLegs(labels, sets > 1 ? (space.electronic as number) : -1),
      tensor: Tensor.join(PACKET_LEG, parts),
    };
    const inJobOrder = moving.toSorted((a, b) => groups[a].modes[0] - groups[b].modes[0]);
    const leaves = inJobOrder.map((group) => {
      const { modes, sizes } = groups[group];
      const columns = Tensor.join(
        1,
        shown.map((set) => this.functionsOf(group, set)),
      );
      const toward = shown.length === 1 ? labels[group] : undefined;
      return { legs: [...modes, labels[group]], tensor: columns.reshape(...sizes, columns.shape[1]), toward };
    });
    return [root, ...leaves];
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    const { groups, sets } = this.layout;
    for (const mode of modes) {
      const index = groups.findIndex((group) => group.modes.includes(mode));
      scope(() => {
        if (index < 0) return visit(mode, this.#electronicRoot(), 1);
        const { leg, primitive, sizes, counts } = groups[index];
        if (primitive && sets === 1) return visit(mode, this.cores[0], leg);
        const unfolded = this.cores.map((core) => core.unfold(leg));
        if (primitive) return visit(mode, Tensor.join(0, unfolded), 1);
        const weighted = Tensor.join(
          1,
          split(this.functions[index], 1, counts).map((own, set) =>
            multiply(own, qr(unfolded[set]).r, "plain", "transposed"),
          ),
        );
        visit(mode, weighted.reshape(...sizes, weighted.shape[1]), groups[index].modes.indexOf(mode));
      });
    }
  }

  /** A matrix whose columns have the same overlaps as the sets' wave packets. */
  #electronicRoot(): Tensor {
    const { sets } = this.layout;
    const gram = Tensor.zeros([sets, sets], 2);
    this.cores.forEach((core, set) => {
      for (let other = set; other < sets; other++) {
        const { re, im } = scope(() => core.overlap(other === set ? core : this.projected(this, set, other)));
        [gram.re[set * sets + other], gram.re[other * sets + set]] = [re, re];
        if (other > set) [gram.im[set * sets + other], gram.im[other * sets + set]] = [im, -im];
      }
    });
    const { values, vectors } = hermitianEigen(gram);
    return scaleRows(
      vectors.transpose().conjugate(),
      values.map((value) => Math.sqrt(Math.max(0, value))),
    );
  }
}
