// A model as it was understood, in words: for `psitree check` and for op.log.

import { type Complex, scaled } from "../../bindings/complex.ts";
import type { Model } from "../model/model.ts";
import { type Operator, printProduct } from "../model/operator.ts";
import { type Display, type DisplayUnit, displayUnit, printRounded } from "./display.ts";

function printCoefficient({ re, im }: Complex): string {
  const part = (value: number): string => `${value < 0 ? "-" : "+"} ${printRounded(Math.abs(value), 12)}`;
  if (im === 0) return part(re);
  return re === 0 ? `${part(im)} * i` : `+ (${printRounded(re, 12)} ${part(im)} * i)`;
}

/** A line for each term; together they are an expression. */
export function printTerms(operator: Operator, unit: DisplayUnit = displayUnit("au")): string[] {
  const numbers = operator.map(({ coefficient }) => printCoefficient(scaled(coefficient, unit.scale)));
  const width = numbers.reduce((most, { length }) => Math.max(most, length), 0);
  return operator.map((term, index) => `${numbers[index].padEnd(width)} * ${printProduct(term)}`);
}

/** A title row, and a row for each mode. */
export function modeRows({ space, job }: Model): string[][] {
  const rows = space.modes
    .filter((_, mode) => mode !== space.electronic)
    .map(({ name, basis: { kind, size, points } }) => [
      name,
      kind,
      String(size),
      printRounded(points[0], 6),
      printRounded(points[size - 1], 6),
      job.modes?.[name] && (job.modes[name] as { points?: unknown }).points === undefined
        ? "grows as the run needs"
        : "",
    ]);
  return [["mode", "basis", "points", "first (au)", "last (au)", ""], ...rows];
}

export function printTask({ task, job }: Model, { time }: Display): string {
  const at = (value: number): string => `${printRounded(value * time.scale, 7)} ${time.name}`;
  if (job.rate) return `find the flux through ${job.rate.mode} = ${job.rate.at ?? 0}`;
  if (task.kind === "propagate")
    return `propagate from ${at(task.from)} to ${at(task.until)}, with output every ${at(task.every)}`;
  if (task.kind === "relax")
    return `relax ${task.until === undefined ? "until the energy settles" : `for ${at(task.until)}`}`;
  return task.count === 1 ? "find a level" : `find the ${task.count} lowest levels`;
}
