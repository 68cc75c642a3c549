// The start as a distribution in phase space. Only a Gaussian has a Wigner function that is nowhere negative (Hudson,
// Rep. Math. Phys. 6, 249 (1974)), and a pure state is a Gaussian if it has the least uncertainty.

import { type Complex, complex, magnitude } from "../../../bindings/complex.ts";
import { unary } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { InputError } from "../../model/errors.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { freeOscillators } from "../../model/many/thermofield.ts";
import { applyFactor } from "../../model/matrices.ts";
import type { Model } from "../../model/model.ts";
import { readTemperature } from "../../model/temperature.ts";
import { evaluator } from "./compile.ts";
import { Refusal } from "./formula.ts";
import { derivative } from "./gradient.ts";
import { add, dot, type Value } from "./graph.ts";
import type { PhaseSpace } from "./phase-space.ts";

/** A normal distribution of the coordinates of some classical modes, and then of their momenta. */
interface Gaussian {
  /** Places in `PhaseSpace.classical`. */
  indices: number[];
  mean: number[];
  /** The Cholesky factor of the covariance. */
  root: number[][];
}

/** By how much the uncertainty may exceed the least: without remark, and with a warning. */
const EXACT = 1e-5;
const NEARLY = 0.05;
const MOST_PRODUCTS = 1000;
/** In thermal widths: a minimum that is further from the centre is remarked on. */
const OFF_CENTRE = 0.01;

function cholesky(covariance: readonly number[][]): number[][] {
  const root = covariance.map((row) => row.map(() => 0));
  for (const [i, row] of covariance.entries()) {
    for (let j = 0; j <= i; j++) {
      const rest = row[j] - root[i].reduce((sum, value, k) => sum + value * root[j][k], 0);
      root[i][j] = i === j ? Math.sqrt(rest) : rest / root[j][j];
    }
  }
  return root;
}

const uncorrelated = (index: number, mean: number[], x: number, p: number): Gaussian => ({
  indices: [index],
  mean,
  root: [
    [x, 0],
    [0, p],
  ],
});

/** The moments of a sum of products on some modes. `columns` has each mode's functions side by side. */
function momentsOf({ space }: Model, modes: number[], columns: Tensor[], weights: Tensor): Omit<Gaussian, "indices"> {
  const images = [0, 1].flatMap((isMomentum) =>
    modes.map((mode, leg) => {
      const { name, basis } = space.modes[mode];
      const values = Tensor.from([basis.size], basis.points);
      const factor = isMomentum ? basis.operator("d") : { kind: "diagonal" as const, values };
      if (!factor && (columns[leg].planes === 2 || modes.length > 1))
        throw new Refusal(`sample the momentum of ${name}, which its ${basis.kind} basis does not have`);
      const image = factor ? applyFactor(factor, columns[leg].copy(2)) : Tensor.zeros(columns[leg].shape, 2);
      return { leg, image: isMomentum ? image.scale(0, -1) : image };
    }),
  );
  type Image = { leg: number; image: Tensor } | undefined;
  const element = (bra: Image, ket: Image): number =>
    scope(() => {
      const side = (own: Image, leg: number): Tensor => (own?.leg === leg ? own.image : columns[leg]);
      const overlaps = columns.map((_, leg) => multiply(side(bra, leg), side(ket, leg), "adjoint"));
      return weights.overlap(multiply(overlaps.reduce(multiplyEntries), weights)).re;
    });
  const norm = element(undefined, undefined);
  const mean = images.map((image) => element(undefined, image) / norm);
  const square = (leg: number): number => {
    const second = space.modes[modes[leg]].basis.operator("d2");
    return second ? -element(undefined, { leg, image: applyFactor(second, columns[leg]) }) : Number.NaN;
  };
  const covariance = images.map((bra, i) =>
    images.map(
      (ket, j) => (i === j && i >= modes.length ? square(bra.leg) : element(bra, ket)) / norm - mean[i] * mean[j],
    ),
  );
  return { mean, root: cholesky(covariance) };
}

export class WignerStart {
  /** The state in the quantum space, normalised. */
  readonly amplitudes: readonly Complex[];
  /** The means and standard deviations of the coordinates, and then of the momenta. */
  readonly mean: number[] = [];
  readonly spread: number[] = [];
  readonly warnings: string[] = [];
  readonly #model: Model;
  readonly #space: PhaseSpace;
  readonly #gaussians: Gaussian[];
  /** Of each thermal oscillator, by its place. */
  readonly #quanta = new Map<number, number>();

