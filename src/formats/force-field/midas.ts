// MidasCpp operator files (.mop): the potential as monomials of normal coordinates, in hartree. The older layout, which
// SINDO writes too, lists scaling frequencies and then rows of indices; the newer has tagged sections and named factors.

import { InputError } from "../../model/errors.ts";
import type { Origin } from "../../model/job.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import type { Reader } from "../reader.ts";
import { Lines, toNumber } from "./lines.ts";
import { defaultTask } from "./task.ts";

interface Term {
  coefficient: number;
  /** From 1, repeated for powers. */
  modes: number[];
  line: number;
}

interface Operator {
  count: number;
  terms: Term[];
  /** The w of the kinetic energy -(w/2) d2/dq2. Without them the coordinates are mass-weighted. */
  scales?: number[];
  title?: string;
}

/** In hartree: 6000 cm-1, above that of H2. */
const MOST_FREQUENCY = 0.0273;
const MOST_POWER = 40;

function readIndexed(file: Lines, title: number): Operator {
  const heading = file.first(/^\s*SCALING\s+FREQUENCIES/i, 0, title);
  const scales: number[] = [];
  for (let line = heading + 1; heading >= 0 && line < title; line++) {
    for (const word of file.words(line)) {
      if (!(toNumber(word) > 0))
        file.fail(`Expected a positive scaling frequency, not "${word}". An imaginary frequency has no levels.`, line);
      scales.push(toNumber(word));
    }
  }
  const stated = Number(/N_FRQS\s*=\s*(\d+)/i.exec(file.all[heading] ?? "")?.[1] ?? scales.length);
  if (stated !== scales.length) file.fail(`N_FRQS is ${stated}, but ${scales.length} frequencies follow.`, heading);
  const terms: Term[] = [];
  for (let line = title + 1; line < file.all.length; line++) {
    const [coefficient, ...modes] = file.words(line).map(toNumber);
    if (coefficient === undefined) continue;
    const most = scales.length || file.all.length;
    if (
      !Number.isFinite(coefficient) ||
      modes.length === 0 ||
      modes.some((mode) => !Number.isInteger(mode) || mode < 1 || mode > most)
    ) {
      const range = scales.length > 0 ? ` from 1 to ${most}` : "";
      file.fail(`Expected a coefficient and mode numbers${range}, not "${file.all[line].trim().slice(0, 60)}".`, line);
    }
    terms.push({ coefficient, modes, line });
  }
  return {
    count: scales.length || terms.reduce((most, { modes }) => Math.max(most, ...modes), 0),
    terms,
    scales: scales.length > 0 ? scales : undefined,
    title: file.words(title).slice(1).join(" "),
  };
}

function readNamedTerm(file: Lines, line: number, names: readonly string[]): Term {
  const [first, ...factors] = file.words(line);
  const coefficient = toNumber(first);
  if (!Number.isFinite(coefficient)) file.fail(`Expected a coefficient, not "${first}".`, line);
  const modes = factors.flatMap((factor) => {
    const [, power = "1", name] = /^\(?Q(?:\^(\d+))?\)?\((.+)\)$/i.exec(factor) ?? [];
    if (name === undefined || Number(power) > MOST_POWER)
      file.fail(`Only powers of coordinates, such as Q^2(Q0), can be read; not "${factor}".`, line);
    if (!names.includes(name)) file.fail(`"${name}" is not among the ModeNames.`, line);
    return new Array<number>(Number(power)).fill(names.indexOf(name) + 1);
  });
  return { coefficient, modes, line };
}

