// The points of a scan: ranges, lists and random samples, and all their combinations.

import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { cos, log } from "../../../bindings/elementary.ts";
import { type Design, type Measure, printMeasure, readMeasure } from "../../formats/scan/design.ts";
import { InputError } from "../../model/errors.ts";

const MOST_POINTS = 100_000;

function checkCount(count: number): void {
  if (count > MOST_POINTS)
    throw new InputError(`This scan has ${count} points, more than the limit of ${MOST_POINTS}.`);
}

/** Twelve digits of the larger end, so that 0.1 + 0.2 is 0.3. */
function rounded(value: number, scale: number): number {
  return Math.abs(value) < 1e-13 * scale ? 0 : Number(value.toPrecision(12));
}

function inOneUnit(texts: string[], refusal: (reason: string) => InputError): { values: number[]; unit: string } {
  const measures = texts.map((text): Measure => {
    const measure = readMeasure(text);
    if (!measure) throw refusal(`"${text}" is not a number, with or without a unit.`);
    return measure;
  });
  const units = new Set(measures.filter(({ value, unit }) => value !== 0 || unit).map(({ unit }) => unit));
  if (units.size > 1) throw refusal("Give both numbers the same unit.");
  return { values: measures.map(({ value }) => value), unit: [...units][0] ?? "" };
}

/** `FROM:TO:COUNT`, or a list with commas. */
export function varied(name: string, text: string): Design {
  const refusal = (reason: string): InputError => new InputError(reason, { file: `--vary ${name}=${text}` });
  let values: string[];
  if (text.includes(":")) {
    const parts = text.split(":");
    const count = Number(parts[2]);
    if (parts.length !== 3 || !Number.isInteger(count) || count < 2)
      throw refusal("A range reads FROM:TO:COUNT, such as 0.7eV:0.9eV:5, with a count of 2 or more.");
    checkCount(count);
    const { values: ends, unit } = inOneUnit(parts.slice(0, 2), refusal);
    const [[from, to], scale] = [ends, Math.max(...ends.map(Math.abs))];
    values = Array.from({ length: count }, (_, index) =>
      printMeasure({ value: rounded(from + ((to - from) * index) / (count - 1), scale), unit }),
    );
  } else {
    const items = text.split(/,(?![^(]*\))/).map((item) => item.trim());
    const measures = items.map(readMeasure);
    if (items.includes("")) throw refusal("This list has an empty place.");
    const isBare = measures.map((measure) => measure?.unit === "" && measure.value !== 0);
    const hasUnit = items.map((item) => readMeasure(item)?.unit || readMeasure(`1 ${item}`)?.unit);
    if (isBare.includes(true) && hasUnit.some(Boolean)) throw refusal("Give each value its unit, as in 0.7eV,0.8eV.");
    values = measures.map((measure, index) => (measure ? printMeasure(measure) : items[index]));
  }
  return { variables: [{ name, role: "parameter" }], points: values.map((value) => [value]) };
}

/** Two numbers in (0, 1) that depend on the words alone, so that more samples begin with the same ones. */
function uniforms(...words: (string | number)[]): number[] {
  const bits = new DataView(sha256(utf8ToBytes(JSON.stringify(words))).buffer);
  return [0, 8].map((offset) => (Number(bits.getBigUint64(offset) >> 12n) + 0.5) / 0x10000000000000);
}

/** Each law is `normal(MEAN,DEVIATION)` or `uniform(FROM,TO)`. The kernels must be loaded. */
export function sampled(laws: readonly (readonly [name: string, law: string])[], count: number, seed: number): Design {
  checkCount(count);
  const draws = laws.map(([name, law]) => {
    const refusal = (reason: string): InputError => new InputError(reason, { file: `--sample ${name}=${law}` });
    const [, kind, ...ends] = /^(normal|uniform)\s*\(([^,]*),([^,]*)\)$/.exec(law.trim()) ?? [];
    if (!kind) throw refusal("It must read normal(MEAN,DEVIATION) or uniform(FROM,TO).");
    const { values, unit } = inOneUnit(ends, refusal);
    const [a, b] = values;
    return (sample: number): string => {
      const [u, v] = uniforms(seed, name, sample);
      const value = kind === "normal" ? a + b * Math.sqrt(-2 * log(u)) * cos(2 * Math.PI * v) : a + (b - a) * u;
      return printMeasure({ value: rounded(value, 0), unit });
    };
  });
  return {
    variables: laws.map(([name]) => ({ name, role: "sampled" })),
    points: Array.from({ length: count }, (_, sample) => draws.map((draw) => draw(sample))),
  };
}

/** Every combination, with the last design running fastest. Without any, there is one point: the job itself. */
export function combined(designs: readonly Design[]): Design {
  checkCount(designs.reduce((count, { points }) => count * points.length, 1));
  const variables = designs.flatMap((design) => design.variables);
  const names = variables.filter(({ role }) => role !== "label").map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new InputError(`"${twice}" is varied twice.`);
  const points = designs.reduce<string[][]>(
    (heads, design) => heads.flatMap((head) => design.points.map((tail) => [...head, ...tail])),
    [[]],
  );
  return { variables, points };
}
