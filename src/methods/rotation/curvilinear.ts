// The methods in polyspherical coordinates.

import type { PolysphericalSpec } from "../../model/keys/rotation.ts";
import type { Model } from "../../model/model.ts";
import { PiecewiseSolver } from "../eigen/solver.ts";
import type { Method } from "../method.ts";
import { curvilinearModes } from "./polyspherical.ts";
import { quadratureRoute } from "./quadrature.ts";
import { type Route, rotationalLevels, searchBytes } from "./search.ts";
import { refusal, type Source } from "./settings.ts";
import { triatomicBytes, triatomicLevels } from "./triatomic.ts";

function curvilinearRefusal(model: Model): string | undefined {
  const reason = refusal(model);
  if (reason) return reason;
  const { molecule, spec, watsonTerms } = model.source as Source;
  const { modes } = molecule;
  if (!modes || modes.frequencies.length < 3 * modes.geometry.masses.length - 6)
    return "treat a molecule without its atoms and the vectors of all its modes";
  if (spec.inertiaScale !== undefined || !watsonTerms.coriolis || !watsonTerms.watson)
    return "change or leave out a part of the kinetic energy, which it has exactly";
  const { rotation, polyspherical } = model.job;
  return rotation?.lines && polyspherical?.frame === "vectors" ? "find lines outside the Eckart frame" : undefined;
}

const routeOf = (model: Model, spec: PolysphericalSpec): Route =>
  quadratureRoute(model, curvilinearModes(model.source as Source, spec));

/** `legendre` says whether three atoms get the basis of associated Legendre functions. */
function method(specOf: (given: PolysphericalSpec) => PolysphericalSpec, legendre: boolean): Method {
  const isExact = ({ source }: Model): boolean => legendre && source?.molecule.frequencies.length === 3;
  const own = ({ job }: Model): PolysphericalSpec => specOf(job.polyspherical ?? {});
  return {
    takesRotation: true,
    takesPotentials: () => true,
    refuses(model) {
      const { lines, order } = (isExact(model) && model.job.rotation) || {};
      if (lines || order !== undefined) return "find lines or a perturbation series for three atoms";
      return curvilinearRefusal(model);
    },
    memory: (model) => (isExact(model) ? triatomicBytes(model) : searchBytes(model, routeOf(model, own(model)))),
    start: (model, request) =>
      new PiecewiseSolver(
        isExact(model)
          ? triatomicLevels(model, own(model), request)
          : rotationalLevels(model, routeOf(model, own(model)), request),
      ),
  };
}

export const jacobiWilson = method((given) => given, false);
export const radau = method((given) => ({ ...given, vectors: "radau" }), true);
export const jacobi = method(
  (given) => ({ ...given, vectors: Array.isArray(given.vectors) ? given.vectors : "jacobi" }),
  true,
);
