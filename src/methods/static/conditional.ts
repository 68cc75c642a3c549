// icwf: interacting conditional wave functions as a static basis (Lively et al., J. Phys. Chem. Lett. 12, 3074 (2021)).
// A configuration gives one product: for each mode, an eigenfunction of H with all other modes frozen there.

import { type Complex, plus, scaled, times, ZERO } from "../../../bindings/complex.ts";
import { exp, log } from "../../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { normals } from "../../../bindings/swarm.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { denseMatrix } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import { dipoleOf, fieldFree } from "../kick/dipole.ts";
import type { Method, Request } from "../method.ts";
import type { ProductSet, Work } from "./basis.ts";
import { type Family, LEAST_COUNT, StaticSolver, staticBytes } from "./converge.ts";
import { elementsOf, type Functions, freeImages, imagesOf } from "./elements.ts";
import { hermitianPart } from "./flow.ts";

const DEFAULT_CONFIGURATIONS = 1024;
const DEFAULT_EIGENFUNCTIONS = 3;
const MOST_POINTS = 1024;
/** Configurations between two pauses. */
const PIECE = 32;
/** Of the Hamiltonian's elements under the exchange. A fitted potential is no more symmetric than it is exact. */
const ASYMMETRY = 1e-5;

const modesOf = ({ space }: Model): number[] => [...space.modes.keys()].filter((mode) => mode !== space.electronic);

/** For each configuration and each of all modes: a place from the start's density, counted in grid points, and a uniform number. */
function configurationsOf({ space, start, job }: Model, count: number): { place: number; pick: number }[][] {
  const sums = space.modes.map((_, mode) => {
    let sum = 0;
    const weights = start.map(({ weight, functions }) =>
      functions[mode].weights(0).map((own) => own * (weight.re * weight.re + weight.im * weight.im)),
    );
    const running = weights[0].map((_, point) => {
      sum += weights.reduce((all, own) => all + own[point], 0);
      return sum;
    });
    return running.map((value) => value / sum);
  });
  return Array.from({ length: count }, (_, index) => {
    const deviates = normals(4 * sums.length, job.seed ?? 0, index);
    // Half the sum of two squared deviates is minus the logarithm of a uniform one.
    const uniform = (at: number): number =>
      exp(-(deviates[at] * deviates[at] + deviates[at + 1] * deviates[at + 1]) / 2);
    return sums.map((running, mode) => {
      const share = uniform(4 * mode);
      const point = Math.max(
        0,
        running.findIndex((value) => value >= share),
      );
      const before = running[point - 1] ?? 0;
      // On the grid points alone, the conditional functions would soon repeat themselves.
      const isLine = !["electronic", "discrete"].includes(space.modes[mode].basis.kind);
      const offset = isLine ? (share - before) / (running[point] - before || 1) - 0.5 : 0;
      return { place: Math.max(0, Math.min(running.length - 1, point + offset)), pick: 1 - uniform(4 * mode + 2) };
    });
  });
}

/** A diagonal factor between its grid points, by the cubic through the nearest four. */
function between(values: readonly Complex[], place: number): Complex {
  const count = Math.min(4, values.length);
  const first = Math.max(0, Math.min(values.length - count, Math.floor(place) - 1));
  let sum = ZERO;
  for (let i = first; i < first + count; i++) {
    let weight = 1;
    for (let j = first; j < first + count; j++) if (j !== i) weight *= (place - j) / (i - j);
    sum = plus(sum, scaled(values[i], weight));
  }
  return sum;
}

/** Gives a mode's eigenfunctions, as columns, with the others at these places. A coupling through momenta is left out. */
function conditionalsOf({ space, hamiltonian }: Model, mode: number): (places: number[]) => Tensor {
  const { size } = space.modes[mode].basis;
  const planes = space.isReal(hamiltonian) ? 1 : 2;
  const terms = hamiltonian.flatMap(({ coefficient, factors }) => {
    const own = factors.find((factor) => factor.mode === mode);
    const others = factors.filter((factor) => factor !== own);
    if (!own || others.some((factor) => space.matrix(factor).kind !== "diagonal")) return [];
    const frozen = others.map((factor) => {
      const { values } = space.matrix(factor);
      return { mode: factor.mode, values: Array.from({ length: values.size }, (_, point) => values.at(point)) };
    });
    return [{ coefficient, own: space.matrix(own), frozen }];
  });
  const [diagonal, dense] = [true, false].map((is) => terms.filter(({ own }) => (own.kind === "diagonal") === is));
  const stack = Tensor.join(0, [
    Tensor.zeros([1, size], 1),
    ...diagonal.map(({ own }) => own.values.reshape(1, size)),
  ]).keep();
  const matrices = dense.map(({ own }) => denseMatrix(own).keep());
  return (places) => {
    const weightOf = ({ coefficient, frozen }: (typeof terms)[number]): Complex =>
      frozen.reduce((all, other) => times(all, between(other.values, places[other.mode])), coefficient);
    const weights = [ZERO, ...diagonal.map(weightOf)];
    const [re, im] = (["re", "im"] as const).map((part) => weights.map((weight) => weight[part]));
    const matrix = diagonalMatrix(multiply(Tensor.from([1, weights.length], re, im), stack));
    for (const [index, { re, im }] of dense.map(weightOf).entries()) matrix.add(matrices[index], re, im);
    return hermitianEigen(hermitianPart(matrix).withPlanes(planes)).vectors;
  };
}

