// CC-TDSCF: a system on its full grid, and for each of its points a Hartree product of clusters of the other modes.

import { scope } from "../../../bindings/memory.ts";
import type { Model } from "../../model/model.ts";
import { oversized } from "../hartree/method.ts";
import type { Method } from "../method.ts";
import { joined, pointsOf, readPartition } from "./partition.ts";
import { ClusterPropagator } from "./propagator.ts";
import { varyingClusters } from "./state.ts";

const MOST_ELEMENTS = 4e6;

/** Of all terms on the system's points, before equal ones are added. */
function elementCount({ space, hamiltonian }: Model, system: readonly number[]): number {
  const dense = ({ factors }: Model["hamiltonian"][number]): number[] =>
    factors.flatMap((factor) =>
      system.includes(factor.mode) && space.matrix(factor).kind !== "diagonal" ? factor.mode : [],
    );
  return pointsOf(space, system) * hamiltonian.reduce((sum, term) => sum + pointsOf(space, dense(term)), 0);
}

export const ccTdscf: Method = {
  refuses(model) {
    if (model.task.kind === "levels") return "find levels; it propagates and relaxes";
    const partition = readPartition(model);
    if (partition.system.length === 0) return 'run without "clusters", which names the modes of the system';
    if (partition.clusters.length === 0) return "run without a mode outside its system";
    if (scope(() => varyingClusters(model, partition)).length > 1)
      return "start from a sum that differs in two clusters";
    const elements = elementCount(model, partition.system);
    if (elements > MOST_ELEMENTS)
      return `take so large a system: its Hamiltonian has ${elements.toPrecision(2)} elements, and the limit is ${MOST_ELEMENTS}`;
    return oversized(model);
  },
  memory(model) {
    const { space } = model;
    const { system, clusters } = joined(space, readPartition(model));
    const width = clusters.reduce((sum, modes) => sum + pointsOf(space, modes), 1);
    // Two tensors for the state and for its copy, four for the integrator, and four for a slope.
    return 16 * 12 * pointsOf(space, system) * width + 24 * elementCount(model, system);
  },
  start: (model, { tolerance }) => new ClusterPropagator(model, readPartition(model), tolerance),
  // With larger clusters it is the finer run, but the difference says as much.
  coarser: (model, { tolerance }) => new ClusterPropagator(model, joined(model.space, readPartition(model)), tolerance),
};
