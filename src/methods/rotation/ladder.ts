// The levels and lines of every J, from one set of J = 0 states.

import { scope } from "../../../bindings/memory.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { LineState, SeriesReport } from "../../model/keys/rotation.ts";
import { AXES, dot, eigen, mapEigenvalues } from "../../model/molecule/geometry.ts";
import { PAIRS } from "../../model/molecule/watson.ts";
import type { Findings, Level } from "../../model/result.ts";
import type { Pieces } from "../eigen/solver.ts";
import { type Manifold, originsOf, type Vibrations } from "./hamiltonian.ts";
import { lineListOf, type Side, type Strength, strengthsBetween } from "./lines.ts";
import { perturbedLevels } from "./perturbation.ts";
import { Rotor } from "./rotor.ts";
import type { RotationSettings, Source } from "./settings.ts";
import { type Multiplet, pointGroupOf, Species, spinCharacters } from "./species.ts";
import { variationalLevels } from "./variational.ts";

/** The parts of a level's error: of the J = 0 states, of their number, and of the series or the eigensolver. */
export interface Doubts {
  basis: number;
  states: number;
  series: number;
}

/** All that the climb has found: plain data, and the vectors of the last J. */
interface Found {
  J: number;
  levels: (Level & { doubts: Doubts })[];
  series: SeriesReport[];
  diverging: number[];
  impure: number[];
  states: LineState[];
  strengths: Strength[];
  /** The characters over the dimension, by the name of the species. */
  ratios: Map<string, number[]>;
  last?: Omit<Side, "rotor">;
}

/** Moments of inertia that differ by less are equal. */
const ROUND = 1e-5;

const list = (values: readonly number[]): string =>
  values.length > 3 ? `${values[0]} and ${values.length - 1} more` : values.join(", ");

/** It keeps its tensors until `free`. */
export class Ladder {
  readonly #found: Found;
  readonly #origins: number[];
  /** By `PAIRS`: mu at equilibrium, and its mean in the first band. */
  readonly #equilibrium: number[];
  readonly #mean: number[];
  /** Whether the top has Ka, and Kc. */
  readonly #has: boolean[];
  readonly #species: Species | undefined;
  readonly #spins: number[] | undefined;

