// Mapping-variable ring polymer molecular dynamics (Duke and Ananth, J. Phys. Chem. Lett. 6, 4219 (2015)). Each bead has
// coordinates, momenta and a complex vector z on the quantum states. With b = beta / beads,
//   H = sum over beads of [kinetic energy + spring + |z|^2 / b] - ln|Theta| / b,
//   Theta = Re Tr prod (z z^+ - 1/2) M,   M_nn = exp(-b V_nn),   M_nm = -b V_nm M_nn.
// The forces are the graph's own gradient of H. The term |z|^2 / b only turns an overall phase, and is left out of them.

import { cos, exp, pow, sin } from "../../../bindings/elementary.ts";
import { InputError } from "../../model/errors.ts";
import { sequence } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import { readTemperature } from "../../model/temperature.ts";
import { HARTREE_IN_KELVIN } from "../../model/units.ts";
import { evaluator } from "../ensemble/compile.ts";
import { type Assignments, assign, type Dynamics } from "../ensemble/dynamics.ts";
import { Refusal } from "../ensemble/formula.ts";
import { derivative, gradient } from "../ensemble/gradient.ts";
import {
  add,
  call,
  dependsOn,
  dot,
  isNode,
  mul,
  type Node,
  power,
  select,
  substituted,
  subtract,
  total,
  type Value,
} from "../ensemble/graph.ts";
import { expectationColumns, guardOf, isOutside, weightedColumns } from "../ensemble/observables.ts";
import { conjugated, type Pair, pair, pairProduct, pairSum, squaredSize, weighted } from "../ensemble/pair.ts";
import { type Matrix, PhaseSpace } from "../ensemble/phase-space.ts";
import { WignerStart } from "../ensemble/wigner.ts";
import { type Density, meanOf } from "./electrons.ts";

const DEFAULT_BEADS = 3;
const DEFAULT_ACCURACY = 1e-7;
/** Forces diverge where Theta nears 0, and a few trajectories would take for ever. */
const MOST_STEPS = 100_000;
/** Monte Carlo moves, for each bead and for each mode or state. */
const MOVES = 60;
/** beads * states^3: beyond it the routine has millions of terms. */
const MOST_WORK = 20_000;

interface Bead {
  x: readonly Node[];
  p: readonly Node[];
  z: readonly { re: Node; im: Node }[];
}

const variablesOf = ({ x, p, z }: Bead): Node[] => [...x, ...p, ...z.flatMap(({ re, im }) => [re, im])];

/** The squared modulus of z on the occupied state: the larger root at which its population is 1. */
export function occupiedSquare(states: number): number {
  let [low, high] = [1.5, 10 + states];
  for (let bisection = 0; bisection < 60; bisection++) {
    const middle = (low + high) / 2;
    if (pow(2, states + 1) * (middle - 0.5) * exp(-middle - (states - 1) / 2) > 1) low = middle;
    else high = middle;
  }
  return low;
}

export class Ring {
  readonly start: WignerStart;
  readonly beads: readonly Bead[];
  readonly kelvin: number;
  readonly #model: Model;
  readonly #space: PhaseSpace;
  readonly #masses: number[];
  /** beta / beads */
  readonly #b: number;
  readonly #normals: Node[];

