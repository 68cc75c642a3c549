// All the passes of a run.

import type { Model } from "../model/model.ts";
import type { Findings } from "../model/result.ts";
import type { Choice } from "./choose.ts";
import { drive, owned, type Steps } from "./pass.ts";

const DEFAULT_EDGE_WEIGHT = 1e-3;

export function solve(model: Model, { method, request }: Choice): Steps<Findings> {
  return owned(function* () {
    const { findings, edges } = yield* drive(model, method.start(model, request), 0, request.tolerance);
    const error = findings.error && {
      ...findings.error,
      ...(request.tolerance !== undefined && { tolerance: request.tolerance }),
    };
    return {
      ...findings,
      error,
      warnings: [...model.warnings, ...findings.warnings, ...(edges?.warnings(DEFAULT_EDGE_WEIGHT) ?? [])],
    };
  });
}
