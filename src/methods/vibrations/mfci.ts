// Mean-field configuration interaction: a sequence of ever coarser partitions of the modes. Single modes, repeated, are
// VSCF; one group of all is VCI. A last step that joins all the groups gives upper bounds.

import { hermitianEigen } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { UNSIZED_POINTS } from "../../model/basis.ts";
import { InputError } from "../../model/errors.ts";
import type { MfciStep } from "../../model/keys/vibrations.ts";
import type { Model } from "../../model/model.ts";
import type { Operator } from "../../model/operator.ts";
import type { Level } from "../../model/result.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method, Request } from "../method.ts";
import { betweenBlocks } from "./between.ts";
import { effectiveHamiltonian } from "./effective.ts";
import { eigenstateBytes, reporting } from "./eigenstates.ts";
import { configurationLabel } from "./labels.ts";
import { betweenFunctions, freeFactors, type ModalOperator } from "./modal-operator.ts";
import { buildModals, freeModals, type Modals, plainModes } from "./modals.ts";
import { contract, fieldOn, Group, type Part, productsWithin, type Stage } from "./partition.ts";
import { DEFAULT_ACCURACY, levelCount } from "./primitives.ts";
import { refined } from "./refine.ts";
import { levelsOf } from "./report.ts";
import { groupsByFrequency, groupsOf, partOf, readGroups } from "./scheme.ts";
import { costOf, lowestConfigurations } from "./truncation.ts";
import { configurationsRefusal } from "./vci.ts";

const MOST_ROUNDS = 100;
/** The change in a group's ground-state energy at which a step is self-consistent, in quanta. */
const SETTLED = 1e-9;
/** The automatic scheme keeps its last matrix, which is nearly dense, below this size. */
const MOST_AUTOMATIC = 7000;
/** Even terms couple only every second quantum, and the threshold takes this many rises to gain two. */
const STRIDE = 2;

type Work<Value> = Generator<void, Value, void>;

function firstStage(modals: Modals): Stage {
  const parts = modals.costs.map(
    (energies, mode): Part => ({ modes: [mode], energies, leading: energies.map((_, n) => [n]) }),
  );
  return { ...modals, parts };
}

class Sequence {
  readonly warnings = new Set<string>();
  readonly model: Model;
  stage: Stage;
  /** For a rotating molecule, once a last step has joined all groups. */
  between: Solved["between"];
  /** The steps so far, through which the operators of rotation are taken later. */
  readonly #taken: { groups: readonly Group[]; keeps: readonly number[] }[] = [];

  constructor(readonly modals: Modals) {
    [this.model, this.stage] = [modals.model, firstStage(modals)];
  }

