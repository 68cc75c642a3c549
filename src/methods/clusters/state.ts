// psi = sum_a C_a |a> prod_i phi^i_a: every point a of the system has its own product of the clusters' functions.

import { type Complex, ONE } from "../../../bindings/complex.ts";
import { addClusterTerm, clusterFunctions } from "../../../bindings/hartree.ts";
import { multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { multiplyEntries } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import { vanishingStart } from "../../model/start.ts";
import { type Network, type Site, visitCentres } from "../../tensor/network.ts";
import type { Wavefunction } from "../../tensor/wavefunction.ts";
import { varyingModes } from "../hartree/start.ts";
import type { Layout } from "./operator.ts";
import { type Partition, sizesOf } from "./partition.ts";

/** Each row times its entry of a column. */
const scaledRows = (rows: Tensor, column: Tensor): Tensor =>
  scope(() => multiplyEntries(rows, multiply(column, Tensor.ones([1, rows.shape[1]]))).reshape(...rows.shape));

/** The clusters in which the members of the start's sum differ. */
export function varyingClusters(model: Model, { clusters }: Partition): number[] {
  const varying = new Set(varyingModes(model));
  return [...clusters.keys()].filter((cluster) => clusters[cluster].some((mode) => varying.has(mode)));
}

export class ClusterState implements Wavefunction {
  /** `rows` has C_a phi^i_a, which moves without a singularity where C_a vanishes; `functions` has the phi^i_a. */
  constructor(
    readonly layout: Layout,
    readonly rows: Tensor,
    readonly functions: Tensor,
  ) {
    rows.keep();
    functions.keep();
  }

  /** Normalised. At most one cluster may vary. Where there is no amplitude, the functions lack every symmetry. */
  static of(layout: Layout, model: Model): ClusterState {
    const { partition, points, offsets } = layout;
    const { start } = model;
    const [varying = 0] = varyingClusters(model, partition);
    const rowOf = (functions: readonly Tensor[], modes: readonly number[], weight = ONE): Tensor => {
      const values = outerProduct(
        modes.map((mode) => functions[mode]),
        weight,
      );
      return values.reshape(1, values.size);
    };
    const sum = Tensor.zeros([points, offsets.starts[varying + 1] - offsets.starts[varying]], 2);
    for (const { weight, functions } of start)
      scope(() => {
        const system = rowOf(functions, partition.system, weight);
        sum.add(multiply(system, rowOf(functions, partition.clusters[varying]), "transposed"));
      });
    if (!(sum.norm() > 1e-13 * Math.max(...start.map(({ weight }) => Math.abs(weight.re) + Math.abs(weight.im)))))
      throw vanishingStart();
    const amplitudes = Tensor.from(
      [points, 1],
      sum
        .scale(1 / sum.norm())
        .weights(0)
        .map(Math.sqrt),
    );
    const first = partition.clusters
      .map((modes) => rowOf(start[0].functions, modes))
      .map((row) => row.scale(1 / row.norm()));
    const rows = Tensor.join(1, [
      ...first.map((row, cluster) => (cluster === varying ? sum : multiply(amplitudes, row))),
      amplitudes,
    ]);
    const guess = Tensor.join(1, [...first, Tensor.ones([1, 1])]).copy(2);
    guess.add(Tensor.random(guess.shape, 1, 0), 0.01);
    const functions = clusterFunctions(
      offsets,
      multiply(Tensor.ones([1, points]), guess, "transposed"),
      Tensor.zeros(rows.shape, 2),
    );
    return new ClusterState(layout, rows, clusterFunctions(offsets, rows, functions));
  }

  copy(layout = this.layout): ClusterState {
    return new ClusterState(layout, this.rows.copy(), this.functions.copy());
  }

  free(): void {
    this.rows.free();
    this.functions.free();
  }

  carry(carry: Carry): void {
    carry.into("rows", this.rows);
    carry.into("functions", this.functions);
  }

  overlap(ket: ClusterState, conjugated: boolean): Complex {
    const { layout } = this;
    return scope(() => {
      const bra = conjugated ? this.functions : this.functions.conjugate();
      const mixed = Tensor.join(1, [bra.slice(1, 0, layout.offsets.total), layout.columns(ket.functions)]);
      const projected = Tensor.zeros(bra.shape, 2);
      addClusterTerm(layout.offsets, layout.identity, [mixed, ket.functions], ONE, projected);
      return layout.columns(bra).overlap(layout.columns(projected));
    });
  }

  /** A train with its centre at the system, which is the first site. No rank exceeds the system's points. */
  network(): Network {
    const { layout, functions } = this;
    const { space, partition } = layout;
    const sites: Site[] = [];
    let rest = layout.columns(functions);
    for (const [cluster, modes] of [...partition.clusters.entries()].reverse()) {
      const before = rest;
      const [tensor, coordinates] = scope(() => {
        const own = layout.columns(functions, cluster);
        const parts = Array.from({ length: before.shape[1] }, (_, bond) => scaledRows(own, before.slice(1, bond, 1)));
        const matrix = Tensor.join(1, parts);
        const { values, vh } = svd(matrix);
        const basis = vh.slice(0, 0, Math.max(1, values.filter((value) => value > 1e-13 * values[0]).length));
        const shape = [basis.shape[0], before.shape[1], ...sizesOf(space, modes)];
        return [basis.reshape(...shape), multiply(matrix, basis, "plain", "adjoint")];
      });
      sites.unshift({ legs: [-1 - cluster, -2 - cluster, ...modes], tensor, toward: -1 - cluster });
      rest = coordinates;
    }
    const centre = rest.reshape(...sizesOf(space, partition.system), rest.shape[1]);
    return [{ legs: [...partition.system, -1], tensor: centre }, ...sites];
  }

  visitModes(modes: readonly number[], visit: (mode: number, tensor: Tensor, leg: number) => void): void {
    const show = ({ legs, tensor }: Site): void => {
      for (const [leg, mode] of legs.entries()) if (modes.includes(mode)) scope(() => visit(mode, tensor, leg));
    };
    scope(() => {
      const network = this.network();
      if (modes.every((mode) => network[0].legs.includes(mode))) show(network[0]);
      else visitCentres(network, (_, centre) => show(centre));
    });
  }
}
