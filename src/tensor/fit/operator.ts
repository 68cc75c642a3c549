// An operator with its potentials replaced by sums of products.

import { type Complex, complex, magnitude, ONE } from "../../../bindings/complex.ts";
import { mapBinary } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { axisOf, outerProduct, sampleOnGrid } from "../../model/diagonal.ts";
import { InputError } from "../../model/errors.ts";
import { describeFormula, evaluate, hasRealConstants, variablesOf } from "../../model/formula.ts";
import type { FitReport } from "../../model/keys/fit.ts";
import type { Model } from "../../model/model.ts";
import type { Operator, Term } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { crossed } from "./cross.ts";
import { atReference, binomial, clustersOf, clusterValues, type Group, groupsOf, omitted } from "./n-mode.ts";
import { type Piece, piecesOf } from "./pieces.ts";
import { type Expansion, termWeights } from "./potfit.ts";
import { type Region, regionBelow } from "./region.ts";
import { type Fit, potfit } from "./search.ts";
import type { FitSettings } from "./settings.ts";

/** Unlike other errors of a fit, it leaves the methods that need none. */
export class FitTooLarge extends InputError {}

interface FittedOperator {
  operator: Operator;
  /** The sum of the fits' largest errors, each times the largest value of its function of time. */
  largest: number;
  /** An estimate of what the n-mode expansion leaves out; undefined if nothing was cut. */
  omitted?: number;
  reports: FitReport[];
}

/** The whole of a piece, or one of its clusters. */
interface Part {
  piece: Piece;
  cluster?: readonly Group[];
  modes: readonly number[];
}

/** Arrays of the grid's size that a fit holds at once. */
const ARRAYS = { plain: 7, region: 14 };
const MOST_POTFIT_BYTES = 2e9;
const MOST_CLUSTERS = 100_000;
const MOST_POINTS_IN_ALL = 4e9;
const MOST_TERMS = 200_000;
const CLOCK_SAMPLES = 8191;

const sizesOf = (space: Space, modes: readonly number[]): number[] => modes.map((mode) => space.modes[mode].basis.size);

function partsOf(piece: Piece, settings: FitSettings): Part[] {
  const groups = groupsOf(piece.modes, settings);
  const { nMode = Infinity } = settings;
  if (nMode >= groups.length) return [{ piece, modes: piece.modes }];
  if (binomial(groups.length, Math.min(nMode, groups.length >> 1)) > MOST_CLUSTERS) {
    throw new InputError(
      `${groups.length} modes have over ${MOST_CLUSTERS} clusters of up to ${nMode}. Lower "nMode".`,
      "fit.nMode",
    );
  }
  return clustersOf(groups, nMode).map((cluster) => ({ piece, cluster, modes: cluster.flat() }));
}

function bytesOf(space: Space, { piece, modes }: Part, { region }: FitSettings): number {
  const arrays = ARRAYS[region ? "region" : "plain"] + (hasRealConstants(piece.formula) ? 0 : 2);
  return 8 * product(sizesOf(space, modes)) * arrays;
}

/** The choice must not depend on the memory that is to be had, or the bits would. */
function isCrossed(space: Space, part: Part, settings: FitSettings): boolean {
  if (settings.method) return settings.method === "cross";
  return !part.cluster && !settings.region && !settings.orders && bytesOf(space, part, settings) > MOST_POTFIT_BYTES;
}

function checkMemory(space: Space, parts: readonly Part[], settings: FitSettings, memory: number): void {
  let total = 0;
  for (const part of parts.filter((part) => !isCrossed(space, part, settings))) {
    const { piece, cluster, modes } = part;
    const [points, bytes] = [product(sizesOf(space, modes)), bytesOf(space, part, settings)];
    total += points;
    if (bytes <= memory && total <= MOST_POINTS_IN_ALL) continue;
    const need =
      bytes > memory
        ? `a grid of ${points.toPrecision(2)} points in ${modes.length} modes, which needs ${(bytes / 1e9).toPrecision(2)} GB where ${(memory / 1e9).toPrecision(2)} GB are to be had`
        : `over ${MOST_POINTS_IN_ALL.toExponential()} points in all`;
    const cut = cluster
      ? 'lower "nMode"'
      : "sample it with fit: { method: cross }, cut it to clusters with fit: { nMode: 3 }";
    throw new FitTooLarge(
      `The fit of ${describeFormula(piece.first)} takes ${need}. Use fewer points, ${cut}, write it with sums and products of functions of fewer modes, or use the method mctdh with fit: { method: cdvr }.`,
      piece.place,
    );
  }
}

