// Time-dependent Hartree, with the modals themselves as variables or with rotations of them.

import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Method } from "../method.ts";
import { HartreePropagator } from "./propagator.ts";
import { varyingModes } from "./start.ts";

/** Derivatives are applied as dense matrices. */
const MOST_POINTS = 4096;

export function oversized({ space }: Model): string | undefined {
  const mode = space.modes.find(({ basis }) => basis.size > MOST_POINTS);
  return mode && `take more than ${MOST_POINTS} points in a mode, and ${mode.name} has ${mode.basis.size}`;
}

function hartree(exponential: boolean): Method {
  return {
    refuses(model) {
      if (model.task.kind === "levels")
        return "find levels; it propagates and relaxes, and vscf is its stationary twin";
      if (exponential && !model.hermitian) return "treat an absorber, since its rotations keep the norm";
      const varying = varyingModes(model).map((mode) => model.space.modes[mode].name);
      if (varying.length > 1) return `start from a sum that entangles the modes ${varying[0]} and ${varying[1]}`;
      return oversized(model);
    },
    // The state, the integrator's four vectors, and a copy for the autocorrelation.
    memory: ({ space, hamiltonian }) => 16 * (exponential ? 7 : 6) * sum(space.sizes) + 64 * hamiltonian.length,
    start: (model, { tolerance }) => new HartreePropagator(model, exponential, tolerance),
  };
}

export const tdh = hartree(false);
export const exponentialTdh = hartree(true);
