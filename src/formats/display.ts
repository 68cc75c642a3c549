// The units in which tables and plots show a result, and numbers as people read them.

import type { OutputSpec } from "../model/keys/record.ts";
import { findUnit } from "../model/units.ts";

export interface DisplayUnit {
  name: string;
  /** Of an atomic unit. */
  scale: number;
}

export interface Display {
  time: DisplayUnit;
  energy: DisplayUnit;
  /** The energies of levels. */
  level: DisplayUnit;
}

export function displayUnit(name: string): DisplayUnit {
  const unit = findUnit(name);
  if (!unit) throw new RangeError(`There is no unit ${name}.`);
  return { name, scale: unit.over / unit.times };
}

export function displayOf({ time = "fs", energy }: OutputSpec = {}): Display {
  return { time: displayUnit(time), energy: displayUnit(energy ?? "eV"), level: displayUnit(energy ?? "cm-1") };
}

/** A user's text on one line, with nothing that a terminal would obey. */
export const plainText = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, " ");

/** Without trailing zeros. */
export function printRounded(value: number, digits: number): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

/** Enough to show about 1e-3 cm-1. */
export const decimalsOf = ({ name }: DisplayUnit): number => (name === "cm-1" ? 3 : name === "eV" ? 7 : 9);

export function printDuration(seconds: number): string {
  if (seconds < 59.5) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const [large, small, count] = seconds < 3599.5 ? ["min", "s", seconds] : ["h", "min", seconds / 60];
  return `${Math.floor(Math.round(count) / 60)} ${large} ${Math.round(count) % 60} ${small}`;
}

export function printBytes(bytes: number): string {
  if (!(bytes < 1e15)) return Number.isFinite(bytes) ? `${bytes.toPrecision(2)} bytes` : "over 1e308 bytes";
  const [unit, size] = bytes < 1e9 ? ["MB", 1e6] : bytes < 1e12 ? ["GB", 1e9] : ["TB", 1e12];
  return `${Number((bytes / size).toPrecision(3))} ${unit}`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Multiples of 1, 2 or 5 times a power of ten. */
export function ticks(low: number, high: number, most: number): number[] {
  const exponent = ((high - low) / most).toExponential().split("e")[1];
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`));
  const step = steps.find((candidate) => (high - low) / candidate <= most) ?? high - low;
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}
