// mv-rpmd.

import { flightOf } from "../ensemble/flight.ts";
import type { Method } from "../method.ts";
import { unrecorded } from "../unrecorded.ts";
import { trajectoryMethod } from "./method.ts";
import { Ring } from "./ring.ts";

/** With a mean sign of fewer standard errors, the errors of ratios to it mean nothing. */
const LEAST_SIGN = 5;

export const ringPolymer: Method = trajectoryMethod(
  (model) => new Ring(model),
  (model, request) => {
    const ring = new Ring(model);
    return flightOf(model, request, ring.dynamics(), (findings, table) => {
      const { mean, error } = table.estimate("weight");
      const sign = table.has("weight") ? { sign: mean[0] } : {};
      const warnings = [...ring.start.warnings, ...findings.warnings, ...unrecorded(model)];
      if (table.has("weight") && Math.abs(mean[0]) < LEAST_SIGN * error[0])
        warnings.push("The signs of the weights all but cancel. Take more trajectories, or fewer beads.");
      return {
        ...findings,
        ensemble: findings.ensemble && { ...findings.ensemble, temperature: ring.kelvin, ...sign },
        warnings,
      };
    });
  },
);
