// The few modes that act as a continuum does for a given time. They are the nodes of a Gauss rule for the bath's own
// weight, in a variable that draws the far tails together. Several such variables are tried, and the rules are judged
// by their influence on transitions of any energy within the system's bandwidth.

import { bathInfluence, type Lines } from "../../../bindings/bath.ts";
import { mapBinary, mapUnary, pow } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { sequence, sum } from "../lists.ts";
import { gaussRule } from "./continuum.ts";

const TIMES = 32;
const MOST_GAPS = 40;
/** An influence below this part of the largest at its time is judged against that part. */
const FLOOR = 0.05;
/** Lines that together have this part of the allowed error are left out. */
const NEGLIGIBLE = 0.01;
/** In units of the bandwidth. */
const SCALES = [1, 2, 4, 8, 16, 0.5];
const FAST = 8;
const SHARPNESSES = [4, 2];

export interface Demand {
  until: number;
  bandwidth: number;
  accuracy: number;
  mostModes: number;
}

interface Discretisation extends Lines {
  /** Of the influence, relative. */
  error: number;
}

function judge(continuum: Lines, { until, bandwidth }: Demand): (lines: Lines) => number {
  const half = Math.min(MOST_GAPS, Math.ceil((bandwidth * until) / 2));
  const gaps = sequence(2 * half + 1, (index) => (bandwidth * (index - half)) / half);
  const exact = bathInfluence(continuum, gaps, TIMES, until);
  const magnitudes = (values: Tensor): Tensor => mapBinary("hypot", values, values.imaginaryPart());
  const sizes = magnitudes(exact);
  const floors = sequence(TIMES, (time) => FLOOR * sizes.slice(1, time, 1).largest());
  const scales = mapBinary("max", sizes, Tensor.join(0, new Array(gaps.length).fill(Tensor.from([1, TIMES], floors))));
  return (lines) =>
    scope(() => mapBinary("/", magnitudes(bathInfluence(lines, gaps, TIMES, until).add(exact, -1)), scales).largest());
}

function withoutNegligible({ frequencies, weights }: Lines, { bandwidth, accuracy }: Demand): Lines {
  const effects = weights.map((weight, line) => weight / (bandwidth + Math.abs(frequencies[line])));
  let spare = NEGLIGIBLE * FLOOR * accuracy * sum(effects);
  const kept = [...effects.keys()]
    .sort((a, b) => effects[a] - effects[b])
    .filter((line) => {
      spare -= effects[line];
      return spare < 0;
    })
    .sort((a, b) => frequencies[a] - frequencies[b]);
  return { frequencies: kept.map((line) => frequencies[line]), weights: kept.map((line) => weights[line]) };
}

/** Rules of any order in x = y / (1 + y^p)^(1/p), with y = w / scale. Stieltjes's recurrence goes on as they need it. */
function rulesIn({ frequencies, weights }: Lines, scale: number, p: number): (order: number) => Lines {
  const stretches = frequencies.map((frequency) => pow(1 + pow(frequency / scale, p), 1 / p));
  const vector = (values: number[]): Tensor => Tensor.from([values.length], values);
  const x = vector(frequencies.map((frequency, line) => frequency / scale / stretches[line]));
  let now = mapUnary("sqrt", vector(weights.map((weight, line) => weight / stretches[line])));
  let before = Tensor.zeros(now.shape, 1);
  const total = now.overlap(now).re;
  now.scale(1 / Math.sqrt(total));
  const [diagonal, offDiagonal]: number[][] = [[], []];
  return (order) => {
    while (diagonal.length < order && !((offDiagonal.at(-1) ?? 1) < 1e-9)) {
      const next = mapBinary("*", x, now).add(before, -(offDiagonal.at(-1) ?? 0));
      diagonal.push(now.overlap(next).re);
      offDiagonal.push(next.add(now, -diagonal[diagonal.length - 1]).norm());
      before.free();
      [before, now] = [now, next.scale(1 / offDiagonal[offDiagonal.length - 1])];
    }
    const rule = gaussRule(diagonal.slice(0, order), offDiagonal);
    const back = rule.nodes.map((node) => pow(Math.max(1e-15, 1 - pow(node, p)), -1 / p));
    return {
      frequencies: rule.nodes.map((node, line) => scale * node * back[line]),
      weights: rule.weights.map((weight, line) => total * weight * back[line]),
    };
  };
}

/**
 * A mode far above the bandwidth follows the system at once, and only lowers its energy by `shift` times the square of
 * the coupling. Its dressing would change the system's phases by less than the accuracy, but it would set the time step.
 */
export function withoutFastest(lines: Lines, demand: Demand, strength: number): Lines & { shift: number } {
  const { until, bandwidth, accuracy } = demand;
  const [frequencies, weights] = [[...lines.frequencies], [...lines.weights]];
  let [shift, dressing] = [0, 0];
  while (frequencies.length > 0) {
    const [frequency, weight] = [frequencies, weights].map((values) => values[values.length - 1]);
    dressing += (2 * strength * strength * weight) / (frequency * frequency);
    if (frequency < FAST * bandwidth || dressing * bandwidth * until > accuracy) break;
    shift += (weights.pop() as number) / (frequencies.pop() as number);
  }
  return { frequencies, weights, shift };
}

/** The fewest modes that meet the accuracy; or else the best of those allowed. */
export function discretise(continuum: Lines, demand: Demand): Discretisation {
  const lines = withoutNegligible(continuum, demand);
  if (lines.weights.length === 0) return { ...lines, error: 0 };
  return scope(() => {
    const errorOf = judge(continuum, demand);
    const families = SHARPNESSES.flatMap((p) => SCALES.map((scale) => rulesIn(lines, scale * demand.bandwidth, p)));
    for (let order = 1; ; order = Math.min(demand.mostModes, Math.ceil(1.06 * order))) {
      const best = families
        .map((family) => withoutNegligible(family(order), demand))
        .map((rule) => ({ ...rule, error: errorOf(rule) }))
        .reduce((a, b) => (b.error < a.error ? b : a));
      if (best.error <= demand.accuracy || order === demand.mostModes) return best;
    }
  });
}