/** The places of the two modes whose exchange the job declares, checked as far as their grids go. */
function exchangeOf(model: Model): number[] {
  const { space, job } = model;
  const pair = (job.icwf?.symmetric ?? []).map((name) => space.names.mode(name, "icwf.symmetric"));
  if (
    pair.length > 0 &&
    (pair[0] === pair[1] ||
      pair.some((mode) => space.modes[mode].basis.points.join() !== space.modes[pair[0]].basis.points.join()))
  )
    throw new InputError("These must be two modes on the same grid.", "icwf.symmetric");
  return pair;
}

function symmetrised(model: Model, modes: number[], functions: Functions, [first, second]: number[]): Functions[] {
  const swap = (own: Functions): Functions => own.with(first, own[second]).with(second, own[first]);
  const few = functions.map((columns) => columns.slice(1, 0, Math.min(PIECE, columns.shape[1])));
  const [direct, exchanged] = [few, swap(few)].map((own) => {
    const images = imagesOf(model.space, model.hamiltonian, modes, own);
    const elements = elementsOf(own, own, images);
    freeImages(images, own);
    return elements;
  });
  if (exchanged.add(direct, -1).largest() > ASYMMETRY * direct.largest())
    throw new InputError("The Hamiltonian is not symmetric under the exchange of these modes.", "icwf.symmetric");
  return [functions, swap(functions)];
}

function* conditionalSet(model: Model, complex: boolean, count: number, eigenfunctions: number): Work<ProductSet> {
  const [modes, still] = [modesOf(model), fieldFree(model)];
  const configurations = configurationsOf(model, count);
  const functions: Tensor[] = [];
  for (const mode of modes) {
    const conditionals = conditionalsOf(still, mode);
    const choices = Math.min(eigenfunctions, model.space.modes[mode].basis.size);
    const columns: Tensor[] = [];
    for (const configuration of configurations) {
      const chosen = Math.floor(configuration[mode].pick * choices);
      columns.push(
        scope(() =>
          conditionals(configuration.map(({ place }) => place))
            .slice(1, chosen, 1)
            .keep(),
        ),
      );
      if (columns.length % PIECE === 0) yield;
    }
    functions.push(
      Tensor.join(1, columns)
        .withPlanes(complex ? 2 : 1)
        .keep(),
    );
    for (const column of columns) column.free();
  }
  const pair = exchangeOf(model);
  return { modes, variants: pair.length > 0 ? symmetrised(model, modes, functions, pair) : [functions] };
}

function familyOf(model: Model, { tolerance }: Request): Family {
  const { job, space, hamiltonian, expectations } = model;
  const operators = [
    hamiltonian,
    ...(job.propagate ? expectations.values() : []),
    job.kick && job.propagate ? dipoleOf(model) : [],
  ];
  const complex = !operators.every((operator) => space.isReal(operator));
  const usual = tolerance === undefined ? DEFAULT_CONFIGURATIONS : LEAST_COUNT;
  const count = space.names.whole(job.icwf?.configurations ?? usual, "icwf.configurations", 2);
  const eigenfunctions = job.icwf?.eigenfunctions ?? DEFAULT_EIGENFUNCTIONS;
  return {
    ...{ model, complex, modes: modesOf(model) },
    count,
    // Few eigenfunctions saturate, however many the configurations. So each doubling of those brings one more.
    draw: (own) =>
      conditionalSet(model, complex, own, Math.max(1, eigenfunctions + Math.round(log(own / count) / Math.LN2))),
    warnings:
      eigenfunctions > 1
        ? []
        : ["The lowest conditional functions alone saturate, which the error estimate cannot show."],
  };
}

export const icwf: Method = {
  takesKick: true,
  refuses(model) {
    const { task, space } = model;
    exchangeOf(model);
    if (task.kind === "relax") return "relax; ask for --levels 1";
    if (model.timeDependent) return "treat a field";
    if (modesOf(model).length < 2) return "run with fewer than two modes, since each is conditional on the others";
    const large = space.modes.find(({ basis }) => basis.size > MOST_POINTS);
    return large && `take more than ${MOST_POINTS} points in a mode, and ${large.name} has ${large.basis.size}`;
  },
  memory(model, request) {
    const family = familyOf(model, request);
    return staticBytes(family, family.count);
  },
  start: (model, request) => new StaticSolver(familyOf(model, request), request),
};