function readTagged(file: Lines): Operator {
  const sections = new Map<string, number[]>();
  let section: number[] = [];
  file.all.forEach((text, line) => {
    const tag = /^\s*#\s*\d(.*)$/.exec(text)?.[1].replace(/\s/g, "").toLowerCase();
    if (tag === undefined) {
      if (text.trim()) section.push(line);
      return;
    }
    if (!/^(midas.*|modenames|scalefactors|operatorterms|frequencies|reference)$/.test(tag))
      file.fail(`The section "${text.trim()}" cannot be read; only polynomial potentials can.`, line);
    section = sections.get(tag) ?? [];
    sections.set(tag, section);
  });
  if (![...sections.keys()].some((tag) => tag.endsWith("end")))
    file.fail('The file is truncated: it lacks its closing "#0 MidasOperatorEnd".', file.last(/\S/));
  const words = (tag: string): string[] => (sections.get(tag) ?? []).flatMap((line) => file.words(line));
  const names = words("modenames");
  const factors = words("scalefactors").map(toNumber);
  if (factors.length > 0 && (factors.length !== names.length || !factors.every((factor) => factor > 0)))
    file.fail(`Expected ${names.length} positive scale factors.`, sections.get("scalefactors")?.[0]);
  return {
    count: names.length,
    terms: (sections.get("operatorterms") ?? []).map((line) => readNamedTerm(file, line, names)),
    scales: factors.some((factor) => factor !== 1) ? factors.map((factor) => factor * factor) : undefined,
  };
}

/** Terms with the same modes are added. */
function merged(terms: readonly Term[]): Map<string, Term> {
  const sums = new Map<string, Term>();
  for (const term of terms) {
    const key = term.modes.toSorted((a, b) => a - b).join();
    sums.set(key, { ...term, coefficient: term.coefficient + (sums.get(key)?.coefficient ?? 0) });
  }
  return sums;
}

export const readMidas: Reader = ({ name, text, set = {} }) => {
  const [parameter] = Object.keys(set);
  if (parameter !== undefined) throw new InputError(`A MidasCpp operator has no "${parameter}" to set.`);
  const file = new Lines(name, text.replace(/\/\/.*/g, ""));
  const title = file.first(/^\s*DALTON_FOR_MIDAS/i);
  if (title < 0 && file.first(/^\s*#\s*0\s*MIDAS/i) < 0)
    file.fail(
      'This is no MidasCpp operator, or a truncated one: it has no line "DALTON_FOR_MIDAS" or "#0 MidasOperator".',
    );
  const { count, scales, ...operator } = title >= 0 ? readIndexed(file, title) : readTagged(file);
  const terms = merged(operator.terms);
  if (count === 0 || terms.size === 0) file.fail("The operator has no terms. The file may be truncated.");
  const frequencies = Array.from({ length: count }, (_, mode) => {
    const harmonic =
      terms.get(`${mode + 1},${mode + 1}`) ??
      file.fail(
        `Mode ${mode + 1} has no quadratic term. The file may be truncated, or hold a property, not a potential.`,
      );
    if (harmonic.coefficient <= 0)
      file.fail(`Mode ${mode + 1} has an imaginary frequency: its quadratic term is not positive.`, harmonic.line);
    const frequency = scales?.[mode] ?? Math.sqrt(2 * harmonic.coefficient);
    if (frequency > MOST_FREQUENCY) {
      const cause = scales
        ? "Is it in hartree?"
        : "Without scaling frequencies, the coordinates must be mass-weighted.";
      file.fail(
        `Mode ${mode + 1} has a frequency of ${(frequency * HARTREE_IN_WAVENUMBERS).toFixed(0)} cm-1. ${cause}`,
        harmonic.line,
      );
    }
    return frequency;
  });
  const origins: Record<string, Origin> = { "": { file: name } };
  const monomials = [...terms.values()].map(({ coefficient, modes, line }, row) => {
    origins[`molecule.potential.monomials.${row}`] = file.origin(line);
    return [
      scales ? coefficient : modes.reduce((value, mode) => value / Math.sqrt(frequencies[mode - 1]), coefficient),
      ...modes,
    ];
  });
  return {
    version: 1,
    title: [`MidasCpp force field, ${name.split("/").at(-1)}`, operator.title].filter(Boolean).join(", "),
    molecule: { normalModes: { frequencies }, potential: { monomials } },
    ...defaultTask(frequencies),
    origins,
  };
};
