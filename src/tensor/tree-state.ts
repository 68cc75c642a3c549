// A wave function on a tree. Between sweeps every tensor but the root's is an isometry toward the root.

import type { Complex } from "../../bindings/complex.ts";
import { multiply, multiplyLeg, qr, svd } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { type Planes, Tensor } from "../../bindings/tensor.ts";
import type { Carry } from "../model/carry.ts";
import { outerProduct } from "../model/diagonal.ts";
import { type Product, vanishingStart } from "../model/start.ts";
import { ROOT, type Tree } from "./tree.ts";
import type { Wavefunction } from "./wavefunction.ts";
import { layoutOf, wholeStart } from "./whole-start.ts";

export class TreeState implements Wavefunction {
  readonly #tensors: Tensor[];

  constructor(
    readonly tree: Tree,
    tensors: readonly Tensor[],
  ) {
    this.#tensors = tensors.map((tensor) => tensor.keep());
  }

  /** Normalised, with the least ranks that hold the sum exactly. */
  static fromProducts(tree: Tree, products: readonly Product[], planes: Planes): TreeState {
    const whole = wholeStart(products);
    if (whole) return new TreeState(tree, whole.tensorsOn(layoutOf(tree), planes));
    const tensors: Tensor[] = [];
    /** Each product in the basis of a node's upward bond, as columns. */
    const coordinates: Tensor[] = [];
    for (const node of tree.upward) {
      const { legs, up } = tree.nodes[node];
      [tensors[node], coordinates[node]] = scope(() => {
        const below = legs.toSpliced(up, 1);
        const columns = products.map(({ functions }, index) =>
          outerProduct(
            below.map((leg) =>
              leg.kind === "mode"
                ? functions[leg.mode]
                : coordinates[leg.kind === "bond" ? leg.node : node].slice(1, index, 1),
            ),
          ),
        );
        const matrix = Tensor.join(
          1,
          columns.map((column) => column.reshape(column.size, 1)),
        ).withPlanes(planes);
        const shape = tree.shape(node, (bond) => (bond === node ? 1 : coordinates[bond].shape[0]));
        if (node === ROOT) {
          const weights = Tensor.from(
            [products.length, 1],
            products.map(({ weight }) => weight.re),
            products.map(({ weight }) => weight.im),
          );
          const sum = multiply(matrix, weights.withPlanes(planes));
          if (!(sum.norm() > 1e-13 * weights.largest())) throw vanishingStart();
          return [sum.scale(1 / sum.norm()).fold(shape, up), weights];
        }
        const { u, values } = svd(matrix);
        const basis = u.slice(1, 0, Math.max(1, values.filter((value) => value > 1e-14 * values[0]).length));
        return [basis.fold(shape, up), multiply(basis, matrix, "adjoint")];
      });
    }
    return new TreeState(tree, tensors);
  }

  get planes(): Planes {
    return this.#tensors[ROOT].planes;
  }

  tensor(node: number): Tensor {
    return this.#tensors[node];
  }

  /** Takes the tensor over, and frees the one that it replaces. */
  set(node: number, tensor: Tensor): void {
    if (tensor.block !== this.#tensors[node].block) this.#tensors[node].free();
    this.#tensors[node] = tensor.keep();
  }

  /** Of the bond above a node. */
  rank(node: number): number {
    return this.#tensors[node].shape[this.tree.nodes[node].up];
  }

  carry(carry: Carry): void {
    carry.into("tensors", this.#tensors);
  }

  copy(): TreeState {
    return new TreeState(
      this.tree,
      this.#tensors.map((tensor) => tensor.copy()),
    );
  }

  free(): void {
    for (const tensor of this.#tensors) tensor.free();
  }

  overlap(ket: TreeState, conjugated: boolean): Complex {
    return scope(() => {
      const overlaps: Tensor[] = [];
      for (const node of this.tree.upward) {
        const { up, down } = this.tree.nodes[node];
        overlaps[node] = scope(() => {
          const image = down.reduce(
            (tensor, leg) => multiplyLeg(overlaps[this.tree.bond(node, leg).node], tensor, leg),
            ket.tensor(node),
          );
          return multiply(this.tensor(node).unfold(up), image.unfold(up), conjugated ? "adjoint" : "transposed");
        });
      }
      return overlaps[ROOT].at(0);
    });
  }

  /**
   * Shows each wanted node's tensor as it would be with the centre of orthogonality there, and the matrix that stands
   * for everything above it, whose singular values are the Schmidt values of the node's upward bond.
   */
  visitCentres(wanted: (node: number) => boolean, visit: (node: number, centre: Tensor, above: Tensor) => void): void {
    const { tree } = this;
    const needed = new Set<number>();
    for (const node of tree.upward) {
      if (wanted(node) || tree.nodes[node].down.some((leg) => needed.has(tree.bond(node, leg).node))) needed.add(node);
    }
    scope(() => {
      const above = [Tensor.identity(this.rank(ROOT))];
      tree.nodes.forEach(({ up, down }, node) => {
        if (!needed.has(node)) return;
        const centre = multiplyLeg(above[node], this.tensor(node), up);
        if (wanted(node)) scope(() => visit(node, centre, above[node]));
        for (const leg of down) {
          const child = tree.bond(node, leg).node;
          if (needed.has(child)) above[child] = scope(() => qr(centre.unfold(leg)).r);
        }
        centre.free();
      });
    });
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    const wanted = new Set(modes);
    const nodes = new Set(modes.map((mode) => this.tree.homes[mode].node));
    this.visitCentres(
      (node) => nodes.has(node),
      (node, centre) =>
        this.tree.nodes[node].legs.forEach((leg, index) => {
          if (leg.kind === "mode" && wanted.has(leg.mode)) visit(leg.mode, centre, index);
        }),
    );
  }
}