  constructor(model: Model, space: PhaseSpace) {
    [this.#model, this.#space] = [model, space];
    const [first, ...others] = model.start;
    const varies = (mode: number): boolean =>
      others.some(
        ({ functions }) =>
          functions[mode] !== first.functions[mode] &&
          scope(() => functions[mode].copy(2).add(first.functions[mode], -1).largest()) > 0,
      );
    const joint = space.classical.flatMap((mode, index) => (varies(mode) ? [index] : []));
    if (joint.length > 0 && space.quantum.some(varies))
      throw new Refusal("sample a start in which the nuclei are entangled with the quantum states");
    if (joint.length > 0 && others.length >= MOST_PRODUCTS)
      throw new Refusal(`sample a start of more than ${MOST_PRODUCTS} products`);
    this.amplitudes = this.#quantumState(joint.length > 0 ? [first] : model.start);
    this.#gaussians = space.classical.flatMap((_, index) => (joint.includes(index) ? [] : this.#gaussian([index])));
    if (joint.length > 0) this.#gaussians.push(this.#gaussian(joint, model.start));
    this.#note();
    if (model.job.thermal) this.#warm(model.job.thermal, joint);
  }

  /** Coordinates and then momenta, from twice as many normal deviates as there are classical modes. */
  draw(normals: readonly Value[]): Value[] {
    const values: Value[] = [...this.mean];
    if (this.#model.job.ensemble?.sampling === "centre") return values;
    for (const gaussian of this.#gaussians) {
      const places = this.#placesOf(gaussian);
      const own = places.map((place) => normals[place]);
      for (const [row, place] of places.entries()) values[place] = add(values[place], dot(gaussian.root[row], own));
    }
    return values;
  }

  /** Puts one coherent state of the mixture in place of each thermal oscillator, and returns their places. */
  chooseCoherentState(normals: readonly number[]): number[] {
    for (const [index, quanta] of this.#quanta) {
      const at = this.#gaussians.findIndex(({ indices }) => indices[0] === index);
      const places = this.#placesOf(this.#gaussians[at]);
      const widths = places.map((place) => this.spread[place] / Math.sqrt(2 * quanta + 1));
      const centre = places.map((place, j) => this.mean[place] + Math.sqrt(2 * quanta) * widths[j] * normals[place]);
      this.#gaussians[at] = uncorrelated(index, centre, widths[0], widths[1]);
    }
    this.#note();
    return [...this.#quanta.keys()];
  }

  /** Values of the graph at the mean of the start. */
  atCentre(values: readonly Value[], point: readonly number[] = this.mean): number[] {
    const { x, p, time } = this.#space;
    const { task } = this.#model;
    return evaluator(values, [...x, ...p, time])([[...point, task.kind === "propagate" ? task.from : 0]])[0];
  }

  #placesOf({ indices }: Gaussian): number[] {
    return [...indices, ...indices.map((index) => index + this.#space.classical.length)];
  }

  #note(): void {
    for (const gaussian of this.#gaussians) {
      for (const [row, place] of this.#placesOf(gaussian).entries()) {
        this.mean[place] = gaussian.mean[row];
        this.spread[place] = Math.sqrt(gaussian.root[row].reduce((sum, value) => sum + value * value, 0));
      }
    }
  }

  #quantumState(products: Model["start"]): Complex[] {
    const { quantum, size } = this.#space;
    if (quantum.length === 0) return [complex(1)];
    return scope(() => {
      const state = Tensor.zeros([size], 2);
      for (const { weight, functions } of products) {
        const factors = quantum.map((mode) => functions[mode]);
        scope(() => void state.add(outerProduct(factors, weight)));
      }
      if (!(state.norm() > 1e-13 * magnitude(products[0].weight)))
        throw new InputError("The initial wave function is zero.", "start");
      state.scale(1 / state.norm());
      return Array.from({ length: size }, (_, index) => state.at(index));
    });
  }

  #gaussian(indices: number[], products?: Model["start"]): Gaussian {
    const { job, space, start } = this.#model;
    const modes = indices.map((index) => this.#space.classical[index]);
    const names = modes.map((mode) => space.modes[mode].name).join(", ");
    const given = job.start?.sum || job.start?.apply ? undefined : job.start?.modes?.[names];
    if (typeof given === "object" && "gaussian" in given) {
      const { centre = 0, momentum = 0, width } = given.gaussian;
      const [x, p, spread] = [centre, momentum, width].map((value) => space.names.real(value, `start.modes.${names}`));
      return uncorrelated(indices[0], [x, p], spread, 0.5 / spread);
    }
    const members = products ?? [{ ...start[0], weight: complex(1) }];
    const { mean, root } = scope(() => {
      const columns = modes.map((mode) =>
        Tensor.join(
          1,
          members.map(({ functions }) => functions[mode].reshape(functions[mode].size, 1)),
        ),
      );
      const [re, im] = (["re", "im"] as const).map((part) => members.map(({ weight }) => weight[part]));
      return momentsOf(this.#model, modes, columns, Tensor.from([members.length, 1], re, im));
    });
    const uncertainty = root.reduce((all, row, index) => all * row[index] * Math.SQRT2, 1);
    const excess = Math.abs(uncertainty - 1);
    const size = `its uncertainty is ${uncertainty.toPrecision(5)} times the least`;
    if (!(excess <= ((job.ensemble?.sampling ?? "wigner") === "wigner" ? NEARLY : Infinity))) {
      throw new Refusal(
        `sample the start of ${names}, which has no classical counterpart: it is no Gaussian on its grid (${size}), so its Wigner function is negative in places. "ensemble: { sampling: gaussian }" takes the Gaussian with the same moments`,
      );
    }
    if (excess > EXACT && job.ensemble?.sampling === undefined)
      this.warnings.push(`The start of ${names} is sampled as a Gaussian with the same moments, although ${size}.`);
    return { indices, mean, root };
  }

  /** Puts oscillators into the thermal state of the Hamiltonian's part that all quantum states share. */
  #warm(thermal: NonNullable<Model["job"]["thermal"]>, joint: readonly number[]): void {
    const { job, space, hamiltonian } = this.#model;
    const { classical, x, p } = this.#space;
    const kT = readTemperature(space.names, thermal.temperature, "thermal.temperature").energy;
    const free = freeOscillators(job);
    const modes = (thermal.modes ?? free).map((name, index) => space.names.mode(name, `thermal.modes.${index}`));
    if (modes.length === 0) throw new InputError("The job has no oscillator without a start of its own.", "thermal");
    const { common, elements } = this.#space.matrix(hamiltonian);
    for (const mode of modes) {
      const index = classical.indexOf(mode);
      if (index < 0 || joint.includes(index))
        throw new Refusal(
          `give a temperature to ${space.modes[mode].name}, which is no classical oscillator of its own; "thermal.modes" can leave it cold`,
        );
      const seconds = [common.re, add(common.re, elements.get(0)?.re ?? 0)].flatMap((energy) =>
        [x[index], p[index]].map((input) => derivative(derivative(energy, input), input)),
      );
      const found = this.atCentre(seconds);
      const [stiffness, inverseMass] = found[0] * found[1] > 0 ? found : found.slice(2);
      if (!(stiffness > 0 && inverseMass > 0))
        throw new InputError(`Mode ${space.modes[mode].name} is no oscillator, so it has no thermal state.`, "thermal");
      const frequency = Math.sqrt(stiffness * inverseMass);
      const coth = 1 / unary("tanh", frequency / (2 * kT));
      const widths = [stiffness, inverseMass].map((curvature) => Math.sqrt((coth * frequency) / (2 * curvature)));
      const own = hamiltonian.filter(
        ({ factors, clock }) => factors.length === 1 && factors[0].mode === mode && !clock,
      );
      const [slope] = this.atCentre([derivative(this.#space.matrix(own).common.re, x[index])]);
      if (free.includes(space.modes[mode].name) && Math.abs(slope) > OFF_CENTRE * stiffness * widths[0])
        this.warnings.push(
          `The thermal mode ${space.modes[mode].name} is drawn around the centre of its basis, which is not its minimum, so it does not start in equilibrium.`,
        );
      const at = this.#gaussians.findIndex(({ indices }) => indices[0] === index);
      this.#gaussians[at] = uncorrelated(index, this.#gaussians[at].mean, widths[0], widths[1]);
      this.#quanta.set(index, (coth - 1) / 2);
    }
    this.#note();
  }
}
