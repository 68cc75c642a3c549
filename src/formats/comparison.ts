// A comparison of methods in words and in the units of the display, for the terminal and for pages.

import type { Compared, ComparisonTable } from "../model/comparison.ts";
import { TRAJECTORY_METHODS } from "../model/keys/trajectories.ts";
import { type Display, type DisplayUnit, printRounded } from "./display.ts";

const PLAIN: DisplayUnit = { name: "", scale: 1 };

const DISTANCES: Record<Compared, string> = {
  levels: "the largest difference in a level",
  rates: "the largest relative difference in a rate",
  absorption: "the largest difference in the cross section, over its highest peak",
  populations: "the largest difference in a population at any time",
  autocorrelation: "the largest difference in the autocorrelation at any time",
  expectations: "the largest difference in an expectation at any time",
  energy: "the largest difference in the energy at any time",
};

export const withUnit = (title: string, { name }: DisplayUnit): string => (name ? `${title} (${name})` : title);

/** The units of a curve, and the name of its x. */
export function axesOf(quantity: Compared, display: Display): { along: string; x: DisplayUnit; y: DisplayUnit } {
  if (quantity === "levels") return { along: "number", x: PLAIN, y: display.level };
  if (quantity === "rates") return { along: "temperature", x: { name: "K", scale: 1 }, y: PLAIN };
  if (quantity === "absorption") return { along: "energy", x: display.energy, y: { name: "bohr^2", scale: 1 } };
  return { along: "time", x: display.time, y: quantity === "energy" ? display.energy : PLAIN };
}

/** A row of titles, and one for each run. */
export function comparisonRows(table: ComparisonTable, display: Display, names?: readonly string[]): string[][] {
  const { quantity, labels, rows } = table;
  const axes = axesOf(quantity, display);
  const [ofValues, ofDistance] = quantity === "absorption" ? [axes.x, PLAIN] : [axes.y, axes.y];
  const ofError = quantity === "levels" ? axes.y : PLAIN;
  const size = (value: number | undefined, { scale }: DisplayUnit): string =>
    value === undefined ? "" : printRounded(value * scale, 2);
  return [
    [
      "method",
      ...labels.map((label) => withUnit(label, ofValues)),
      withUnit("distance", ofDistance),
      withUnit("own error", ofError),
      "seconds",
    ],
    ...rows.map(({ method, values, distance, error, seconds }, row) => [
      names?.[row] ?? method,
      ...labels.map((_, at) =>
        values[at] === undefined
          ? ""
          : quantity === "populations"
            ? values[at].toFixed(4)
            : printRounded(values[at] * ofValues.scale, quantity === "levels" ? 9 : 5),
      ),
      distance === undefined ? "reference" : size(distance, ofDistance),
      size(error, ofError),
      seconds.toFixed(2),
    ]),
  ];
}

export function comparisonNote(
  { quantity, exact, rows, reference }: ComparisonTable,
  name = rows[reference].method,
): string {
  const caveat = exact ? "" : " No exact method took part, so that is an approximation too.";
  const isSampled = rows.some(({ method }) => TRAJECTORY_METHODS.includes(method));
  const sampling = isSampled ? " A trajectory method's own error is that of sampling and steps alone." : "";
  return `The distance is ${DISTANCES[quantity]}, against ${name}.${caveat}${sampling}`;
}
