// An operator as the Hartree kernels read it. All is built in typed arrays, in time linear in the number of terms.

import { type Complex, ONE, plus, times, ZERO } from "../../../bindings/complex.ts";
import { type ActiveLists, ActiveTerms, MODE, type Offsets, type SlopeRequest } from "../../../bindings/hartree.ts";
import { scope } from "../../../bindings/memory.ts";
import type { Factor } from "../../../bindings/plan.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { type Formula, valueAt } from "../../model/formula.ts";
import { denseMatrix } from "../../model/matrices.ts";
import { clocksOf, type Operator } from "../../model/operator.ts";
import type { Space } from "../../model/space.ts";
import { Numbering } from "../../tensor/cover.ts";
import { excitationSets } from "./excitations.ts";

/** The numbers 0 to keys.length - 1 in the order of their keys, and where each key's begin. */
function sortedByKey(keys: Int32Array, keyCount: number): { order: Int32Array; first: Int32Array } {
  const first = new Int32Array(keyCount + 1);
  for (const key of keys) first[key + 1]++;
  for (let key = 0; key < keyCount; key++) first[key + 1] += first[key];
  const [next, order] = [first.slice(), new Int32Array(keys.length)];
  for (let index = 0; index < keys.length; index++) order[next[keys[index]]++] = index;
  return { order, first };
}

/** The terms must have factors. */
function activeLists(space: Space, terms: Operator, clocks: readonly Formula[], offsets: Offsets): ActiveLists {
  const termFirstSlot = new Int32Array(terms.length + 1);
  for (const [term, { factors }] of terms.entries()) termFirstSlot[term + 1] = termFirstSlot[term] + factors.length;
  // An entry is one factor of one term.
  const [termOf, modeOf, matrixOf, termSlots] = [0, 1, 2, 3].map(() => new Int32Array(termFirstSlot[terms.length]));
  const matrices = new Numbering<Factor>();
  const coefficients = new Float64Array(2 * terms.length);
  terms.forEach(({ coefficient, factors }, term) => {
    [coefficients[2 * term], coefficients[2 * term + 1]] = [coefficient.re, coefficient.im];
    factors.forEach((factor, index) => {
      const entry = termFirstSlot[term] + index;
      [termOf[entry], modeOf[entry], matrixOf[entry]] = [term, factor.mode, matrices.of(space.matrix(factor))];
    });
  });
  const { order, first } = sortedByKey(modeOf, space.modes.length);
  const [modes, slotMatrix] = [new Int32Array(MODE.words * (space.modes.length + 1)), new Int32Array(order.length)];
  const slotOfMatrix = new Int32Array(matrices.keys.length).fill(-1);
  let [touched, slots, covariances] = [0, 0, 0];
  space.modes.forEach(({ basis }, mode) => {
    if (first[mode] === first[mode + 1]) return;
    const start = slots;
    const number = (coupled: boolean): number => {
      for (let at = first[mode]; at < first[mode + 1]; at++) {
        const [entry, matrix] = [order[at], matrixOf[order[at]]];
        if (terms[termOf[entry]].factors.length > 1 !== coupled) continue;
        if (slotOfMatrix[matrix] < start) {
          slotMatrix[slots] = matrix;
          slotOfMatrix[matrix] = slots++;
        }
        termSlots[entry] = slotOfMatrix[matrix];
      }
      return slots - start;
    };
    const coupled = number(true);
    number(false);
    modes.set([offsets.starts[mode], basis.size, start, coupled, covariances], MODE.words * touched++);
    covariances += coupled * coupled;
  });
  modes.set([0, 0, slots, 0, covariances], MODE.words * touched);
  const uses = sortedByKey(termSlots, slots);
  const clockNumbers = new Map(clocks.map((clock, index) => [clock, index]));
  const values = (factor: Factor): Tensor =>
    factor.kind === "diagonal"
      ? factor.values.reshape(factor.values.size)
      : scope(() => denseMatrix(factor).transpose().keep());
  return {
    modes: modes.subarray(0, MODE.words * (touched + 1)),
    matrices: matrices.keys.map(values),
    slotMatrix: slotMatrix.subarray(0, slots),
    slotFirstUse: uses.first,
    uses: uses.order.map((entry) => termOf[entry]),
    termFirstSlot,
    termSlots,
    termClock: new Int32Array(terms.length).map((_, term) => clockNumbers.get(terms[term].clock as Formula) ?? -1),
    coefficients,
  };
}

export class HartreeOperator {
  readonly clocks: readonly Formula[];
  /** Whether `slope` can give the residual. */
  readonly hasResidual: boolean;
  readonly #constants: Operator;
  readonly #terms: ActiveTerms;

  constructor(space: Space, operator: Operator, offsets: Offsets, wantsResidual = false) {
    const terms = operator.filter(({ factors }) => factors.length > 0);
    this.clocks = clocksOf(operator);
    this.#constants = operator.filter(({ factors }) => factors.length === 0);
    const lists = activeLists(space, terms, this.clocks, offsets);
    const sets = wantsResidual ? excitationSets(lists) : undefined;
    this.hasResidual = sets !== undefined;
    this.#terms = new ActiveTerms(lists, sets);
  }

  slope(time: number, y: Tensor, request: Omit<SlopeRequest, "clocks"> = {}): ReturnType<ActiveTerms["slope"]> {
    const clocks = this.clocks.map((clock) => valueAt(clock, time));
    const slope = this.#terms.slope(y, { ...request, clocks });
    const constant = this.#constants.reduce<Complex>(
      (sum, { coefficient, clock }) => plus(sum, times(coefficient, clock ? clocks[this.clocks.indexOf(clock)] : ONE)),
      ZERO,
    );
    return { ...slope, mean: plus(slope.mean, constant) };
  }
}
