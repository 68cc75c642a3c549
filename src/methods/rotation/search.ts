// What the routes share: J = 0 states, then every J; and with a tolerance, the same again with more of what limits it.

import { scope } from "../../../bindings/memory.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { Findings, Level } from "../../model/result.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import type { Pieces, Solved } from "../eigen/solver.ts";
import type { Request } from "../method.ts";
import { freeVibrations, lowestVibrations, type Vibrations } from "./hamiltonian.ts";
import { type Doubts, Ladder } from "./ladder.ts";
import { problemBytes, within } from "./lowest.ts";
import { type RotationSettings, readRotation, rotates, type Source } from "./settings.ts";

/** A way to J = 0 states. A higher `rung` has a larger basis. */
export interface Route {
  /** The Hamiltonian, in a sentence. */
  describe(rung: number): string;
  /** The most states that it can give. */
  capacity(rung: number): number;
  /** Infinite for a rung that it does not have. */
  bytes(count: number, rung: number): number;
  /** Without `rotates`, no matrices are needed. */
  solve(count: number, rung: number, rotates: boolean): Pieces<Vibrations>;
  /** The lowest `count` states on the model's grids, if those may be too small. */
  onGrids?(count: number): Pieces<Solved["state"]>;
}

interface Plan {
  rung: number;
  states: number;
  order: number | undefined;
}

const DEFAULT_STATES = 60;
const MOST_STATES = 2000;
/** Enough to see where the last degenerate level ends. */
const SPARE_STATES = 3;
/** In hartree: 0.01 cm-1. */
const DEGENERATE = 5e-8;
const MOST_ROUNDS = 8;

function firstPlan(settings: RotationSettings): Plan {
  const { bands, states, order, count } = settings;
  const usual = Math.max(
    DEFAULT_STATES,
    Math.min(4 * DEFAULT_STATES, (count ? 2 : 8) * (bands.to + 1)),
    2 * (bands.to + 1),
  );
  return { rung: 0, states: rotates(settings) ? (states ?? usual) : bands.to + 1, order };
}

const solvedCount = (route: Route, settings: RotationSettings, { states, rung }: Plan): number =>
  Math.min(route.capacity(rung), states + (rotates(settings) ? SPARE_STATES : 0));

function bytesOf(route: Route, settings: RotationSettings, plan: Plan): number {
  const count = solvedCount(route, settings, plan);
  const size = 2 * settings.J.to + 1;
  const levels = (settings.bands.to + 1) * size;
  const rotating =
    plan.order === undefined
      ? problemBytes(count * size, Math.min(levels, settings.count ?? Infinity))
      : 8 * count * size * levels * (3 * plan.order + 12);
  return Math.max(
    route.bytes(count, plan.rung),
    rotates(settings) ? rotating + 8 * (60 * count * count + 80 * size * size) : 0,
  );
}

export function searchBytes(model: Model, route: Route): number {
  const settings = readRotation(model);
  return bytesOf(route, settings, firstPlan(settings));
}

/** Cuts the states between two levels, and refuses bands that split one. */
function wholeLevels(given: Vibrations, { bands, count, order }: RotationSettings, states: number): Vibrations {
  const { levels } = given;
  if (levels.length <= bands.to)
    throw new InputError(
      `Only ${levels.length} states of J = 0 were found, too few for these bands.`,
      "rotation.bands",
    );
  const splits = (edge: number): boolean => levels[edge]?.energy - levels[edge - 1]?.energy < DEGENERATE;
  const whole = (edge: number, step: number): number => (splits(edge) ? whole(edge + step, step) : edge);
  for (const edge of count === undefined || order !== undefined ? [bands.from, bands.to + 1] : []) {
    if (!splits(edge)) continue;
    const origin = ((levels[edge].energy - levels[0].energy) * HARTREE_IN_WAVENUMBERS).toFixed(3);
    throw new InputError(
      `The bands split the degenerate level at ${origin} cm-1, whose partners have the numbers ${whole(edge, -1)} to ${whole(edge, 1) - 1}. A polyad must hold all of them or none.`,
      "rotation.bands",
    );
  }
  const end = whole(Math.min(states, levels.length), 1);
  return lowestVibrations(given, end < states + SPARE_STATES ? end : Math.max(bands.to + 1, whole(states, -1)));
}

/** The lowest `count` of the levels, or all, by rising energy. */
export function listed<Each extends Level>(levels: readonly Each[], count: number | undefined): Each[] {
  if (count !== undefined && levels.length < count)
    throw new InputError(`These bands and values of J have only ${levels.length} levels, not ${count}.`, "levels");
  return levels.toSorted((a, b) => a.energy - b.energy).slice(0, count);
}

