// What an absorber -i W takes up: 2 <psi|W|psi> in a unit of time, and <psi(E)|W|psi(E)> / pi in a unit of energy, where
// psi(E) is the integral of exp(i E t) psi(t) (Jäckle and Meyer, J. Chem. Phys. 105, 6778 (1996)).

import { complex } from "../../bindings/complex.ts";
import { mapUnary, phase } from "../../bindings/elementary.ts";
import { multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { fourierSum } from "../../bindings/signal.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { sumOnGrid } from "../model/diagonal.ts";
import { InputError } from "../model/errors.ts";
import { hasRealConstants, multiplyEntries, variablesOf } from "../model/formula.ts";
import { sum } from "../model/lists.ts";
import type { Model } from "../model/model.ts";
import type { Term } from "../model/operator.ts";
import type { Flux } from "../model/result.ts";
import { matrixOf, type Network, overlap, siteOf, sizeOf } from "../tensor/network.ts";
import { dense, gathered } from "../tensor/reshape.ts";
import { type Probe, type Tape, trapezoid } from "./probe.ts";

const MOST_POINTS = 1 << 22;
/** The spectrum needs the overlaps of all pairs of times. */
const MOST_TIMES = 4000;
const MOST_ENERGIES = 10_000;
/** A smaller wave function is kept as one vector, so that a matrix product gives all its overlaps. */
const DENSE_POINTS = 1 << 16;

interface Absorber {
  modes: number[];
  /** For each electronic state, the root of W at the points of those modes. */
  roots: Tensor[];
}

/** Undefined if W < 0 somewhere. */
function absorberOf({ space }: Model, modes: number[], terms: readonly Term[]): Absorber | undefined {
  const legs = [...(space.electronic === undefined ? [] : [space.electronic]), ...modes];
  if (product(legs.map((mode) => space.sizes[mode])) > MOST_POINTS)
    throw new InputError(
      `The flux needs absorbers whose modes have at most ${MOST_POINTS} points together.`,
      "record.flux",
    );
  return scope(() => {
    const parts = terms.map((term) => ({
      ...term,
      coefficient: complex(-term.coefficient.im),
      diagonals: new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values])),
    }));
    const all = sumOnGrid(space, legs, parts);
    const positive = mapUnary("ramp", all);
    if (all.add(positive, -1).largest() > 1e-12 * positive.largest()) return undefined;
    const { states } = space.names;
    const roots = mapUnary("sqrt", positive).reshape(states.length, all.size / states.length);
    return { modes, roots: states.map((_, state) => roots.slice(0, state, 1).keep()) };
  });
}

/** One for each set of modes, if each of those is a loss by itself. */
export function absorbersOf(model: Model): Absorber[] {
  const { space, hamiltonian, hermitian } = model;
  if (hermitian) throw new InputError("The flux needs an absorber: a term -i * W with W >= 0.", "record.flux");
  const terms = hamiltonian.filter(
    ({ coefficient, clock, potential, factors }) =>
      coefficient.im !== 0 &&
      !clock &&
      hasRealConstants(potential) &&
      factors.every((factor) => space.matrix(factor).kind === "diagonal" && space.matrix(factor).values.planes === 1),
  );
  const modesOf = (members: readonly Term[]): number[] =>
    [
      ...new Set(
        members.flatMap(({ potential, factors }) => [
          ...(potential ? variablesOf(potential) : []),
          ...factors.map(({ mode }) => mode),
        ]),
      ),
    ]
      .filter((mode) => mode !== space.electronic)
      .sort((a, b) => a - b);
  const groups = new Map<string, Term[]>();
  for (const term of terms) {
    const key = modesOf([term]).join();
    if (!groups.get(key)?.push(term)) groups.set(key, [term]);
  }
  const build = (members: readonly Term[]): Absorber | undefined => {
    // A constant loss is put on any mode.
    const modes = modesOf(members);
    return absorberOf(model, modes.length > 0 || space.electronic === 0 ? modes : [0], members);
  };
  const separate = [...groups.values()].map(build);
  if (separate.every((absorber) => absorber !== undefined)) return separate;
  const joint = build(terms);
  if (!joint) throw new InputError("The flux needs absorbers that are nowhere a gain.", "record.flux");
  return [joint];
}