  constructor(
    readonly source: Source,
    readonly settings: RotationSettings,
    readonly vibrations: Vibrations,
    /** The J = 0 levels are the lowest of the basis, which has no others. */
    readonly complete: boolean,
  ) {
    const { bands, order, lines } = settings;
    const { rotor, modes } = source.molecule;
    const inverse = mapEigenvalues(rotor?.inertia ?? [], (moment) => 1 / moment);
    const [c, b, a] = eigen(inverse).values;
    const count = vibrations.levels.length;
    this.#origins = originsOf(vibrations);
    this.#equilibrium = PAIRS.map(([i, j]) => inverse[i][j]);
    this.#mean = vibrations.mu.map((matrix) => matrix.at(0).re);
    this.#has = [a - b > ROUND * a, b - c > ROUND * a];
    const group = vibrations.coordinates.length > 0 ? pointGroupOf(source) : undefined;
    const states = order === undefined ? { from: 0, to: count - 1 } : bands;
    this.#species = group && modes && new Species(group, modes, vibrations, states);
    this.#spins = lines && group && spinCharacters(source, group);
    this.#found = {
      J: settings.J.from,
      levels: [],
      series: [],
      diverging: [],
      impure: [],
      states: [],
      strengths: [],
      ratios: new Map(),
    };
  }

  get fraction(): number {
    const { from, to } = this.settings.J;
    const done = (this.#found.J - from) / (to + 1 - from);
    return done * done * done;
  }

  carry(carry: Carry): void {
    carry.into("found", this.#found);
  }

  *#solve(rotor: Rotor): Pieces<Manifold> {
    const { bands, order, count = Infinity } = this.settings;
    const end = Math.min(count, (bands.to + 1) * rotor.size);
    if (order === undefined) return yield* variationalLevels(this.vibrations, rotor, bands.from * rotor.size, end);
    const manifold = yield* perturbedLevels(this.vibrations, rotor, { bands, order, equilibrium: this.#equilibrium });
    if (manifold.series) return manifold;
    throw new InputError(
      `The series overflows at J = ${rotor.J}. Lower its order, or leave that out.`,
      "rotation.order",
    );
  }

  /** For each level, its leading band and rigid-rotor state, and its errors. */
  #describe({ J, size }: Rotor, { energies, errors, orders }: Manifold) {
    const origins = this.#origins;
    const beyond = this.settings.bands.to + 1;
    // The states that are missing are taken to matter as much as the last third of those that are there.
    const outer = this.complete ? Infinity : beyond + Math.floor((2 * (origins.length - beyond)) / 3);
    return scope(() => {
      const whole = orders.slice(0, 3).reduce((sum, part) => sum.add(part), orders[0].copy().scale(0));
      return energies.map((energy, level) =>
        scope(() => {
          const leading = orders[0].slice(2, level, 1);
          const weights = leading.weights(0);
          const band = weights.indexOf(Math.max(...weights));
          const turns = leading.slice(0, band, 1).weights(1);
          const tau = turns.indexOf(Math.max(...turns));
          const shares = whole.slice(2, level, 1).weights(0);
          const rise = origins.map((origin, state) =>
            state < outer ? 0 : Math.abs(origin - Math.min(energy, origins[band])),
          );
          const basis = dot(
            weights,
            this.vibrations.levels.map(({ error = 0 }) => error),
          );
          return {
            band: this.vibrations.levels[band],
            K: { ...(this.#has[0] && { Ka: (tau + 1) >> 1 }), ...(this.#has[1] && { Kc: J - (tau >> 1) }) },
            doubts: { basis, states: size > 1 ? dot(shares, rise) : 0, series: errors[level] },
          };
        }),
      );
    });
  }

  #allows = (first: string, second: string): boolean => {
    const [own, other] = [first, second].map((name) => this.#found.ratios.get(name) ?? []);
    // A dipole in space is unchanged by permutations, and changes its sign under inversion.
    return (this.#species?.group.operations ?? []).every(({ sign }, at) => Math.abs(own[at] - sign * other[at]) < 0.05);
  };

  #addLines(
    rotor: Rotor,
    manifold: Manifold,
    multiplets: Multiplet[],
    named: (level: number) => Pick<LineState, "band">,
  ): void {
    const found = this.#found;
    const numbers = new Map<string, number>();
    const states = multiplets.flatMap(({ members, dimension, name, ratios }) => {
      const spinWeight = Math.round(dimension * dot(this.#spins ?? [], ratios));
      numbers.set(name, 1 + (numbers.get(name) ?? 0));
      if (spinWeight === 0 || members.length < dimension) return [];
      found.ratios.set(name, ratios);
      const energy = members.reduce((sum, level) => sum + manifold.energies[level], 0) / dimension;
      const state = {
        energy,
        J: rotor.J,
        weight: rotor.size * spinWeight,
        symmetry: name,
        number: numbers.get(name) ?? 1,
      };
      return { index: found.states.push({ ...state, ...named(members[0]) }) - 1, name, members, spinWeight };
    });
    const side = { rotor, orders: manifold.orders, states };
    const below = found.last && { ...found.last, rotor: new Rotor(rotor.J - 1, this.#mean) };
    for (const from of below ? [below, side] : [side])
      for (const strength of strengthsBetween(
        this.vibrations.dipole,
        from,
        side,
        this.settings.lines?.order ?? 0,
        this.#allows,
      ))
        found.strengths.push(strength);
    for (const used of below ? [below.rotor, ...below.orders] : []) used.free();
    found.last = { orders: side.orders, states };
  }

  /** The next J. */
  *climb(): Pieces<void> {
    const found = this.#found;
    const { J } = found;
    const rotor = scope(() => new Rotor(J, this.#mean));
    const manifold = yield* this.#solve(rotor);
    const multiplets = this.#species?.classify(rotor, manifold);
    if (this.#species && !multiplets) found.impure.push(J);
    if (this.settings.lines && !multiplets)
      throw new InputError(
        `The levels of J = ${J} lack the symmetry ${this.#species?.group.name} of the geometry, so they have no spin weights. Check the potential, and converge the J = 0 states.`,
        "rotation.lines",
      );
    const described = this.#describe(rotor, manifold);
    const leaders = new Map(multiplets?.flatMap((multiplet) => multiplet.members.map((level) => [level, multiplet])));
    manifold.energies.forEach((energy, level) => {
      const { band, K, doubts } = described[level];
      const symmetry = this.#species?.group.name === "C1" ? undefined : leaders.get(level)?.name;
      const turning = J > 0 && Object.keys(K).length > 0 ? `; ${J}(${Object.values(K).join(",")})` : "";
      found.levels.push({
        energy: energy + this.vibrations.levels[0].energy,
        label: band.label + turning,
        J,
        ...(symmetry && { symmetry }),
        doubts,
      });
    });
    if (manifold.series && J > 0) found.series.push({ J, terms: manifold.series.terms });
    if (manifold.series?.diverges) found.diverging.push(J);
    if (this.settings.lines && multiplets)
      scope(() =>
        this.#addLines(rotor, manifold, multiplets, (level) => ({
          band: described[level].band.label,
          ...described[level].K,
        })),
      );
    else for (const part of manifold.orders) part.free();
    rotor.free();
    found.J++;
  }

  /** Once every J is done. */
  findings(): Omit<Findings, "levels"> & Pick<Found, "levels" | "diverging"> {
    const { levels, series, diverging, impure, states, strengths } = this.#found;
    const { bands, order, lines, J } = this.settings;
    const [origins, group] = [this.#origins, this.#species?.group];
    const gaps = [bands.from, bands.to + 1].map((edge) => origins[edge] - origins[edge - 1]).filter((gap) => gap >= 0);
    const warnings: string[] = [];
    if (diverging.length > 0)
      warnings.push(
        `The perturbation series diverges at J = ${list(diverging)}: its terms have begun to grow, so those levels may be far off. Widen the polyad ("bands"), or leave out "order" for variational levels.`,
      );
    if (impure.length > 0)
      warnings.push(
        `The levels of J = ${list(impure)} lack the symmetry ${group?.name} of the geometry, and have no species.`,
      );
    if (origins.length === bands.to + 1 && !this.complete && J.to > 0)
      warnings.push('There are no "states" beyond the bands, so the errors leave out the coupling to those.');
    const mean = AXES.map((a) =>
      AXES.map((b) => this.#mean[PAIRS.findIndex(([i, j]) => i === Math.min(a, b) && j === Math.max(a, b))] / 2),
    );
    const spectrum =
      lines &&
      lineListOf(lines, states, strengths, {
        constants: eigen(mean).values.reverse(),
        spinWeight: Math.max(...(this.#spins ?? [])),
        origins,
        bands: bands.to + 1,
        highestJ: J.to,
      });
    const smallest = gaps.length > 0 && { smallestDenominator: Math.min(...gaps) };
    return {
      levels,
      diverging,
      rotation: {
        states: origins.length,
        ...(group && { pointGroup: group.name }),
        ...(order !== undefined && { perturbation: { order, ...smallest, series } }),
      },
      ...(spectrum && { lineList: spectrum.lineList }),
      warnings: [...warnings, ...(spectrum?.warnings ?? [])],
    };
  }

  free(): void {
    for (const used of [this.#species, ...(this.#found.last?.orders ?? [])]) used?.free();
  }
}
