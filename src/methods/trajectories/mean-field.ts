// Trajectories in the mean field of their quantum density: dx/dt = dH/dp, dp/dt = -Tr[A grad H], dA/dt = -i [H, A].
// Ehrenfest's method and GDTWA differ in the first A alone. With a constant mass matrix the step is a splitting, which
// is unitary, reversible and of second order; any other kinetic energy gets adaptive Runge-Kutta steps.

import type { Model } from "../../model/model.ts";
import type { Propagation } from "../../model/task.ts";
import { type Assignments, assign, type Dynamics } from "../ensemble/dynamics.ts";
import { Refusal } from "../ensemble/formula.ts";
import { gradient } from "../ensemble/gradient.ts";
import {
  add,
  call,
  dependsOn,
  dot,
  mul,
  type Node,
  substituted,
  subtract,
  total,
  type Value,
} from "../ensemble/graph.ts";
import { expectationColumns, guardOf, isOutside, weightedColumns } from "../ensemble/observables.ts";
import { conjugated, exponential, type Pair, pair, pairProduct, weighted } from "../ensemble/pair.ts";
import { type Matrix, PhaseSpace } from "../ensemble/phase-space.ts";
import { WignerStart } from "../ensemble/wigner.ts";
import { dipoleOf, strengthOf } from "../kick/dipole.ts";
import {
  amplitudes,
  blochVector,
  type Density,
  densityOf,
  type Electrons,
  eigenvectorOf,
  evolved,
  fixedPopulations,
  forceSeeds,
  type Mixture,
  meanOf,
} from "./electrons.ts";
import { phasePoint, pointWeights } from "./phase-points.ts";

/** `diabatic` moves each trajectory on one state, which it draws. */
export type Variant = "ehrenfest" | "gdtwa" | "diabatic";

const RUNGE_KUTTA = { accuracy: 1e-7, mostSteps: 1_000_000 };
/** A trajectory whose energy is off by its first kinetic energy and this part of its present one has run away. */
const RUNAWAY = 0.02;

const partsOf = (pairs: Iterable<Pair>): Value[] => [...pairs].flatMap(({ re, im }) => [re, im]);

export class MeanField {
  readonly space: PhaseSpace;
  readonly start: WignerStart;
  readonly #model: Model;
  readonly #variant: Variant;
  readonly #hamiltonian: Matrix;
  readonly #separable: boolean;
  readonly #electrons: Electrons;
  readonly #normals: Node[];
  readonly #controls: Record<"flow" | "drift" | "sign", Node>;
  /** The start's energy, the share that no absorber has taken, and the first transition dipole. */
  readonly #own: Record<"energy" | "survival" | "re" | "im", Node>;
  readonly #dipole: Matrix | undefined;

