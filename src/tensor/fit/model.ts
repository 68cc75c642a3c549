// A model of products only, for the methods that need one.

import { type FitReport, isQuadrature } from "../../model/keys/fit.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import { sampledRemark } from "../train/potential.ts";
import { fitOperator } from "./operator.ts";
import { readFitSettings } from "./settings.ts";

export { FitTooLarge } from "./operator.ts";

export interface FittedModel {
  model: Model;
  warnings: string[];
  /** What the fit adds to the error in populations and autocorrelation, or in energies. */
  error: number;
  /** Whether `error` is a rigorous bound. */
  rigorous: boolean;
  /** Of the Hamiltonian. */
  reports: FitReport[];
}

/** The part of the job's tolerance that the fit may use. */
const SHARE = 0.1;
const DEFAULT_TOLERANCES = { propagate: 1e-5, energy: 1e-8 };
/** As a part of the largest value of an observed function. */
const EXPECTATION_TOLERANCE = 1e-8;

const print = (value: number): string => `${value.toPrecision(2)} au`;

/**
 * An error d in the potential moves no level by more than d (Weyl), and no normalised wave function by more than d t.
 * Populations are quadratic in it, and the autocorrelation may reach twice the time.
 */
function sensitivity({ task }: Model): number {
  return task.kind === "propagate" ? 2 * (task.until - task.from) : 1;
}

/** With TD-DVR or CDVR the Hamiltonian stays as it is. The new factors belong to the model's space. */
export function withProducts(model: Model, { tolerance, memory }: { tolerance?: number; memory: number }): FittedModel {
  const settings = readFitSettings(model);
  const warnings: string[] = [];
  const expectations = new Map<string, Operator>();
  for (const [name, operator] of model.expectations) {
    const everywhere = { ...settings, orders: undefined, region: undefined, weights: new Map() };
    const fitted = fitOperator(model, operator, everywhere, {
      tolerance: EXPECTATION_TOLERANCE,
      relative: true,
      memory,
    });
    expectations.set(name, fitted.operator);
    if (fitted.omitted !== undefined)
      warnings.push(
        `The n-mode expansion of "${name}" leaves out ${print(fitted.omitted)} (rms) where the start lies.`,
      );
  }
  if (isQuadrature(model.job.fit))
    return { model: { ...model, expectations }, warnings, error: 0, rigorous: false, reports: [] };

  const wanted = SHARE * (tolerance ?? DEFAULT_TOLERANCES[model.task.kind === "propagate" ? "propagate" : "energy"]);
  // A run of no length still reports its energy.
  const allowed = settings.tolerance ?? wanted / Math.max(sensitivity(model), 1);
  const { operator, largest, omitted, reports } = fitOperator(model, model.hamiltonian, settings, {
    tolerance: allowed,
    memory,
  });
  const isLocal = reports.length > 0 && (settings.region !== undefined || settings.weights.size > 0);
  if (isLocal) {
    const where = settings.region ? "inside the relevant region" : "where the weights are largest";
    warnings.push(
      `The fit of the potential is within ${print(largest)} ${where}, and worse elsewhere. The error estimate assumes that the wave function stays there.`,
    );
  }
  const sampled = reports.some(({ evaluations }) => evaluations !== undefined);
  if (sampled) warnings.push(sampledRemark(largest));
  if (omitted !== undefined) {
    warnings.push(
      `The ${settings.nMode}-mode expansion leaves out ${print(omitted)} (rms) of the potential where the start lies. That is in the error estimate, but it may be more elsewhere.`,
    );
  }
  return {
    model: { ...model, hamiltonian: operator, expectations },
    warnings,
    error: sensitivity(model) * (largest + (omitted ?? 0)),
    rigorous: !isLocal && !sampled && omitted === undefined,
    reports,
  };
}