/** The energies of the spectrum, if the job asks for one. */
export function fluxEnergies({ job, space: { names }, task, timeDependent }: Model): number[] | undefined {
  const spec = job.record?.flux;
  if (typeof spec !== "object" || task.kind !== "propagate") return undefined;
  const [from, to] = (["from", "to"] as const).map((key) => names.real(spec[key], `record.flux.${key}`, ["energy"]));
  const { points = 200 } = spec;
  const reason = [
    (!(to > from) || points < 2 || points > MOST_ENERGIES) && `a range that ascends, with 2 to ${MOST_ENERGIES} points`,
    timeDependent && "a Hamiltonian that is constant in time",
    job.resume && "the whole run in one piece",
    task.until - task.from > MOST_TIMES * task.every && `at most ${MOST_TIMES} output times`,
    (to - from) * task.every > 2 * Math.PI &&
      `output times at most ${((2 * Math.PI) / (to - from)).toPrecision(3)} au apart, for this range`,
  ].find(Boolean);
  if (reason) throw new InputError(`The flux's spectrum needs ${reason}.`, "record.flux");
  return Array.from({ length: points }, (_, index) => from + (index * (to - from)) / (points - 1));
}

/** root(W) psi, on the points from the first to the last at which W is not 0. They all stand on the leg of the first mode. */
function weighted(network: Network, modes: readonly number[], root: Tensor): Network {
  const sites = modes.length > 0 ? gathered(network, modes) : network;
  const at = Math.max(0, siteOf(sites, modes[0]));
  const others = sites[at].legs.filter((label) => !modes.includes(label));
  const first = Math.max(
    0,
    root.re.findIndex((value) => value > 0),
  );
  const count = Math.max(1, root.re.findLastIndex((value) => value > 0) + 1 - first);
  const matrix = matrixOf(sites[at], others, modes).slice(1, first, count);
  const rows = Tensor.ones([matrix.shape[0], 1]);
  const tensor = multiplyEntries(multiply(rows, root.slice(1, first, count)), matrix);
  const shape = [...others.map((label) => sizeOf(sites[at], label)), ...(modes.length > 0 ? [count] : [])];
  return sites.with(at, { legs: [...others, ...modes.slice(0, 1)], tensor: tensor.reshape(...shape) });
}

function kept(network: Network): Network {
  const points = product(network.flatMap((site) => site.legs.map((label) => (label < 0 ? 1 : sizeOf(site, label)))));
  return (points > DENSE_POINTS ? network : [dense(network)]).map(({ legs, tensor }) => ({
    legs,
    tensor: tensor.copy(2).keep(),
  }));
}

function overlapsOf(history: readonly Network[]): Tensor {
  const count = history.length;
  if (history[0].length === 1) {
    const rows = Tensor.join(
      0,
      history.map(([{ tensor }]) => tensor.reshape(1, tensor.size)),
    );
    return multiply(rows, rows, "conjugated", "transposed");
  }
  const [re, im] = [new Float64Array(count * count), new Float64Array(count * count)];
  for (let j = 0; j < count; j++) {
    for (let k = j; k < count; k++) {
      const value = overlap(history[j], history[k]);
      [re[j * count + k], im[j * count + k]] = [value.re, value.im];
      [re[k * count + j], im[k * count + j]] = [value.re, -value.im];
    }
  }
  return Tensor.from([count, count], re, im);
}

/** Row j is the weight of the wave function at `times[j]` in each psi(E). The sum runs over the output times. */
function fourierWeights(tape: Tape, times: readonly number[], energies: readonly number[], carrier: number): Tensor {
  const [shares, spacings] = [tape.read("flux shares"), trapezoid(tape.outputs)];
  const rows = times.map((time, j) => {
    const near = shares.flatMap((row, output) => (row[j] ? output : []));
    const signal = Tensor.from(
      [near.length],
      near.map((output) => shares[output][j] * spacings[output]),
    );
    const { re, im } = phase(carrier * time);
    return fourierSum(
      near.map((output) => tape.outputs[output]),
      signal,
      energies[0] - carrier,
      energies[1] - energies[0],
      energies.length,
    )
      .scale(re, im)
      .reshape(1, energies.length);
  });
  return Tensor.join(0, rows);
}