function beyondCross({ first, place }: Piece, limit: "rank" | "terms"): FitTooLarge {
  const need = limit === "rank" ? "does not reach its tolerance" : `needs over ${MOST_TERMS} terms`;
  return new FitTooLarge(
    `The cross approximation of ${describeFormula(first)} ${need}. Give "fit" a wider "tolerance" or "weights", cut the potential to clusters with fit: { nMode: 3 }, or use the method tt-soft, which needs no sum of products.`,
    place,
  );
}

export function largestClock({ task }: Model, { clock }: Piece): number {
  if (!clock) return 1;
  const [from, until] = task.kind === "propagate" ? [task.from, task.until] : [0, 0];
  const times = Array.from({ length: CLOCK_SAMPLES }, (_, k) => from + ((k + 0.5) / CLOCK_SAMPLES) * (until - from));
  return scope(() => {
    const values = evaluate(clock, () => Tensor.from([CLOCK_SAMPLES], times));
    return magnitude(complex(values.copy(1).largest(), values.imaginaryPart().largest()));
  });
}

/** Each of the operator's `count` fits gets an equal part of the slack. */
function regionOf(space: Space, { modes }: Part, settings: FitSettings, count: number): Region | undefined {
  const { region } = settings;
  if (!region) return undefined;
  const others = atReference(variablesOf(region.energy), modes, settings);
  return scope(() => {
    const axes = [...modes.map((mode) => axisOf(space, mode)), ...others];
    const energy = sampleOnGrid(space, region.energy, axes, { path: "fit.region.of" });
    const found = regionBelow(energy.reshape(...sizesOf(space, modes)), region.below);
    if (found) return { slack: found.slack.scale(1 / count), limit: found.limit.scale(1 / count) };
    const where = others.length > 0 ? ", with the other modes at the reference" : "";
    throw new InputError(`No grid point lies in the relevant region${where}.`, "fit.region.below");
  });
}

/** The terms of an expansion, with the weights divided out (eq. 9.32), and the orders that they use. */
function termsOf(
  space: Space,
  { piece, modes }: Part,
  expansion: Expansion,
  coefficient: Complex,
  { weights }: FitSettings,
): { terms: Term[]; orders: Record<string, number> } {
  const { contracted, core } = expansion;
  const factorOf = (leg: number, rows: Tensor, row: number): Term["factors"][number] => {
    const [size, weight] = [rows.shape[1], weights.get(modes[leg])];
    const values = Array.from(rows.re.subarray(row * size, (row + 1) * size), (x, at) => x / (weight?.[at] ?? 1));
    return space.tabulated(modes[leg], values, piece.place);
  };
  const rows = expansion.potentials.map((columns) => columns?.transpose() ?? core.unfold(contracted));
  const made = modes.map(() => new Map<number, Term["factors"][number]>());
  const terms = termWeights(expansion).flatMap((weight, term): Term[] => {
    if (weight === 0) return [];
    const factors = [factorOf(contracted, rows[contracted], term)];
    for (let leg = modes.length - 1, rest = term; leg >= 0; leg--) {
      if (leg === contracted) continue;
      const index = rest % core.shape[leg];
      rest = (rest - index) / core.shape[leg];
      factors.push(made[leg].get(index) ?? factorOf(leg, rows[leg], index));
      made[leg].set(index, factors[factors.length - 1]);
    }
    factors.sort((a, b) => a.mode - b.mode).push(...piece.factors);
    return [{ coefficient, factors, clock: piece.clock, place: piece.place }];
  });
  const orders = modes.flatMap((mode, leg) => (leg === contracted ? [] : [[space.modes[mode].name, made[leg].size]]));
  return { terms, orders: Object.fromEntries(orders) };
}