  /** The step's groups, each in the field of the others, with the states that `reach` and `count` ask for. */
  *#meanFields(step: MfciStep, path: string, wanted: (group: Group) => [count: number, reach: number]): Work<Group[]> {
    const { stage } = this;
    const order = Math.min(1, step.order ?? 1);
    const groups = readGroups(this.model, stage.parts, step, path).map((limits) => new Group(stage, limits, path));
    const rounds = order === 0 || groups.length === 1 ? 1 : (step.repeat ?? MOST_ROUNDS);
    for (let round = 1, change = Infinity; round < rounds && change > SETTLED * stage.quantum; round++) {
      change = 0;
      for (const group of groups) {
        const states = yield* group.solve(fieldOn(group, groups, order), 1);
        change = Math.max(change, Math.abs(states.values[0] - (group.states?.values[0] ?? Infinity)));
        group.take(states);
      }
      if (round === MOST_ROUNDS - 1) this.warnings.add(`${path} is not self-consistent after ${MOST_ROUNDS} rounds.`);
    }
    const fields = groups.map((group) => fieldOn(group, groups, order));
    for (const [index, group] of groups.entries()) group.take(yield* group.solve(fields[index], ...wanted(group)));
    return groups;
  }

  #advance(groups: readonly Group[], keeps: readonly number[]): void {
    const old = this.stage;
    this.stage = contract(groups, keeps);
    this.#retire(groups, keeps);
    freeModals(old);
  }

  #retire(groups: readonly Group[], keeps: readonly number[]): void {
    const isNeeded = this.model.job.rotation !== undefined;
    if (isNeeded) this.#taken.push({ groups, keeps });
    for (const group of groups) group[isNeeded ? "forget" : "free"]();
  }

  /** The operator in the parts of the last step. Its factors are kept. */
  #contracted(terms: Operator): ModalOperator {
    const { space, functions } = this.modals;
    return this.#taken.slice(0, -1).reduce(
      (hamiltonian, { groups, keeps }) => {
        const next = contract(groups, keeps, { ...this.stage, hamiltonian, dipole: [] });
        for (const group of groups) group.forget();
        freeFactors(hamiltonian);
        return next.hamiltonian;
      },
      betweenFunctions(space, terms, functions),
    );
  }

  free(): void {
    for (const group of this.#taken.flatMap(({ groups }) => groups)) group.free();
  }

  /** Each part alone, in the eigenstates of its effective Hamiltonian if `isActive`. */
  #beyondMeanField(step: MfciStep, path: string, isActive: (part: number) => boolean): Group[] {
    const { model, stage } = this;
    const { parts } = stage;
    const named = step.spectators?.map((name) => partOf(model, parts, name, `${path}.spectators`));
    return readGroups(model, parts, {}, path).map((limits, active) => {
      const isFaster = (part: number): boolean => parts[part].energies[1] > 1.001 * parts[active].energies[1];
      const spectators = [...parts.keys()].filter(
        (part) => part !== active && (named?.includes(part) ?? isFaster(part)),
      );
      const group = new Group(stage, limits, path);
      if (!isActive(active)) return group;
      scope(() => {
        const { matrix, leftOut } = effectiveHamiltonian(stage, active, spectators, step.order ?? 1);
        if (!Number.isFinite(matrix.largest())) throw new InputError("A spectator's ground state is degenerate.", path);
        if (leftOut > 0) this.warnings.add(`${path} leaves out the highest states of the spectators.`);
        if (step.active && spectators.length === 0)
          this.warnings.add(`${path} has no spectator that is faster than its active group, and gives the mean field.`);
        const { values, vectors } = hermitianEigen(matrix);
        group.take({ values, errors: [], vectors: vectors.keep() });
      });
      return group;
    });
  }

  /** Makes the step's groups the parts. */
  *contract(step: MfciStep, path: string): Work<void> {
    const isHigher = (step.order ?? 1) > 1;
    let groups = yield* this.#meanFields(step, path, ({ limits }) => [1, isHigher ? Infinity : limits.keep]);
    const keeps = groups.map(({ limits }) => limits.keep);
    if (isHigher) {
      this.#advance(groups, new Array<number>(groups.length).fill(Infinity));
      groups = this.#beyondMeanField(step, path, () => true);
    }
    this.#advance(groups, keeps);
  }

  /** The levels of the step's only group, or of its active one. */
  *finish(step: MfciStep, path: string): Work<Level[]> {
    const { model } = this;
    const count = levelCount(model);
    const isActive = (members: readonly number[]): boolean =>
      step.active === undefined || members.includes(partOf(model, this.stage.parts, step.active, `${path}.active`));
    const isHigher = step.active !== undefined && (step.order ?? 1) > 1;
    let groups = yield* this.#meanFields(step, path, ({ limits }) => [
      isActive(limits.members) ? count : 1,
      isHigher ? Infinity : 0,
    ]);
    if (isHigher) {
      this.#advance(groups, new Array<number>(groups.length).fill(Infinity));
      groups = this.#beyondMeanField(step, path, (part) => isActive([part]));
    }
    const group = groups.find(({ limits }) => isActive(limits.members)) as Group;
    const { values, vectors } = group.states as NonNullable<Group["states"]>;
    const labelOf = (row: Uint16Array): string => {
      const [numbers, own] = [model.space.sizes.map(() => 0), group.numbersOf(row)];
      for (const [index, mode] of group.modes.entries()) numbers[mode] = own[index];
      return configurationLabel(model.space, numbers);
    };
    if (groups.length > 1 && this.stage.dipole.length > 0)
      this.warnings.add("Intensities need a last step that joins all groups.");
    const sizes = this.stage.parts.map(({ energies }) => energies.length);
    const dipole = groups.length === 1 ? this.stage.dipole : [];
    const blocks = [{ set: group.set, vectors, energies: values }];
    const levels = levelsOf({ model, sizes, dipole }, blocks, count, labelOf);
    this.#retire(groups, []);
    if (model.job.rotation && groups.length === 1)
      this.between = (terms) => {
        const operator = this.#contracted(terms);
        const matrix = betweenBlocks(operator, sizes, blocks, count);
        freeFactors(operator);
        return matrix;
      };
    return levels;
  }
}

