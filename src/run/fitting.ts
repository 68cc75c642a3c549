// Potentials that are not products, for the methods that need products. The fit itself is loaded when it is used.

import type { Method, Request } from "../methods/method.ts";
import type { InputError } from "../model/errors.ts";
import { isQuadrature } from "../model/keys/fit.ts";
import type { Model } from "../model/model.ts";
import type { Operator } from "../model/operator.ts";
import type { Findings } from "../model/result.ts";
import type { FittedModel } from "../tensor/fit/model.ts";

export interface Fitted extends FittedModel {
  /** The run's, of which the method gets what the fit has left. */
  tolerance?: number;
}

/** Without a tolerance, a smaller error of the fit goes into the estimate unremarked. */
const NEGLIGIBLE = 1e-6;

export const usesQuadrature = ({ job }: Model): boolean => isQuadrature(job.fit);

const hasPotential = (operator: Operator): boolean => operator.some((term) => term.potential);

function needsFit(method: Method, model: Model): boolean {
  return [model.hamiltonian, ...model.expectations.values()].some(hasPotential) && !method.takesPotentials?.(model);
}

/** Why the method cannot treat the model even with a fit. It makes none. */
export function refusalWithFit(method: Method, model: Model): string | undefined {
  if (!needsFit(method, model)) return method.refuses(model);
  const quadrature = usesQuadrature(model) && hasPotential(model.hamiltonian);
  if (quadrature && !method.takesQuadrature) return `use ${model.job.fit?.method}, which belongs to the method mctdh`;
  const products = (operator: Operator): Operator => operator.filter((term) => !term.potential);
  return method.refuses({
    ...model,
    hamiltonian: quadrature ? model.hamiltonian : products(model.hamiltonian),
    expectations: new Map([...model.expectations].map(([name, operator]) => [name, products(operator)])),
  });
}

/** The fit that the method needs, if any, and the request that is left for it; or why there can be none. */
export async function fitFor(
  method: Method,
  model: Model,
  request: Request,
  ask: <Value>(question: () => Value) => Value,
): Promise<{ fit?: Fitted; request: Request } | InputError> {
  if (!needsFit(method, model)) return { request };
  const { FitTooLarge, withProducts } = await import("../tensor/fit/model.ts");
  try {
    const { tolerance } = request;
    const fit = { ...ask(() => withProducts(model, request)), tolerance };
    // A fit that misses the tolerance by itself is no reason to refine the rest without end.
    const left = tolerance !== undefined && fit.error < 0.9 * tolerance ? tolerance - fit.error : tolerance;
    return { fit, request: { ...request, tolerance: left } };
  } catch (error) {
    if (error instanceof FitTooLarge) return error;
    throw error;
  }
}

/** Adds the fit's error to the result's, and warns of it if it is the larger part, or beyond the tolerance. */
export function withFitError(findings: Findings, fit: Fitted | undefined): Findings {
  if (!fit) return findings;
  const { error, levels, warnings } = findings;
  const remark = `The fit of the potential adds an error of ${fit.rigorous ? "at most" : "about"} ${fit.error.toPrecision(2)}${fit.model.task.kind === "propagate" ? "" : " hartree"}.`;
  const isWorthSaying = fit.error > (error ? (fit.tolerance ?? Math.max(error.estimate, NEGLIGIBLE)) : 0);
  return {
    ...findings,
    ...(fit.reports.length > 0 && { fit: fit.reports }),
    ...(levels && {
      levels: levels.map((level) => (level.error === undefined ? level : { ...level, error: level.error + fit.error })),
    }),
    ...(error && {
      error: {
        ...error,
        estimate: error.estimate + fit.error,
        kind: error.kind === "bound" && !fit.rigorous ? "comparison" : error.kind,
        ...(fit.tolerance !== undefined && { tolerance: fit.tolerance }),
      },
    }),
    warnings: [...fit.warnings, ...(isWorthSaying ? [remark] : []), ...warnings],
  };
}
