// The lines of a `build` block: each gives the single-particle functions of one degree of freedom.

import { suggestion } from "../../model/errors.ts";
import type { ModeFunction, Origin } from "../../model/job.ts";
import { quoteName } from "../../model/syntax.ts";
import { legendreValues, sphericalHarmonic } from "./angular.ts";
import type { Dof, Draft } from "./draft.ts";
import type { Operators } from "./hamiltonian.ts";
import { excerpt, fail, type Line, wholeNumber, wordsOf } from "./lines.ts";
import { bracketed } from "./parameters.ts";

export interface BuildLine {
  dof: Dof;
  origin: Origin;
  /** In lower case. */
  type: string;
  words: string[];
  /** The function that is occupied, and the packet, both from 1. */
  pop: number;
  pack: number;
}

/** Each type's form, and the least and most words after it. */
const FORMS = new Map<string, [string, number, number]>([
  ["ho", ["HO centre momentum frequency [mass]", 3, 4]],
  ["gauss", ["gauss centre momentum width", 3, 3]],
  ["eigenf", ["eigenf operator", 1, 1]],
  ["leg", ["Leg m l sym|nosym", 2, 3]],
  ["kleg", ["KLeg l sym|nosym", 1, 2]],
  ["k", ["K k", 1, 4]],
  ["map", ["map label", 1, 1]],
  ["euclid", ["euclid point", 1, 1]],
]);

export function readBuildLine(draft: Draft, line: Line): BuildLine {
  const [label, written = "", ...rest] = wordsOf(line);
  const dof =
    draft.dofs.get(label) ?? fail(`Unknown mode "${excerpt(label)}".${suggestion(label, draft.dofs.keys())}`, line);
  if (!dof.basis) fail('The electronic state is chosen with "init_state = n".', line);
  const type = written.toLowerCase() === "pleg" ? "kleg" : written.toLowerCase();
  const [form, least, most] =
    FORMS.get(type) ??
    fail(`Unknown or unsupported initial function "${excerpt(written)}".${suggestion(type, FORMS.keys())}`, line);
  const words = rest.filter((word) => !/^(pop|pack)=/i.test(word));
  if (words.length < least || words.length > most)
    fail(`Expected "label ${form}", not "${excerpt(line.text.replace(/\s+/g, " "))}".`, line);
  const [pop, pack] = ["pop", "pack"].map((key) =>
    wholeNumber(
      rest.find((word) => word.toLowerCase().startsWith(`${key}=`))?.slice(key.length + 1) ?? "1",
      `"${key}"`,
      line,
    ),
  );
  return { dof, origin: line.origin, type, words, pop, pack };
}

/** The functions of one packet. */
export class Build {
  constructor(
    readonly draft: Draft,
    readonly operators: Operators,
    readonly lines: ReadonlyMap<Dof, BuildLine>,
  ) {}

  /** Function number `index`, from 1: the occupied one, and then the others in their order. */
  function(dof: Dof, index: number, path: string): ModeFunction {
    const own = this.lines.get(dof) as BuildLine;
    this.draft.origins.set(path, own.origin);
    const line = own.type === "map" ? this.#mapped(own) : own;
    const pop = own.pop > 1 ? own.pop : line.pop;
    const level = index === 1 ? pop - 1 : index <= pop ? index - 2 : index - 1;
    if (level >= dof.size) fail(`"${dof.label}" has ${dof.size} points, so it has no function ${level + 1}.`, own);
    if (line.type === "ho" || line.type === "gauss") return this.#packet(line, dof, level);
    if (line.type === "leg") return this.#legendre(line, dof, level);
    if (line.type === "kleg" || line.type === "k") return this.#harmonic(line, dof, level);
    if (line.type === "eigenf") {
      dof.differentiated = true;
      const only = new Map([[line.dof, dof === line.dof ? dof : { ...line.dof, name: dof.name }]]);
      return { eigenstate: level, of: this.operators.expression(line.words[0], `${path}.of`, line, only) };
    }
    const point = wholeNumber(line.words[0], "The grid point", line) - 1;
    if (point >= dof.size || level > 0) fail(`"euclid" gives one function, on a point from 1 to ${dof.size}.`, line);
    return dof.basis?.basis === "discrete"
      ? { eigenstate: point }
      : { values: this.draft.grid(dof).points.map((_, a) => Number(a === point)) };
  }