/** `carrier` is the mean energy, whose phase is taken out for interpolation. */
export function fluxProbe(model: Model, tape: Tape, carrier: number): Probe {
  const { modes, names } = model.space;
  const [absorbers, energies] = [absorbersOf(model), fluxEnergies(model)];
  const histories = absorbers.map(() => names.states.map((): Network[] => []));
  const times: number[] = [];
  const squares: number[] = [];
  return {
    everyStep: true,
    carry(carry) {
      for (const [name, list] of Object.entries({ histories, times, squares })) carry.into(`flux ${name}`, list);
    },
    sample(view, time) {
      let square = 0;
      const rates = absorbers.map((): number[] => []);
      for (const state of names.states.keys()) {
        scope(() => {
          const part = view(state);
          square += overlap(part, part).re;
          absorbers.forEach(({ modes: own, roots }, index) => {
            const image = weighted(part, own, roots[state]);
            rates[index].push(2 * overlap(image, image).re);
            if (energies) histories[index][state].push(kept(image));
          });
        });
      }
      for (const [index, row] of rates.entries()) tape.add(`flux ${index}`, row);
      // Interpolated, this row gives the share of each step in an output time.
      if (energies) tape.add("flux shares", [...times.map(() => 0), 1]);
      times.push(time);
      squares.push(square);
    },
    finish() {
      const { outputs } = tape;
      const weights = energies && fourierWeights(tape, times, energies, carrier);
      // Simpson's rule between the outputs and the method's own times, with interpolated middles.
      const knots = [...new Set([...outputs, ...times])].sort((a, b) => a - b);
      const nodes = knots.flatMap((time, j) => (j > 0 ? [(knots[j - 1] + time) / 2, time] : time));
      const flux = absorbers.map((absorber, index): Flux => {
        const [rows, fine] = [tape.read(`flux ${index}`), tape.read(`flux ${index}`, undefined, nodes)];
        const integral = (state: number): number[] => {
          const totals = new Map([[knots[0], 0]]);
          for (let j = 1, total = 0; j < knots.length; j++) {
            total +=
              ((knots[j] - knots[j - 1]) / 6) *
              (fine[2 * j - 2][state] + 4 * fine[2 * j - 1][state] + fine[2 * j][state]);
            totals.set(knots[j], total);
          }
          return outputs.map((time) => totals.get(time) ?? 0);
        };
        const spectrumOf = (history: Network[], sums: Tensor): number[] =>
          scope(() => {
            const images = multiply(overlapsOf(history), sums);
            return (
              energies?.map((_, k) => scope(() => sums.slice(1, k, 1).overlap(images.slice(1, k, 1)).re / Math.PI)) ??
              []
            );
          });
        return {
          modes: absorber.modes.map((mode) => modes[mode].name),
          rate: names.states.map((_, state) => rows.map((row) => row[state])),
          absorbed: names.states.map((_, state) => integral(state)),
          ...(energies &&
            weights && {
              spectrum: { energy: energies, values: histories[index].map((history) => spectrumOf(history, weights)) },
            }),
        };
      });
      const left = squares[squares.length - 1];
      const missed = Math.abs(
        squares[0] - left - sum(flux.flatMap(({ absorbed }) => absorbed.map((series) => series[series.length - 1]))),
      );
      const warnings = [
        missed > 1e-3 &&
          `The integrated flux differs from the loss of norm by ${missed.toPrecision(2)}. Put the output times closer together.`,
        energies &&
          left > 1e-2 &&
          `The flux's spectrum is incomplete: ${left.toPrecision(2)} of the packet has not been absorbed yet.`,
      ].filter((warning) => typeof warning === "string");
      return { flux, warnings };
    },
  };
}
