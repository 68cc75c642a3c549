// The particles in one number of orbitals, or on the pair's full grid: their equations, and the search for their start.

import type { Shell } from "../../../bindings/fock.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { sum } from "../../model/lists.ts";
import type { Davidson } from "../eigen/davidson.ts";
import { type Dynamics, type Parts, phaseSlope } from "./dynamics.ts";
import { OrbitalDynamics } from "./equations.ts";
import { guideOf } from "./guide.ts";
import { CUT_MARGIN } from "./ladder.ts";
import { onPairGrid, PairDynamics } from "./pair.ts";
import { pairSearch } from "./pair-levels.ts";
import type { Plan } from "./plan.ts";
import {
  advanceSearch,
  beginSearch,
  cutError,
  energiesOf,
  lowestOf,
  type Problem,
  resumeSearch,
  type Search,
} from "./search.ts";
import { Layout, type State } from "./sectors.ts";
import type { Scheme } from "./size.ts";
import { relaxedShells, startOf } from "./start.ts";
import { lossyOf } from "./system.ts";

/** Parts of a level spacing. A state's error is the root of its energy's, and a derivative magnifies it. */
const GOALS = { levels: 1e-14, start: 1e-17, derivative: 1e-22 };

/** A ground state, or the lowest of several. */
export interface Ground {
  state: State;
  energies: number[];
  /** What the energies might still have fallen by. */
  remaining: number;
  converged: boolean;
  /** What the configurations that were left out might have gained. */
  cut: number;
}

/** All that finding the starts changes. */
export interface Preparation {
  /** One for each variant that is done. */
  grounds: Ground[];
  /** That of the job itself, once it is done; until then, that of the pass before. */
  solved?: Search;
  search?: Search;
}

/** It keeps its tensors until `free`. */
export class Pass {
  /** One for each variant. */
  readonly runs: Dynamics[];
  readonly #layout: Layout;
  /** Of the particles that start in their ground state, if there are any. */
  readonly #relaxed: Layout | undefined;
  readonly #onGrid: boolean;
  readonly #time: number;
  readonly #states: number;
  #pair: Davidson | undefined;

  /** `shells` of the pair's grid are those that hold its start. */
  constructor(
    readonly plan: Plan,
    readonly scheme: Scheme,
    readonly shells: Shell[],
    regularisation: number,
  ) {
    const { system, variants } = plan;
    const { task } = system;
    const { basis, mixed } = scheme;
    const relaxed = task.kind === "propagate" ? relaxedShells(system, shells) : shells;
    const searched = sum(relaxed.map(({ particles }) => particles));
    this.#time = task.kind === "propagate" ? task.from : 0;
    this.#states = task.kind === "levels" ? task.count : 1;
    this.#onGrid = basis === "pair" && searched === 2;
    this.#layout = new Layout(shells, { lossy: mixed && basis !== "pair" ? lossyOf(system) : undefined });
    if (searched > 0 && !this.#onGrid) this.#relaxed = new Layout(relaxed, { states: this.#states });
    this.runs = variants.map((variant) =>
      basis === "pair"
        ? new PairDynamics(variant.system)
        : new OrbitalDynamics(variant.system, this.#layout, regularisation, basis === "fixed"),
    );
  }

  get #goal(): number {
    const { variants, system } = this.plan;
    if (variants.some(({ before }) => before !== variants[0].before)) return GOALS.derivative;
    return system.task.kind === "propagate" ? GOALS.start : GOALS.levels;
  }

  /** One piece of the searches. True when all are done. */
  prepare(data: Preparation): boolean {
    const { grounds } = data;
    const { variants } = this.plan;
    if ((!this.#relaxed && !this.#onGrid) || grounds.length === variants.length) return true;
    const same = grounds.length > 0 && variants[grounds.length].before === variants[0].before;
    const ground = same ? grounds[0] : this.#relaxed ? this.#inOrbitals(data, this.#relaxed) : this.#onFullGrid(data);
    if (ground) grounds.push(ground);
    return false;
  }

  #inOrbitals(data: Preparation, layout: Layout): Ground | undefined {
    const index = data.grounds.length;
    const system = this.plan.variants[index].before;
    const problem: Problem = {
      system,
      layout,
      time: this.#time,
      goal: this.#goal,
      frozen: this.scheme.basis === "fixed",
    };
    if (data.search) advanceSearch(problem, data.search);
    else if (index > 0 && data.solved) data.search = resumeSearch(problem, data.solved);
    else data.search = beginSearch(problem, problem.frozen ? undefined : data.solved);
    const { search } = data;
    if (!search.done) return undefined;
    data.search = undefined;
    if (index === 0) data.solved = { ...search, steps: [], line: undefined };
    const [, ...orbitals] = search.point.parts;
    const { remaining, converged } = search;
    return {
      state: { orbitals, blocks: [lowestOf(search)] },
      energies: energiesOf(search),
      remaining,
      converged,
      cut: cutError(problem, search, CUT_MARGIN),
    };
  }

  #pairSearch({ grounds }: Preparation): Davidson {
    this.#pair ??= pairSearch(
      new PairDynamics(this.plan.variants[grounds.length].before),
      this.#time,
      this.#states,
      this.#goal,
    );
    return this.#pair;
  }

  #onFullGrid(data: Preparation): Ground | undefined {
    const search = this.#pairSearch(data);
    if (!search.step()) return undefined;
    const { points } = this.plan.system;
    const state = { orbitals: [], blocks: [search.vectors(1).reshape(points, points)] };
    const [energies, errors] = [search.values, search.errors].map((values) => values.slice(0, this.#states));
    search.free();
    this.#pair = undefined;
    return { state, energies, remaining: Math.max(...errors), converged: true, cut: 0 };
  }

  /** The first state of each variant. */
  starts({ grounds }: Preparation): Parts[] {
    const { system, variants } = this.plan;
    const [{ shape }, ...lower] = this.#layout.sectors;
    const guides =
      system.task.kind === "propagate" && !this.#onGrid
        ? system.species.map((_, species) => guideOf(variants[0].before, species, this.#time))
        : undefined;
    return this.runs.map((run, index) => {
      const ground = grounds[index]?.state;
      const state = guides ? startOf(variants[index].before, this.shells, guides, ground) : ground;
      if (run instanceof PairDynamics)
        return run.partsOf(this.#onGrid ? state.blocks[0] : onPairGrid(this.#layout, state));
      const orbitals = state.orbitals.map((rows) => rows.copy(2));
      const blocks = [
        state.blocks[0].copy(2).reshape(...shape),
        ...lower.map((sector) => Tensor.zeros(sector.shape, 2)),
      ];
      return [phaseSlope(), ...orbitals, ...blocks];
    });
  }

  carry(carry: Carry, data: Preparation): void {
    if (carry("on the grid", this.#pair !== undefined)) this.#pairSearch(data).carry(carry.part("pair"));
  }

  free(): void {
    this.#layout.free();
    this.#relaxed?.free();
  }
}
