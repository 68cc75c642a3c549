// The PRIMITIVE-BASIS-SECTION: `label type N parameters` on each line.

import { suggestion } from "../../model/errors.ts";
import type { BasisSpec, Quantity } from "../../model/job.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { Dof, Draft } from "./draft.ts";
import { excerpt, fail, type Line, type Section, wholeNumber, wordsOf } from "./lines.ts";
import { bracketed } from "./parameters.ts";

const TYPES = ["el", "HO", "rHO", "sin", "cos", "FFT", "exp", "Leg", "Leg/R", "KLeg", "K", "PLeg"];
const UNSUPPORTED = /^(lagu[1-4]|extern|sphfbr|phifbr|wigner|gwp)$/;

type Parts = Pick<Dof, "basis"> & Partial<Dof>;

/** The words after the number of points: lower-case options, and values. */
class Arguments {
  constructor(
    readonly draft: Draft,
    readonly line: Line,
    readonly words: string[],
  ) {}

  option<Option extends string>(...options: Option[]): Option | undefined {
    const index = this.words.findIndex((word) => options.includes(word.toLowerCase() as Option));
    return index < 0 ? undefined : (this.words.splice(index, 1)[0].toLowerCase() as Option);
  }

  /** The end of the range that `2pi/m` stands for. */
  period(): { to: string; shifted: boolean } | undefined {
    const match = /^(s-)?2pi(?:\/(\d+))?$/i.exec(this.words[0] ?? "");
    if (!match) return undefined;
    this.words.shift();
    return { to: `2*${this.draft.parameters.find("PI")}${match[2] ? `/${match[2]}` : ""}`, shifted: Boolean(match[1]) };
  }

  /** All the words that are left. */
  values(form: string, least: number, most = least): Quantity[] {
    if (this.words.length < least || this.words.length > most)
      fail(`Expected "label ${form}", not "${excerpt(this.line.text.replace(/\s+/g, " "))}".`, this.line);
    return this.words.map((word) => this.draft.parameters.quantity(word, this.line));
  }
}

function oscillator(basis: "oscillator" | "radial", points: number, given: Arguments): BasisSpec {
  if (given.option("xi-xf")) {
    const [from, to] = given.values("HO N xi-xf first last", 2);
    return { basis, points, from, to };
  }
  const [centre, frequency, mass = 1] = given.values("HO N centre frequency [mass]", 2, 3);
  return {
    basis,
    points,
    ...(centre !== 0 && { centre }),
    ...(frequency !== 1 && { frequency }),
    ...(mass !== 1 && { mass }),
  };
}

function box(basis: "sine" | "cosine", points: number, given: Arguments): Parts {
  const period = given.period();
  const [spin, sdq, ends] = [given.option("spin"), given.option("sdq"), given.option("short", "long")];
  const values = given.values(`${basis.slice(0, 3)} N first last [short|long]`, period ? 0 : 2);
  const [from, to] = period ? [0, period.to] : values;
  if (period) given.draft.remark('"2pi" on a sine or cosine grid is taken to put the walls at 0 and 2 pi.', given.line);
  if (!spin) {
    const walls = period !== undefined || ends === "long";
    return { basis: { basis, points, from, to, ...(walls && { walls }) }, symmetrised: Boolean(sdq) };
  }
  if (points !== 2) fail("A spin grid has two points.", given.line);
  return { type: "spin", basis: { basis: "discrete", points, from, to } };
}

function planeWaves(points: number, given: Arguments): BasisSpec {
  const period = given.period();
  const kind = given.option("linear", "periodic", "s-periodic") ?? "linear";
  const values = given.values("FFT N first last [linear|periodic|s-periodic]", period ? 0 : 2);
  const [from, to] = period ? [0, period.to] : values;
  if (!period && kind === "linear") return { basis: "fourier", points, from, to };
  if (!period?.shifted && kind !== "s-periodic") return { basis: "fourier", points, from, to, periodic: true };
  const half = `(${to} - ${bracketed(from)})/${2 * points}`;
  return { basis: "fourier", points, from: `${from} + ${half}`, to: `${to} + ${half}`, periodic: true };
}

