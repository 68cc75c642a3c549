// The INTEGRATOR-SECTION.

import { pow } from "../../../bindings/elementary.ts";
import type { FitSpec } from "../../model/keys/fit.ts";
import type { MctdhSpec } from "../../model/keys/mctdh.ts";
import type { Draft } from "./draft.ts";
import { fail, Keywords, type Section, unknownKeyword, valuesOf } from "./lines.ts";
import { isNumber } from "./parameters.ts";

/** The place of the tolerance among each integrator's arguments, and their number. */
const INTEGRATORS: [RegExp, number, number][] = [
  [/^cmf(\/(var|varphi|vara|fix))?$/, 1, 2],
  [/^(abm|bs|c?sil)(\/(a|spf|all))?$/, 1, 3],
  [/^rk[58](\/(a|spf|all))?$/, 0, 2],
  [/^(r|rr|c)?dav(\/(a|all))?$/, 1, 2],
];
const GAUGES = ["natorb", "stdorb", "energyorb", "interpic", "proj-h", "h-proj", "simple-proj"];

/** The integrators are a request for accuracy. Only with our keyword `insist` do they choose the scheme. */
export function readIntegrator(draft: Draft, section: Section | undefined): { spec: MctdhSpec; fit?: FitSpec } {
  const spec: MctdhSpec = {};
  const tolerances = new Map<string, number>();
  let scheme: "vmf" | "cmf" | undefined;
  let fit: FitSpec | undefined;
  let insists = false;
  for (const keyword of new Keywords(section?.lines)) {
    const { key } = keyword;
    const integrator = INTEGRATORS.find(([pattern]) => pattern.test(key));
    if (key === "vmf" || key.startsWith("cmf")) {
      if (scheme && !key.startsWith(scheme)) fail("The scheme is VMF or CMF, not both.", keyword);
      scheme = key === "vmf" ? key : "cmf";
    }
    if (integrator) {
      const values = valuesOf(keyword, 0, integrator[2]).filter((value) => !/^(standard|novel)$/i.test(value));
      for (const value of values)
        if (!isNumber(value)) fail(`"${keyword.written}" takes numbers, not "${value}".`, keyword);
      const tolerance = Number(values[integrator[1]]?.replace(/d/i, "e"));
      if (tolerance > 0) tolerances.set(key.startsWith("cmf") ? "cmf" : key, tolerance);
    } else if (key === "eps_inv") {
      spec.regularisation = draft.parameters.quantity(valuesOf(keyword, 1)[0], keyword);
      draft.origins.set("mctdh.regularisation", keyword.origin);
    } else if (key === "insist") insists = true;
    else if (key === "tddvr" || key === "cdvr") fit = { method: key === "cdvr" ? key : "td-dvr" };
    else if (key === "vmf" || GAUGES.includes(key)) valuesOf(keyword, 0);
    else
      unknownKeyword(keyword, "INTEGRATOR-SECTION", [
        "vmf",
        "cmf",
        "abm",
        "bs",
        "rk5",
        "rk8",
        "sil",
        "dav",
        "eps_inv",
        ...GAUGES,
      ]);
  }
  const cmf = tolerances.get("cmf");
  // The CMF tolerance bounds the square of a first-order error, and our accuracy the error of a second-order step.
  if (tolerances.size > 0) spec.accuracy = cmf ? pow(cmf, 0.75) : Math.min(...tolerances.values());
  if (insists) spec.integrator = scheme ?? "vmf";
  return { spec, fit };
}
