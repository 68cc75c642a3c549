// What is recorded of a wave function at one time.

import type { Propagator } from "../methods/method.ts";
import { sum } from "../model/lists.ts";
import type { Model } from "../model/model.ts";
import type { Findings, Frame } from "../model/result.ts";

/** Norm, energy, the populations, then each expectation's real and imaginary part: a row that can be interpolated. */
export function observe({ space, expectations }: Model, propagator: Propagator): number[] {
  let populations: number[] = [];
  propagator.state.visitModes([space.electronic ?? 0], (_, tensor, leg) => {
    populations = space.electronic === undefined ? [tensor.overlap(tensor).re] : tensor.weights(leg);
  });
  const square = sum(populations);
  // A packet that has been absorbed altogether has no mean values.
  const mean = (value: number): number => (square > 0 ? value / square : 0);
  const means = [...expectations.keys()]
    .map((name) => propagator.expectation(name))
    .flatMap(({ re, im }) => [mean(re), mean(im)]);
  return [Math.sqrt(square), mean(propagator.energy().re), ...populations, ...means];
}

export const ENERGY_COLUMN = 1;
export const FIRST_POPULATION_COLUMN = 2;

export function frameOf({ space, expectations }: Model, pass: number, time: number, row: readonly number[]): Frame {
  const end = FIRST_POPULATION_COLUMN + space.names.states.length;
  return {
    pass,
    time,
    norm: row[0],
    energy: row[ENERGY_COLUMN],
    populations: row.slice(FIRST_POPULATION_COLUMN, end),
    expectations: Object.fromEntries(
      [...expectations.keys()].map((name, index) => [name, { re: row[end + 2 * index], im: row[end + 2 * index + 1] }]),
    ),
    autocorrelation: { time: [], re: [], im: [] },
  };
}

export function seriesOf(frames: readonly Frame[]): Omit<Findings, "warnings"> {
  const [first] = frames;
  const expectations = Object.keys(first.expectations).map((name) => {
    const values = frames.map((frame) => frame.expectations[name]);
    return [name, { re: values.map(({ re }) => re), im: values.map(({ im }) => im) }] as const;
  });
  const pieces = frames.map((frame) => frame.autocorrelation);
  const time = pieces.flatMap((piece) => piece.time);
  return {
    time: frames.map((frame) => frame.time),
    norm: frames.map((frame) => frame.norm),
    energy: frames.map((frame) => frame.energy),
    populations: first.populations.map((_, state) => frames.map((frame) => frame.populations[state])),
    ...(expectations.length > 0 && { expectations: Object.fromEntries(expectations) }),
    ...(time.length > 0 && {
      autocorrelation: { time, re: pieces.flatMap((piece) => piece.re), im: pieces.flatMap((piece) => piece.im) },
    }),
  };
}