  #mapped(line: BuildLine): BuildLine {
    const [label] = line.words;
    const source = [...this.lines.values()].find(({ dof }) => dof.label === label);
    if (!source || source.type === "map") fail(`"${label}" has no functions of its own to map.`, line);
    if (JSON.stringify(source.dof.basis) !== JSON.stringify(line.dof.basis) || line.dof.sphere)
      fail(`"${line.dof.label}" and "${label}" must have the same one-dimensional primitive basis.`, line);
    return source;
  }

  #packet(line: BuildLine, dof: Dof, level: number): ModeFunction {
    const { parameters } = this.draft;
    const [centre, momentum, spread, mass = 1] = line.words.map((word, index) => {
      const pair = index === 2 && /^\(([^,]*),([^,]*)\)(,.*)?$/.exec(word);
      if (!pair) return parameters.quantity(word, line);
      const [re, im] = [pair[1], pair[2]].map((part) => parameters.quantity(part + (pair[3] ?? ""), line));
      return `${re} + i*${bracketed(im)}`;
    });
    const { basis } = dof;
    const real = !line.words[2].startsWith("(");
    if (line.type === "gauss" && real && level === 0)
      return { gaussian: { centre, width: spread, ...(momentum !== 0 && { momentum }) } };
    if (line.type === "ho" && momentum === 0 && basis?.basis === "oscillator" && basis.from === undefined) {
      if (centre === (basis.centre ?? 0) && spread === (basis.frequency ?? 1) && mass === (basis.mass ?? 1))
        return { eigenstate: level };
    }
    if (line.type === "ho" && line.words.length === 3 && parameters.find(`mass_${dof.label}`) && spread !== 0)
      this.draft.remark('An "HO" function without a mass is taken to have the mass 1, whatever "mass_" says.', line);
    const x = centre === 0 ? quoteName(dof.name) : `(${quoteName(dof.name)} - ${bracketed(centre)})`;
    const stiffness = [mass, spread]
      .filter((factor) => factor !== 1)
      .map((factor) => `${bracketed(factor)}*`)
      .join("");
    const envelope = line.type === "ho" ? `-${stiffness}${x}^2/2` : `-${x}^2/(4*${bracketed(spread)}^2)`;
    const formula = `exp(${envelope}${momentum === 0 ? "" : ` + i*${bracketed(momentum)}*${x}`})`;
    return level === 0 ? formula : { degree: level, times: formula };
  }

  /** The degree of function `level`, given that of the first. */
  #degree(line: BuildLine, [first, symmetry = "nosym"]: string[], level: number): number {
    if (!/^(no)?sym$/i.test(symmetry)) fail(`Expected "sym" or "nosym", not "${symmetry}".`, line);
    if (level > 0) this.draft.remark("Further Legendre functions are taken in ascending degree from the first.", line);
    return wholeNumber(first, "l", line, 0) + level * (symmetry.toLowerCase() === "sym" ? 2 : 1);
  }

  #legendre(line: BuildLine, dof: Dof, level: number): ModeFunction {
    const { parameters } = this.draft;
    const m = Math.abs(
      parameters.number(parameters.find("jbf") ?? wholeNumber(line.words[0], "m", line, -Infinity), line),
    );
    const l = this.#degree(line, line.words.slice(1), level);
    const { basis } = dof;
    if (l < m || l > 100_000) fail(`There is no Legendre function with l = ${l} and m = ${m}.`, line);
    if (basis?.basis !== "legendre") fail('A "Leg" function needs a Leg basis.', line);
    if (basis.parity && l % 2 !== Number(basis.parity === "odd"))
      fail(`The basis has ${basis.parity} l alone, not ${l}.`, line);
    if (basis.from === undefined && parameters.number(basis.m ?? 0, line) === m)
      return { eigenstate: basis.parity ? Math.floor((l - m) / 2) : l - m };
    const { points, rootWeights } = this.draft.grid(dof);
    const sign = m % 2 === 1 ? -1 : 1;
    return { values: legendreValues(l, m, points, true).map((value, a) => sign * value * rootWeights[a]) };
  }

  #harmonic(line: BuildLine, { sphere }: Dof, level: number): ModeFunction {
    const [polar, azimuthal] = sphere ? [this.lines.get(sphere.polar), this.lines.get(sphere.azimuthal)] : [];
    if (!sphere || polar?.type !== "kleg" || azimuthal?.type !== "k" || level > 0)
      fail('On a KLeg or PLeg basis, the lines "label KLeg l sym" and "label K k" together give one function.', line);
    const k = wholeNumber(azimuthal.words[0], "K", azimuthal, -Infinity);
    return sphericalHarmonic(this.draft, sphere, this.#degree(polar, polar.words, 0), k, polar)[
      Number(line === azimuthal)
    ];
  }
}