  constructor(model: Model) {
    const { ring = {} } = model.job;
    const space = new PhaseSpace(model);
    const { graph, size, x, p } = space;
    const count = ring.beads ?? DEFAULT_BEADS;
    if (model.timeDependent || !model.hermitian)
      throw new Refusal(
        `treat ${model.hermitian ? "a field" : "an absorber"}, since it rests on a Boltzmann distribution`,
      );
    if (count * size * size * size > MOST_WORK) throw new Refusal(`carry ${size} states on each of ${count} beads`);
    [this.#model, this.#space, this.start] = [model, space, new WignerStart(model, space)];
    const hamiltonian = space.matrix(model.hamiltonian);
    const velocities = gradient([[hamiltonian.common.re, 1]], p);
    const inverseMasses = velocities.map((velocity, j) => derivative(velocity, p[j]));
    const parts = [...hamiltonian.elements.values()].flatMap(({ re, im }) => [re, im]);
    const isPlain = (value: Value, j: number): boolean =>
      !isNode(value) && value > 0 && subtract(velocities[j], mul(value, p[j])) === 0;
    if (dependsOn(parts, p) || !inverseMasses.every(isPlain))
      throw new Refusal(
        "join beads by springs unless the kinetic energy is a sum of p^2 / 2m with constant, positive masses",
      );
    if (!ring.equilibrium && this.start.amplitudes.filter(({ re, im }) => re || im).length > 1)
      throw new Refusal("start in a superposition of states");
    if (ring.equilibrium && ring.temperature === undefined)
      throw new InputError('An equilibrium needs its "temperature".', "ring");
    if (ring.correlate !== undefined && !ring.equilibrium)
      throw new InputError('"correlate" needs "equilibrium".', "ring.correlate");
    this.#masses = inverseMasses.map((value) => 1 / (value as number));
    const given =
      ring.temperature === undefined
        ? undefined
        : readTemperature(model.space.names, ring.temperature, "ring.temperature");
    const kT = given?.energy ?? this.#excessEnergy(hamiltonian);
    if (!(kT > 0 && kT < Infinity)) throw new Refusal('run without a positive "ring.temperature"');
    this.kelvin = given?.kelvin ?? kT * HARTREE_IN_KELVIN;
    this.#b = 1 / (kT * count);
    this.beads = sequence(count, () => ({
      x: graph.inputs(x.length),
      p: graph.inputs(x.length),
      z: sequence(size, () => ({ re: graph.input(), im: graph.input() })),
    }));
    this.#normals = graph.inputs(2 * count * (x.length + size) + 4);
  }

  get #state(): number {
    return this.start.amplitudes.findIndex(({ re, im }) => re || im);
  }