  constructor(model: Model, variant: Variant) {
    const { job } = model;
    this.#model = model;
    this.#variant = variant;
    this.space = new PhaseSpace(model);
    this.start = new WignerStart(model, this.space);
    const { graph, x, p, time, size } = this.space;
    const [flow, drift, sign, energy, survival, re, im] = graph.inputs(7);
    this.#controls = { flow, drift, sign };
    this.#own = { energy, survival, re, im };
    this.#normals = graph.inputs(2 * x.length + (variant === "ehrenfest" ? 0 : 2 * size));
    this.#hamiltonian = this.#hermitianPart(this.space.matrix(model.hamiltonian));
    const { common, elements } = this.#hamiltonian;
    const velocities = gradient([[common.re, 1]], p);
    this.#separable = !dependsOn(partsOf(elements.values()), p) && !dependsOn(velocities, [...x, time]);
    this.#dipole = job.kick && this.space.matrix(dipoleOf(model, false));
    if (job.kick?.surface) this.#checkSurfaces();
    else if (job.kick && !this.#separable) throw new Refusal("kick trajectories whose masses are not constant");
    if (this.#dipole && dependsOn(partsOf([this.#dipole.common, ...this.#dipole.elements.values()]), p))
      throw new Refusal("kick with a dipole that depends on momenta");
    this.#electrons = this.#chooseElectrons();
  }

  /** Moves an absorber that all states share into `common`, and refuses any other. */
  #hermitianPart({ common, elements }: Matrix): Matrix {
    const { size } = this.space;
    if (this.#model.hermitian) return { common: pair(common.re), elements };
    const [first, ...others] = Array.from({ length: size }, (_, state) => elements.get(state * (size + 1))?.im ?? 0);
    const isHermitian = [...elements].every(([place, value]) => {
      const mirror = (place % size) * size + Math.floor(place / size);
      const { re, im } = conjugated(elements.get(mirror) ?? pair(0));
      return mirror === place || (re === value.re && im === value.im);
    });
    if (!isHermitian || others.some((other) => other !== first))
      throw new Refusal("treat an absorber that differs between the states");
    const real = [...elements].map(([place, value]) => [place, place % (size + 1) ? value : pair(value.re)] as const);
    return { common: pair(common.re, add(common.im, first)), elements: new Map(real) };
  }

  #checkSurfaces(): void {
    const { size } = this.space;
    if (this.#variant !== "ehrenfest") throw new Refusal('follow "kick.surface", which belongs to ehrenfest');
    if (size !== 2 || this.#hamiltonian.elements.has(1) || this.start.amplitudes.every(({ re, im }) => re || im))
      throw new Refusal('follow "kick.surface" without two uncoupled states, and a start in one of them');
  }

  get #initialState(): number {
    return this.#model.job.kick?.eigenstate ?? this.start.amplitudes.findIndex(({ re, im }) => re || im);
  }

  #chooseElectrons(): Electrons {
    const { graph, size } = this.space;
    const surface = this.#model.job.kick?.surface;
    if (surface)
      return fixedPopulations(
        graph,
        [0, 1].map((state) => (surface === "mean" ? 0.5 : Number(state === this.#initialState))),
      );
    if (this.#variant === "diabatic") {
      // The state with the largest deviate, so that all are equally likely.
      const draws = this.#normals.slice(-size);
      const chosen = draws.map((own) =>
        mul(...draws.map((other) => (own === other ? 1 : call("step", subtract(own, other))))),
      );
      return fixedPopulations(graph, chosen);
    }
    if (size === 2 && this.#separable) return blochVector(graph);
    return amplitudes(graph, size, this.#variant === "gdtwa" && size > 1 ? pointWeights(size) : [1]);
  }

  /** <other|dipole|initial>, on two surfaces. */
  get #transition(): Pair {
    return this.#dipole?.elements.get(this.#initialState === 0 ? 2 : 1) ?? pair(0);
  }

  #firstMixture(): Mixture {
    const { graph, size, x } = this.space;
    const { eigenstate, surface } = this.#model.job.kick ?? {};
    if (eigenstate !== undefined && eigenstate >= size)
      throw new Refusal(`kick the eigenstate ${eigenstate}, since its trajectories carry the states 0 to ${size - 1}`);
    const isGiven = eigenstate === undefined || surface || size === 1;
    const vector = isGiven ? this.start.amplitudes : eigenvectorOf(graph, this.#hamiltonian, size, eigenstate);
    if (this.#variant !== "gdtwa" || size === 1) return [{ weight: 1, vector }];
    return phasePoint(vector, this.#normals.slice(2 * x.length));
  }

  /** The quantum start. A kick is the flow of the dipole, with a sign for each twin. */
  #prepare(): Assignments {
    const { graph, size, x, p } = this.space;
    const { variables, of } = this.#electrons;
    const [mixture, dipole] = [this.#firstMixture(), this.#dipole];
    if (!dipole || this.#model.job.kick?.surface) return assign(variables, of(mixture));
    const strength = mul(strengthOf(this.#model), this.#controls.sign);
    const elements = new Map([...dipole.elements].map(([place, value]) => [place, weighted(strength, value)]));
    const kicked = size > 1 ? evolved(graph, { ...dipole, elements }, 1, mixture) : mixture;
    const pushes = gradient(forceSeeds(dipole, size, densityOf(mixture), strength), x);
    return [...assign(variables, of(kicked)), ...p.map((own, j) => [own, subtract(own, pushes[j])] as const)];
  }

  /** The force is that of the mean of the densities before and after the potential has acted. */
  #splitStep(): Assignments {
    const { x, p } = this.space;
    const { flow, drift } = this.#controls;
    const { variables, moved } = this.#electrons;
    const hamiltonian = this.#hamiltonian;
    const { after, seeds } = moved(hamiltonian, flow);
    const pushes = gradient(seeds, x);
    const momenta = p.map((own, j) => subtract(own, pushes[j]));
    const shifts = substituted(gradient([[hamiltonian.common.re, drift]], p), assign(p, momenta));
    const { survival } = this.#own;
    return [
      ...assign(variables, after),
      ...assign(p, momenta),
      ...x.map((own, j) => [own, add(own, shifts[j])] as const),
      [survival, mul(survival, call("exp", mul(2, flow, hamiltonian.common.im)))],
    ];
  }

  #rates(): Assignments {
    const { size, x, p, time } = this.space;
    const { variables, density, rates } = this.#electrons;
    const slopes = gradient(forceSeeds(this.#hamiltonian, size, density(variables), 1), [...p, ...x]);
    const { survival } = this.#own;
    return [
      ...[...x, ...p].map((own, j) => [own, mul(j < x.length ? 1 : -1, slopes[j])] as const),
      ...assign(variables, rates?.(this.#hamiltonian) ?? []),
      [survival, mul(2, survival, this.#hamiltonian.common.im)],
      [time, 1],
    ];
  }

  #spectroscopy(density: Density): [string, Value][] {
    if (!this.#dipole) return [];
    if (!this.#model.job.kick?.surface)
      return [["response", mul(1 / strengthOf(this.#model), meanOf(this.#dipole, this.space.size, density).re)]];
    const turn = exponential(pair(0, mul(this.#initialState === 0 ? -1 : 1, this.#electrons.variables[0])));
    const { re, im } = [conjugated(this.#transition), this.#own, turn].reduce(pairProduct);
    return [
      ["dipole correlation re", re],
      ["dipole correlation im", im],
      ["response", mul(2, im)],
    ];
  }

  dynamics(): Dynamics & { isFixed: boolean } {
    const model = this.#model;
    const { space, start } = this;
    const { size, x, p, time } = space;
    const { energy: first, survival, re, im } = this.#own;
    const density = this.#electrons.density(this.#electrons.variables);
    const energy = meanOf(this.#hamiltonian, size, density).re;
    const drift = model.timeDependent ? 0 : subtract(energy, first);
    const actions = gradient([[this.#hamiltonian.common.re, 0.5]], p).map((velocity, j) => mul(velocity, p[j]));
    const kinetic = call("sqrt", dot(actions, actions));
    const fast = start.mean.map((mean, j) => (j < x.length ? mean : Math.abs(mean) + start.spread[j]));
    const allowed = add(start.atCentre([kinetic], fast)[0] || Infinity, mul(RUNAWAY, kinetic));
    const states = model.space.names.states.length;
    const populations = Array.from({ length: states }, (_, state): [string, Value] => [
      `population ${state}`,
      total(
        Array.from({ length: size / states }, (_, rest) => density(rest * states + state, rest * states + state).re),
      ),
    ]);
    const means = [...model.expectations.values()].map((operator) => meanOf(space.matrix(operator), size, density));
    const weight = model.hermitian ? 1 : survival;
    const twins = Boolean(this.#dipole && !model.job.kick?.surface);
    const columns: [string, Value][] = [
      ...weightedColumns(
        weight,
        [["energy", energy], ...expectationColumns(means)],
        [
          // On surfaces, the populations are only a device.
          ...(model.job.kick?.surface ? [] : populations),
          ...(model.hermitian ? [] : [["squared norm", 1] as const]),
          ["outside", isOutside(model, space, x)],
          ...this.#spectroscopy(density),
        ],
      ),
      ["drift", drift],
      ["kinetic", kinetic],
    ];
    const task = model.task as Propagation;
    const step = (this.#separable ? this.#splitStep() : this.#rates()).filter(
      ([own]) => own !== survival || weight !== 1,
    );
    const scales = step.map(([own], j) => start.spread[j] ?? (own === time ? task.until - task.from || 1 : 1));
    return {
      controls: this.#separable ? { ...this.#controls, time } : {},
      normals: this.#normals,
      start: [
        [
          ...assign([...x, ...p], start.draw(this.#normals)),
          [survival, 1],
          ...(this.#separable ? [] : [[time, task.from] as const]),
        ],
        this.#prepare(),
        [[first, energy], ...assign([re, im], partsOf([this.#transition]))],
      ],
      step,
      adaptive: this.#separable ? undefined : { ...RUNGE_KUTTA, scales },
      guard: guardOf(model, space, x, drift, allowed),
      // Twins give half their difference, so the sign turns that into their mean.
      columns: new Map(
        columns
          .filter(([name, value]) => value !== 0 || name === "response")
          .map(([name, value]) => [name, twins && name !== "response" ? mul(this.#controls.sign, value) : value]),
      ),
      twins,
      isFixed:
        (this.#variant === "ehrenfest" || size === 1) && (x.length === 0 || model.job.ensemble?.sampling === "centre"),
    };
  }
}
