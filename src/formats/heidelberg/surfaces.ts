// Labels that are functions of several coordinates.

import { quoteName } from "../../model/syntax.ts";
import { readValues } from "./data.ts";
import { type Dof, type Draft, joinPath } from "./draft.ts";
import type { Label } from "./labels.ts";
import { fail } from "./lines.ts";
import { bracketed } from "./parameters.ts";

const ONE_DIMENSIONAL = ["read", "read1d", "external1d"];
const PACKAGED =
  /^(bkmp2|c2ha1|c2hasec|h4srf|h4bmkp(rr)?|h4dj|hoosrf|hcn|licnsrf|nocl1sch|lsth|tully|wslfh|yzcl[12]|wdse|pjt2|hfco|zundel(_dip)?)$/;

export const isSurface = ({ symbol, options }: Label): boolean =>
  options ? !ONE_DIMENSIONAL.includes(symbol) : PACKAGED.test(symbol) || symbol === "coulomb1d";

/** The values of `name=value` options. Those without a default must be given. */
function settings(draft: Draft, label: Label, defaults: Record<string, string | undefined>, flag?: string): string[] {
  const given = new Map<string, string>();
  for (const option of label.options ?? []) {
    const [name, value] = option.split("=");
    if (option === flag) continue;
    if (!Object.hasOwn(defaults, name) || !value) fail(`"${label.symbol}" has no option "${option}".`, label);
    given.set(name, bracketed(draft.parameters.arithmetic(value, label)));
  }
  return Object.entries(defaults).map(
    ([name, value]) => given.get(name) ?? value ?? fail(`"${label.symbol}" needs "${name}=".`, label),
  );
}

export function surfaceFactor(draft: Draft, label: Label, dofs: Dof[]): string {
  const { symbol, options = [] } = label;
  const x = dofs.map(({ name }) => quoteName(name));
  const needs = (count: number): void => {
    if (x.length !== count)
      fail(`"${label.name}" is a function of ${count} coordinates, but acts on ${x.length}.`, label);
  };
  if (symbol === "coulomb1d") {
    needs(2);
    const [a, b, c, d] = settings(draft, label, { a: "1", b: "1", c: "0", d: "1" });
    return `((${a}*${x[0]} - ${b}*${x[1]} + ${c})^2 + ${d})^-0.5`;
  }
  if (symbol === "gauss1d" || symbol === "gauss2d") {
    const dimensions = symbol === "gauss1d" ? 1 : 2;
    needs(2 * dimensions);
    const [width] = settings(draft, label, { width: undefined }, "periodic");
    const factors = x.slice(0, dimensions).map((first, index) => {
      const difference = `(${first} - ${x[dimensions + index]})`;
      const distance = options.includes("periodic") ? `atan2(sin${difference}, cos${difference})` : difference;
      return `exp(-(${distance}/${width})^2/2)/(${Math.sqrt(2 * Math.PI)}*${width})`;
    });
    return factors.join("*");
  }
  if (symbol === "cpp" || symbol === "cmm") {
    const [j, count] = settings(draft, label, { jtot: undefined, dim: String(x.length) });
    needs(draft.parameters.number(count, label));
    const k = `(${x.join(" + ")})`;
    return `sqrt(ramp(${j}*(${j} + 1) - ${k}*(${k} ${symbol === "cpp" ? "+" : "-"} 1)))`;
  }
  if (symbol === "readsrf") {
    const name = [label.name, ...dofs.map((dof) => dof.name), "surface"].join("_").replace(/[^\p{L}\p{N}]+/gu, "_");
    if (!draft.surfaces.has(name)) {
      const count = dofs.reduce((points, dof) => points * draft.grid(dof).points.length, 1);
      // Their first index runs fastest, and our last.
      const modes = dofs.map((dof) => dof.name).reverse();
      draft.surfaces.set(name, { modes, values: readValues(draft.files, options, count, label) });
      draft.origins.set(`surfaces.${name}`, label.origin);
    }
    return `${quoteName(name)}(${x.toReversed().join(", ")})`;
  }
  if (symbol === "natpot" || symbol === "cpdfile") {
    const path = joinPath(options[0] ?? "", symbol === "natpot" ? "natpot" : "cpd");
    const advice = " Such binary fits are not read; give the potential itself with readsrf, and psitree fits it.";
    draft.files.bytes(path, `${symbol} file`, label, advice);
    fail(`"${symbol}" is not supported.${advice}`, label);
  }
  if (PACKAGED.test(symbol))
    fail(`The surface "${symbol}" is Fortran code of the original package. Give its values with readsrf.`, label);
  return fail(`Unknown symbol "${symbol}".`, label);
}