type Round = Omit<Findings, "levels"> & { levels: (Level & { doubts: Doubts })[]; diverging?: number[] };

const largest = (round: Round, part: (doubts: Doubts) => number): number =>
  round.levels.reduce((most, { doubts, spurious }) => (spurious ? most : Math.max(most, part(doubts))), 0);
const total = ({ basis, states, series }: Doubts): number => basis + states + series;

/** More of whatever takes over a third of the tolerance; undefined if nothing can be had. */
function refined(plan: Plan, round: Round, tolerance: number, fits: (plan: Plan) => boolean): Plan | undefined {
  const lacks = (key: keyof Doubts): boolean => largest(round, (doubts) => doubts[key]) > tolerance / 3;
  if (round.diverging?.length) return undefined;
  let next = plan;
  for (const change of [
    lacks("basis") && { rung: plan.rung + 1 },
    lacks("states") && plan.states < MOST_STATES && { states: Math.ceil(1.6 * plan.states) },
    lacks("series") && plan.order !== undefined && { order: plan.order + 2 },
  ])
    if (change && fits({ ...next, ...change })) next = { ...next, ...change };
  return next === plan ? undefined : next;
}

export function* rotationalLevels(model: Model, route: Route, { tolerance, memory }: Request): Pieces<Solved> {
  const source = model.source as Source;
  const given = readRotation(model);
  if (route.capacity(0) <= given.bands.to)
    throw new InputError(
      `The basis holds only ${route.capacity(0)} levels, not ${given.bands.to + 1}.`,
      given.count ? "levels" : "rotation.bands",
    );
  let [plan, rounds] = [firstPlan(given), 0];
  let vibrations: Vibrations | undefined;
  let ladder: Ladder | undefined;
  const settings = (): RotationSettings => ({ ...given, order: plan.order });
  const ladderOn = (states: Vibrations): Ladder =>
    scope(() => new Ladder(source, settings(), states, states.levels.length === route.capacity(plan.rung)));
  const carry = (carry: Carry): void => {
    [plan, rounds, vibrations] = carry("round", [plan, rounds, vibrations] as const);
    if (carry.restoring && vibrations) ladder = ladderOn(vibrations);
    ladder?.carry(carry);
  };
  yield { fraction: 0, carry };
  for (; ; rounds++) {
    const [from, to] = tolerance === undefined ? [0, 1] : [rounds / (rounds + 1), (rounds + 1) / (rounds + 2)];
    const middle = rotates(given) ? from + 0.7 * (to - from) : to;
    const solving = route.solve(solvedCount(route, given, plan), plan.rung, rotates(given));
    let round: Round;
    if (rotates(given)) {
      vibrations ??= wholeLevels(yield* within(from, middle, solving), given, plan.states);
      ladder ??= ladderOn(vibrations);
      while (ladder.fraction < 1) {
        const fraction = middle + (to - middle) * ladder.fraction;
        yield* within(fraction, fraction, ladder.climb(), false);
        yield { fraction, carry };
      }
      round = ladder.findings();
      round.warnings.unshift(...vibrations.warnings);
      ladder.free();
      freeVibrations(vibrations);
      [ladder, vibrations] = [undefined, undefined];
    } else {
      const { levels, warnings } = yield* within(from, to, solving);
      const doubted = levels.map((level) => ({ ...level, doubts: { basis: level.error ?? 0, states: 0, series: 0 } }));
      round = { levels: doubted.slice(given.bands.from), warnings };
    }
    round.levels = listed(round.levels, given.count);
    const estimate = largest(round, total);
    const next =
      tolerance !== undefined && estimate > tolerance && rounds < MOST_ROUNDS
        ? refined(plan, round, tolerance, (larger) => bytesOf(route, given, larger) <= memory)
        : undefined;
    if (next) {
      plan = next;
      continue;
    }
    const { levels, diverging: _, ...rest } = round;
    const isSeries = plan.order !== undefined && largest(round, ({ series }) => series) > estimate / 2;
    const findings: Findings = {
      ...rest,
      levels: levels.map(({ doubts, ...level }) => ({ ...level, error: total(doubts) })),
      molecule: { ...source.summary, description: route.describe(plan.rung) },
      error: { estimate, kind: isSeries ? "perturbation" : "convergence" },
    };
    const onGrids = route.onGrids?.(given.bands.to + 1);
    return { findings, state: onGrids && (yield* within(1, 1, onGrids, false)) };
  }
}
