// What every method reads of a job's `kick`.

import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import { isRealStart } from "../../model/start.ts";
import { examine, withoutAbsorbers } from "../../model/symmetry.ts";
import { photonRange } from "./absorption.ts";

const DEFAULT_STRENGTH = 1e-4;

export const strengthOf = ({ job, space }: Model): number =>
  space.names.positive(job.kick?.strength ?? DEFAULT_STRENGTH, "kick.strength");

function isHermitian({ space }: Model, operator: Operator): boolean {
  try {
    return examine(space, operator, 0, 1).hermitian;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** It checks the rest of the key too, so that a run does not fail at its end. Only trajectories take any function. */
export function dipoleOf(model: Model, needsProducts = true): Operator {
  const dipole = model.space.operator(model.job.kick?.dipole ?? 0, "kick.dipole");
  photonRange(model);
  if (dipole.some(({ clock }) => clock)) throw new InputError("A dipole cannot depend on time.", "kick.dipole");
  if (needsProducts && dipole.some(({ potential }) => potential))
    throw new InputError("The dipole must be a sum of products.", "kick.dipole");
  if (!isHermitian(model, dipole))
    throw new InputError("The dipole must be Hermitian, as |1><2| + |2><1| is.", "kick.dipole");
  return dipole;
}

/** The model whose eigenstate is kicked: without absorbers and fields. */
export function fieldFree(model: Model): Model {
  const { rest } = withoutAbsorbers(model.space, model.hamiltonian);
  const hamiltonian = rest.filter(({ clock, coefficient: { re, im } }) => !clock && (re || im));
  const real = model.space.isReal(hamiltonian) && isRealStart(model.start);
  return { ...model, hamiltonian, hermitian: true, timeDependent: false, real };
}