function legendre(restricted: boolean, points: number, given: Arguments): BasisSpec {
  const parity = given.option("all", "even", "odd") ?? "all";
  const [own, from, to] = given.values(
    `Leg${restricted ? "/R" : ""} N m all|even|odd${restricted ? " first last" : ""}`,
    restricted ? 3 : 1,
  );
  const jbf = given.draft.parameters.find("jbf");
  const m = jbf ? `abs(${jbf})` : own;
  return {
    basis: "legendre",
    points,
    ...(m !== 0 && { m }),
    ...(parity !== "all" && { parity }),
    ...(restricted && { from, to }),
  };
}

function readLine(draft: Draft, line: Line): Omit<Dof, "name"> {
  const [label, written, ...words] = wordsOf(line);
  if (written === undefined || /[`=,]/.test(label))
    fail(`Expected "label type N ...", not "${excerpt(line.text)}".`, line);
  const type = written.toLowerCase();
  const common = { label, type, origin: line.origin };
  if (UNSUPPORTED.test(type))
    fail(`The primitive basis "${written}" is not supported. These are: ${TYPES.join(", ")}.`, line);
  if (!TYPES.some((known) => known.toLowerCase() === type))
    fail(`Unknown primitive basis "${excerpt(written)}".${suggestion(written, TYPES)}`, line);
  if (type === "k") {
    if (words.length !== 2) fail('Expected "label K kmin kmax".', line);
    const from = wholeNumber(words[0], "kmin", line, -Infinity);
    const to = wholeNumber(words[1], "kmax", line, from + 1);
    return { ...common, size: to - from + 1, basis: { basis: "discrete", points: to - from + 1, from, to } };
  }
  const size = wholeNumber(words.shift(), type === "el" ? "The number of states" : "The number of points", line);
  const given = new Arguments(draft, line, words);
  const dof = { ...common, size };
  if (type === "ho" || type === "rho")
    return { ...dof, basis: oscillator(type === "ho" ? "oscillator" : "radial", size, given) };
  if (type === "sin" || type === "cos") return { ...dof, ...box(type === "sin" ? "sine" : "cosine", size, given) };
  if (type === "fft" || type === "exp") return { ...dof, basis: planeWaves(size, given) };
  if (type === "leg" || type === "leg/r") return { ...dof, basis: legendre(type === "leg/r", size, given) };
  if (type === "el") {
    given.values("el N", 0);
    if (size > 4096) fail(`${size} states are more than the limit of 4096.`, line);
    return dof;
  }
  const parity = given.option("all", "even", "odd") ?? "all";
  given.values(`${written} N all|even|odd`, 0);
  return { ...dof, basis: { basis: "legendre", points: size, ...(parity !== "all" && { parity }) } };
}

/** `reserved` names mean something else in the job's formulas. */
export function readPrimitives(draft: Draft, section: Section, reserved: ReadonlySet<string>): void {
  const lines = section.lines.map((line) => readLine(draft, line));
  const labels = new Set(lines.map(({ label }) => label));
  const dofs = lines.map((line): Dof => {
    let name = line.label;
    while (name === ELECTRONIC || reserved.has(name) || (name !== line.label && labels.has(name))) name += "_";
    return { ...line, name: line.basis ? name : ELECTRONIC };
  });
  dofs.forEach((dof, index) => {
    if (draft.dofs.has(dof.label)) fail(`"${dof.label}" has a second primitive basis.`, dof);
    if (!dof.basis && draft.electronic) fail("Only one electronic basis is supported.", dof);
    if (!dof.basis) draft.electronic = dof;
    draft.dofs.set(dof.label, dof);
    if (dof.type === "k" && !dof.sphere) fail('A "K" line must follow a "KLeg" line.', dof);
    if (dof.type !== "kleg" && dof.type !== "pleg") return;
    const azimuthal = dofs[index + 1];
    const periodic = azimuthal?.basis?.basis === "fourier" && azimuthal.basis.periodic && azimuthal.size % 2 === 1;
    if (dof.type === "kleg" && azimuthal?.type !== "k") fail('"KLeg" must be followed by "label K kmin kmax".', dof);
    if (dof.type === "pleg" && !periodic) fail('"PLeg" must be followed by "label exp N 2pi", with an odd N.', dof);
    dof.sphere = azimuthal.sphere = { polar: dof, azimuthal };
  });
  if (dofs.length === 0) fail("This section lists no degree of freedom.", section);
}