const allModes = ({ space }: Model): string[] => space.modes.map(({ name }) => name);

function* givenLevels(model: Model, given: readonly MfciStep[]): Pieces<Solved> {
  const last = given[given.length - 1];
  const joinsAll = groupsOf(last).some(({ modes }) => modes.length === model.space.modes.length);
  const steps = last.active !== undefined || joinsAll ? given : [...given, { groups: [allModes(model)] }];
  const early = steps.slice(0, -1).findIndex(({ active }) => active !== undefined);
  if (early >= 0) throw new InputError('Only the last step can have an "active" mode.', `mfci.steps.${early}.active`);
  const plain = plainModes(model, "basis");
  const probe = buildModals(model, plain, () => 2);
  const limits = readGroups(model, firstStage(probe).parts, steps[0], "mfci.steps.0");
  const modals = buildModals(model, plain, (mode) => {
    const { quanta, energy } = limits.find(({ members }) => members.includes(mode)) ?? limits[0];
    const highest = Math.min(quanta, Math.ceil(((plain[mode] ? 1 : 2) * energy) / probe.costs[mode][1]) || 0);
    return highest < Infinity ? Math.max(2, highest + 1) : Math.max(UNSIZED_POINTS, model.space.sizes[mode]);
  });
  const sequence = new Sequence(modals);
  for (const [index, step] of steps.slice(0, -1).entries())
    yield* reporting(index / steps.length, sequence.contract(step, `mfci.steps.${index}`));
  const levels = yield* reporting(
    1 - 1 / steps.length,
    sequence.finish(steps[steps.length - 1], `mfci.steps.${given.length - 1}`),
  );
  return { findings: { levels, warnings: [...sequence.warnings] }, between: sequence.between };
}

/** Groups of neighbouring frequencies and then all together, with one rising threshold on the energy. */
function* automaticLevels(model: Model, { tolerance }: Request): Pieces<Solved> {
  const [count, names, plain] = [levelCount(model), allModes(model), plainModes(model, "fitting")];
  const probe = buildModals(model, plain, () => count + 1);
  const frequencies = probe.costs.map((costs) => costs[1] ?? 0);
  const fastest = Math.max(...frequencies) || probe.quantum;
  const highest = costOf(probe.costs, lowestConfigurations(probe.costs, count).at(-1) as Uint16Array);
  const groups = groupsByFrequency(frequencies).map((modes) => modes.map((mode) => names[mode]));
  let last: Sequence | undefined;
  function* rung(index: number) {
    // Each step lets in another quantum of every mode.
    const energy = highest + 1.03 * (index + 1) * fastest;
    const wider = energy + fastest;
    const modals = buildModals(
      model,
      plain,
      (mode) => 2 + Math.ceil(((plain[mode] ? 1 : 2) * wider) / frequencies[mode]),
    );
    const sequence = new Sequence(modals);
    const step = { groups, energy: wider, keep: energy };
    const fits = (parts: readonly Part[], most: number): boolean =>
      (productsWithin(parts, { energy: most, quanta: Infinity })?.length ?? Infinity) <= MOST_AUTOMATIC * parts.length;
    const { parts } = sequence.stage;
    const pieces = readGroups(model, parts, step, "method").map(({ members }) => members.map((part) => parts[part]));
    if (index > 60 || !pieces.every((piece) => fits(piece, wider))) return undefined;
    yield* reporting(index / (index + 4), sequence.contract(step, "The first step"));
    if (!fits(sequence.stage.parts, energy)) return undefined;
    const levels = yield* reporting(index / (index + 4), sequence.finish({ groups: [names], energy }, "method"));
    freeModals(sequence.stage);
    last?.free();
    last = sequence;
    return { levels };
  }
  const findings = yield* refined(rung, tolerance ?? DEFAULT_ACCURACY * probe.quantum, STRIDE);
  if (!findings)
    throw new InputError('This model is too large for mfci without "mfci.steps"; vci can treat it.', "method");
  return { findings, between: last?.between };
}

function search(model: Model, request: Request): Pieces<Solved> {
  const steps = request.tolerance === undefined ? model.job.mfci?.steps : undefined;
  return steps ? givenLevels(model, steps) : automaticLevels(model, request);
}

export const mfci: Method = {
  refuses: configurationsRefusal,
  memory: (model) => eigenstateBytes(levelCount(model), levelCount(model)),
  search,
  start: (model, request) => new PiecewiseSolver(search(model, request)),
};