  /** The start's energy above the lowest point of any diabatic state, which is sought mode by mode on the grids. */
  #excessEnergy({ common, elements }: Matrix): number {
    const { size, x, p, classical } = this.#space;
    const { mean, spread } = this.start;
    const surfaces = sequence(size, (state) =>
      evaluator([add(common.re, elements.get(state * (size + 1))?.re ?? 0)], [...x, ...p]),
    );
    const bottoms = surfaces.map((surface) => {
      let point = mean.map((value, j) => (j < x.length ? value : 0));
      for (const j of [...x.keys(), ...x.keys(), ...x.keys()]) {
        const line = [
          point,
          ...this.#model.space.modes[classical[j]].basis.points.map((value) => point.with(j, value)),
        ];
        const heights = surface(line).map(([height]) => height);
        point = line[heights.reduce((best, height, at) => (height < heights[best] ? at : best), 0)];
      }
      return surface([point])[0][0];
    });
    const [[centre], ...sides] = surfaces[this.#state]([
      mean,
      ...mean.flatMap((value, j) => [-1, 1].map((side) => mean.with(j, value + side * spread[j]))),
    ]);
    return sides.reduce((sum, [side]) => sum + (side - centre) / 2, centre) - Math.min(...bottoms);
  }

  /** Theta, with each bead's mean potential taken out of M against underflow; and the sum of those and the kinetic energies. */
  #weight(): { theta: Value; energy: Value } {
    const { size } = this.#space;
    const b = this.#b;
    const energies: Value[] = [];
    const factors = this.beads.map(({ x, p, z }) => {
      const { common, elements } = this.#space.matrix(this.#model.hamiltonian, x, p);
      const diagonal = sequence(size, (n) => elements.get(n * (size + 1))?.re ?? 0);
      const shift = mul(1 / size, total(diagonal));
      energies.push(common.re, shift);
      const m = sequence(size, (n) => {
        const own = call("exp", mul(-b, subtract(diagonal[n], shift)));
        return sequence(size, (k) =>
          k === n ? pair(own) : weighted(mul(-b, own), elements.get(n * size + k) ?? pair(0)),
        );
      });
      const bra = sequence(size, (k) => pairSum(z.map((part, n) => pairProduct(conjugated(part), m[n][k]))));
      return m.map((row, n) => row.map((value, k) => pairSum([pairProduct(z[n], bra[k]), weighted(-0.5, value)])));
    });
    const whole = factors.reduce((left, right) =>
      left.map((row) => row.map((_, k) => pairSum(row.map((value, n) => pairProduct(value, right[n][k]))))),
    );
    return { theta: total(whole.map((row, n) => row[n].re)), energy: total(energies) };
  }

  /** One mode's positions around a ring with springs for this beta / beads; `centre` is the centroid. */
  #ring(centre: Value, normals: readonly Value[], b: number, mass: number, frequency: number): Value[] {
    const count = this.beads.length;
    return sequence(count, (bead) => {
      const waves = sequence(count, (k) => {
        const [own, angle] = [(2 / b) * sin((Math.PI * k) / count), (2 * Math.PI * k * bead) / count];
        const stiffness = b * mass * (frequency * frequency + own * own);
        return stiffness > 0 ? (cos(angle) + sin(angle)) / Math.sqrt(count * stiffness) : 0;
      });
      return add(centre, dot(waves, normals));
    });
  }

  /** For each bead, deviates in the order of its variables. */
  get #draws(): Node[][] {
    const each = variablesOf(this.beads[0]).length;
    return this.beads.map((_, bead) => this.#normals.slice(bead * each, (bead + 1) * each));
  }

  #nuclei(b: number, centres: readonly Value[], frequencies: readonly number[], drifts: readonly number[]): Value[][] {
    const draws = this.#draws;
    const rings = this.#masses.map((mass, j) =>
      this.#ring(
        centres[j],
        draws.map((own) => own[j]),
        b,
        mass,
        frequencies[j],
      ),
    );
    return draws.map((own, bead) => [
      ...rings.map((ring) => ring[bead]),
      ...this.#masses.map((mass, j) => add(drifts[j], mul(Math.sqrt(mass / b), own[rings.length + j]))),
    ]);
  }

  #inOneState(): Value[] {
    const { mean, spread } = this.start;
    const [modes, temperature] = [this.#masses.length, this.#model.job.ring?.startTemperature];
    let nuclei = this.#draws.map((own) => this.start.draw(own));
    if (temperature !== undefined) {
      const { energy } = readTemperature(this.#model.space.names, temperature, "ring.startTemperature");
      if (!(energy > 0)) throw new InputError("A ring polymer needs a positive temperature.", "ring.startTemperature");
      const frequencies = this.#masses.map((mass, j) => spread[modes + j] / (mass * spread[j]));
      nuclei = this.#nuclei(1 / (energy * this.beads.length), mean, frequencies, mean.slice(modes));
    }
    const { size } = this.#space;
    return this.#draws.flatMap((own, bead) => [
      ...nuclei[bead],
      ...sequence(size, (n) => {
        const direction = own.slice(2 * (modes + n), 2 * (modes + n + 1));
        const modulus = Math.sqrt(n === this.#state ? occupiedSquare(size) : 0.5);
        return direction.map((part) => mul(modulus, part, power(dot(direction, direction), -0.5)));
      }).flat(),
    ]);
  }

  /**
   * Metropolis moves that mix the state with a fresh draw from the free ring and from exp(-|z|^2), which leaves those
   * as they are (Cotter et al., Stat. Sci. 28, 424 (2013)). The centroid walks. The mixing angle is random.
   */
  #equilibrium(logWeight: Value, latest: Node): { start: Assignments[]; move: Assignments[] } {
    const variables = this.beads.flatMap(variablesOf);
    const modes = this.#masses.length;
    const [first, second, u, v] = this.#normals.slice(-4);
    const zeros = this.#masses.map(() => 0);
    const fresh = (centres: readonly Value[]): Value[] =>
      this.#nuclei(this.#b, centres, zeros, zeros).flatMap((own, bead) => [
        ...own,
        ...this.#draws[bead].slice(2 * modes).map((normal) => mul(Math.SQRT1_2, normal)),
      ]);
    const mixing = call("exp", mul(-0.5, dot([first, second], [first, second])));
    const keeping = call("sqrt", subtract(1, mul(mixing, mixing)));
    const each = variables.length / this.beads.length;
    const centroids = sequence(modes, (j) => mul(1 / this.beads.length, total(this.beads.map(({ x }) => x[j]))));
    const walks = sequence(modes, (j) => mul(3 * this.start.spread[j], this.#draws[0][j]));
    const proposal = fresh(walks).map((value, index) => {
      const centre = centroids[index % each] ?? 0;
      return add(centre, mul(keeping, subtract(variables[index], centre)), mul(mixing, value));
    });
    const [proposed] = substituted([logWeight], assign(variables, proposal));
    // Half the sum of two squared deviates is minus the logarithm of a uniform one.
    const gain = add(subtract(proposed, latest), mul(0.5, dot([u, v], [u, v])));
    const momenta = new Set(this.beads.flatMap(({ p }) => p));
    const drawn = fresh(this.start.mean);
    return {
      start: [assign(variables, drawn), [[latest, logWeight]]],
      move: [
        [
          ...variables.map(
            (own, index) => [own, momenta.has(own) ? drawn[index] : select(gain, proposal[index], own)] as const,
          ),
          [latest, select(gain, proposed, latest)],
        ],
      ],
    };
  }

  /** The Wigner estimator of a bead's density. */
  #density({ z }: Bead): Density {
    const scale = mul(pow(2, z.length + 1), call("exp", mul(-1, total(z.map(squaredSize)))));
    return (row, column) =>
      weighted(
        scale,
        row === column ? pair(add(squaredSize(z[row]), -0.5)) : pairProduct(z[row], conjugated(z[column])),
      );
  }

  #mean(operator: Operator): Pair {
    const means = this.beads.map((bead) =>
      meanOf(this.#space.matrix(operator, bead.x, bead.p), bead.z.length, this.#density(bead)),
    );
    return weighted(1 / means.length, pairSum(means));
  }

  dynamics(): Dynamics {
    const [model, space, b, beads] = [this.#model, this.#space, this.#b, this.beads];
    const { ring = {} } = model.job;
    const [first, latest, sign, re, im] = space.graph.inputs(5);
    const { theta, energy } = this.#weight();
    const springs = beads.flatMap(({ x }, bead) =>
      x.map((own, j) =>
        mul(this.#masses[j] / (2 * b * b), power(subtract(own, beads[(bead + 1) % beads.length].x[j]), 2)),
      ),
    );
    const moving = add(energy, total(springs), mul(-1 / b, call("log", call("abs", theta))));
    const whole = add(moving, mul(1 / b, total(beads.flatMap(({ z }) => z.map(squaredSize)))));
    const positions = beads.flatMap(({ x, z }) => [...x, ...z.map((part) => part.re)]);
    const momenta = beads.flatMap(({ p, z }) => [...p, ...z.map((part) => part.im)]);
    const slopes = gradient([[moving, 1]], [...momenta, ...positions]);
    const step = [...positions, ...momenta].map(
      (own, j) => [own, mul(j < positions.length ? 1 : -1, slopes[j])] as const,
    );
    const modes = this.#masses.length;
    const scales = [0, modes].flatMap((offset) =>
      beads.flatMap(({ z }) => [...this.start.spread.slice(offset, offset + modes), ...z.map(() => 1)]),
    );
    const correlated =
      ring.correlate === undefined ? pair(1) : this.#mean(model.space.operator(ring.correlate, "ring.correlate"));
    const notes: Assignments = [
      [first, whole],
      [sign, call("sign", theta)],
      [re, correlated.re],
      [im, correlated.im],
    ];
    const resting = beads.flatMap(({ p }) => p).map((own) => [own, 0] as const);
    const [potential] = substituted([energy], resting);
    const chain = ring.equilibrium
      ? this.#equilibrium(subtract(call("log", call("abs", theta)), mul(b, potential)), latest)
      : undefined;
    const states = model.space.names.states.length;
    const populations = sequence(states, (state): [string, Value] => {
      const own = beads.flatMap((bead) =>
        sequence(space.size / states, (rest) => this.#density(bead)(rest * states + state, rest * states + state).re),
      );
      return [`population ${state}`, mul(1 / beads.length, total(own))];
    });
    const means = [...model.expectations.values()].map((operator) =>
      ring.correlate === undefined ? this.#mean(operator) : pairProduct({ re, im }, this.#mean(operator)),
    );
    const centroid = sequence(modes, (j) => mul(1 / beads.length, total(beads.map(({ x }) => x[j]))));
    const averaged: [string, Value][] = [
      ["energy", this.#mean(model.hamiltonian).re],
      ...populations,
      ...expectationColumns(means),
    ];
    return {
      controls: {},
      normals: this.#normals,
      start: [...(chain?.start ?? [assign(beads.flatMap(variablesOf), this.#inOneState())]), notes],
      move: chain && {
        stages: [...chain.move, notes],
        count: typeof ring.equilibrium === "number" ? ring.equilibrium : MOVES * beads.length * (modes + space.size),
      },
      step,
      adaptive: {
        accuracy: model.space.names.positive(ring.accuracy ?? DEFAULT_ACCURACY, "ring.accuracy", []),
        mostSteps: MOST_STEPS,
        scales,
      },
      guard: guardOf(model, space, centroid, subtract(whole, first), 0.1 / b),
      columns: new Map([
        ...weightedColumns(chain ? sign : 1, averaged),
        ["outside", isOutside(model, space, centroid)],
        ["ring energy", whole],
      ]),
    };
  }
}