/** Real and imaginary parts are fitted apart, so that what was Hermitian stays so. */
function fitPart(
  space: Space,
  part: Part,
  settings: FitSettings,
  region: Region | undefined,
  toleranceFor: (values: Tensor) => number,
  take: (fit: Fit, coefficient: Complex) => void,
): void {
  const { piece, cluster, modes } = part;
  const axes = modes.map((mode) => axisOf(space, mode));
  const values = cluster
    ? clusterValues(space, piece, cluster, settings)
    : sampleOnGrid(space, piece.formula, axes, piece.place);
  const lines = modes.map((mode, leg) => settings.weights.get(mode) ?? new Array<number>(values.shape[leg]).fill(1));
  const weighted = (tensor: Tensor): Tensor => {
    if (!modes.some((mode) => settings.weights.has(mode))) return tensor;
    const result = scope(() =>
      mapBinary("*", tensor, outerProduct(lines.map((line) => Tensor.from([line.length], line)))),
    );
    tensor.free();
    return result;
  };
  const goal = {
    tolerance: toleranceFor(values) / values.planes,
    orders: settings.orders && modes.map((mode) => settings.orders?.get(mode)),
    contracted: modes.includes(settings.contracted ?? -1) ? modes.indexOf(settings.contracted ?? -1) : undefined,
    region: region && { slack: weighted(region.slack), limit: weighted(region.limit) },
  };
  for (const coefficient of values.planes === 1 ? [ONE] : [ONE, complex(0, 1)]) {
    scope(() => {
      const plane = values.planes === 1 ? values : coefficient === ONE ? values.copy(1) : values.imaginaryPart();
      if (plane.largest() > 0) take(potfit(weighted(plane), goal), coefficient);
    });
  }
}

/** `tolerance` bounds the error of the whole operator; with `relative`, that of each fit as a part of its values. */
export function fitOperator(
  model: Model,
  given: Operator,
  settings: FitSettings,
  { tolerance, relative, memory }: { tolerance: number; relative?: boolean; memory: number },
): FittedOperator {
  const { space } = model;
  const pieces = piecesOf(given);
  const parts = pieces.flatMap((piece) => partsOf(piece, settings));
  checkMemory(space, parts, settings, memory);
  const clocks = new Map(pieces.map((piece) => [piece, largestClock(model, piece)]));
  const operator = given.filter((term) => !term.potential);
  const fitted: FittedOperator = { operator, largest: 0, reports: [] };
  let count = 0;
  parts.forEach((part, index) => {
    const { piece, modes } = part;
    const clock = clocks.get(piece) ?? 1;
    if (modes.length === 0) {
      const coefficient = scope(() => clusterValues(space, piece, [], settings).at(0));
      operator.push({ coefficient, factors: piece.factors, clock: piece.clock, place: piece.place });
      fitted.omitted = (fitted.omitted ?? 0) + clock * omitted(model, piece, settings.nMode ?? 0, settings);
      return;
    }
    // What earlier fits have not used of the tolerance is left for the later ones.
    const share = Math.max((tolerance - fitted.largest) / (parts.length - index), tolerance / parts.length) / clock;
    if (isCrossed(space, part, settings)) {
      const accuracy = relative ? { relative: tolerance } : { absolute: share };
      for (const fit of crossed(model, piece, settings, accuracy, MOST_TERMS - count)) {
        if (typeof fit === "string") throw beyondCross(piece, fit);
        for (const term of fit.terms) operator.push(term);
        count += fit.terms.length;
        fitted.largest += clock * fit.report.largest;
        fitted.reports.push(fit.report);
      }
      return;
    }
    const take = ({ expansion, largest, rms, bound }: Fit, coefficient: Complex): void => {
      count += termWeights(expansion).filter((weight) => weight > 0).length;
      if (count > MOST_TERMS) {
        throw new FitTooLarge(
          `The fit of ${describeFormula(piece.first)} needs over ${MOST_TERMS} terms. Give "fit" a relevant "region", a wider "tolerance" or "orders".`,
          piece.place,
        );
      }
      const { terms, orders } = termsOf(space, part, expansion, coefficient, settings);
      for (const term of terms) operator.push(term);
      fitted.largest += clock * largest;
      const names = modes.map((mode) => space.modes[mode].name);
      const report = {
        modes: names,
        contracted: names[expansion.contracted],
        orders,
        terms: terms.length,
        largest,
        rms,
      };
      if (terms.length > 0) fitted.reports.push(bound === undefined ? report : { ...report, bound });
    };
    const toleranceFor = (values: Tensor): number => (relative ? tolerance * values.largest() : share);
    scope(() => fitPart(space, part, settings, regionOf(space, part, settings, parts.length), toleranceFor, take));
  });
  return fitted;
}
