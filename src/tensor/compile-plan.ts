// From a sum of products on the legs of one tensor to a plan with few matrix products. Leg by leg, products that
// begin alike share their beginning, and those that end alike are summed before they go on.

import { type Complex, ONE } from "../../bindings/complex.ts";
import { IDENTITY, NO_CLOCK, type Part, Plan, type PlanLayout, type Step } from "../../bindings/plan.ts";
import { cover, Numbering } from "./cover.ts";

export interface Entry {
  coefficient: Complex;
  clock: number;
  /** A factor's number for each leg, or IDENTITY. */
  factors: readonly number[];
  /** Which of several results it adds to; the first if not given. */
  output?: number;
}

interface PlanShape {
  /** Two or more. */
  legs: number;
  outputs?: number;
  /** The likely size of each leg. With it, the cheaper of two orders of the legs is taken. */
  sizes?: readonly number[];
  /** How many fields add to the first output. */
  fields?: number;
  /** Fourier factors can be summed only with each other. */
  isFourier?: (leg: number, factor: number) => boolean;
}

interface Register {
  whole: boolean;
  feeds: Map<string, Feed>;
  /** Steps that have yet to read it. */
  readers: number;
  id: number;
  number?: number;
}

interface Feed {
  source: Register;
  leg: number;
  parts: Part[];
}

/** The factors from one leg on, and the output. */
interface Tail {
  id: number;
  factor: number;
  rest?: Tail;
  output: number;
  trivial: boolean;
}

interface Pending {
  register: Register;
  tail: Tail;
  coefficient: Complex;
  clock: number;
}

function tailsOf(entries: readonly Entry[], order: readonly number[]): Tail[] {
  const numbers = new Numbering<string>();
  const known: Tail[] = [];
  const shared = (key: string, tail: Omit<Tail, "id">): Tail => {
    const id = numbers.of(key);
    known[id] ??= { ...tail, id };
    return known[id];
  };
  return entries.map(({ factors, output = 0 }) =>
    order
      .map((leg) => factors[leg])
      .reduceRight(
        (rest, factor) =>
          shared(`${factor} ${rest.id}`, { factor, rest, output, trivial: rest.trivial && factor === IDENTITY }),
        shared(String(output), { factor: IDENTITY, output, trivial: true }),
      ),
  );
}

export function compilePlan(entries: readonly Entry[], shape: PlanShape): Plan {
  const { legs, sizes } = shape;
  const order = Array.from({ length: legs }, (_, leg) => leg);
  // Leg 0 must come first, but the others may go in either direction.
  const orders = sizes && legs > 2 ? [order, [0, ...order.slice(1).reverse()]] : [order];
  const cost = ({ steps }: PlanLayout): number =>
    steps.reduce(
      (sum, step) => sum + (step.parts.some((part) => part.factor !== IDENTITY) ? (sizes?.[step.leg] ?? 1) : 1),
      0,
    );
  return new Plan(
    orders
      .map((each) => layOut(entries, shape, each))
      .reduce((best, layout) => (cost(layout) < cost(best) ? layout : best)),
  );
}

function layOut(
  entries: readonly Entry[],
  { legs, outputs = 1, fields = 0, isFourier }: PlanShape,
  order: readonly number[],
): PlanLayout {
  let count = 0;
  const register = (whole: boolean): Register => ({ whole, feeds: new Map(), readers: 0, id: count++ });
  const feed = (target: Register, source: Register, leg: number, part: Part): void => {
    const family = leg === legs ? part.factor : part.factor !== IDENTITY && isFourier?.(leg, part.factor) === true;
    const key = `${source.id} ${leg} ${family}`;
    if (target.feeds.get(key)?.parts.push(part)) return;
    target.feeds.set(key, { source, leg, parts: [part] });
    source.readers++;
  };
  const input = register(true);
  const results = Array.from({ length: outputs }, () => register(false));
  let pending = tailsOf(entries, order).map(
    (tail, index): Pending => ({
      register: input,
      tail,
      coefficient: entries[index].coefficient,
      clock: entries[index].clock,
    }),
  );
  for (const leg of order) {
    const absorb = (target: Register, { register: source, tail, coefficient, clock }: Pending): void =>
      feed(target, source, leg, { coefficient, clock, factor: tail.factor });
    const restOf = (item: Pending): Tail => item.tail.rest as Tail;
    // Outputs are slab registers, which leg 0 cannot write.
    const ends = (item: Pending): boolean => leg > 0 && restOf(item).trivial;
    for (const item of pending.filter(ends)) absorb(results[item.tail.output], item);
    const groups = cover(
      pending.filter((item) => !ends(item)),
      (item) => `${item.register.id} ${item.tail.factor}`,
      (item) => restOf(item).id,
    );
    pending = groups.flatMap(({ summed, items }) => {
      const [first] = items;
      const target = summed || first.tail.factor !== IDENTITY ? register(leg === 0) : first.register;
      if (summed) {
        for (const item of items) absorb(target, item);
        return [{ register: target, tail: restOf(first), coefficient: ONE, clock: NO_CLOCK }];
      }
      if (target !== first.register) absorb(target, { ...first, coefficient: ONE, clock: NO_CLOCK });
      return items.map((item) => ({ ...item, register: target, tail: restOf(item) }));
    });
  }
  for (let field = 0; field < fields; field++)
    feed(results[0], input, legs, { coefficient: ONE, clock: NO_CLOCK, factor: field });
  for (const result of results)
    if (result.feeds.size === 0)
      feed(result, input, 1, { coefficient: { re: 0, im: 0 }, clock: NO_CLOCK, factor: IDENTITY });
  return schedule(input, results, legs);
}

/** Orders the steps depth first, and reuses a slab register once it has been read for the last time. */
function schedule(input: Register, results: readonly Register[], legs: number): PlanLayout {
  const order: { target: Register; feed: Feed; opens: boolean; closes: boolean }[] = [];
  const spare: number[] = [];
  let [wholeRegisters, slabRegisters] = [1, results.length];
  const isScalar = (feed: Feed): number => Number(feed.parts.every((part) => part.factor === IDENTITY));
  const fill = (target: Register): void => {
    // A matrix product can overwrite its target, where a scalar step would have to clear it first.
    [...target.feeds.values()]
      .sort((a, b) => isScalar(a) - isScalar(b))
      .forEach((feed, index) => {
        if (feed.source.number === undefined) fill(feed.source);
        target.number ??= target.whole ? wholeRegisters++ : (spare.pop() ?? slabRegisters++);
        order.push({ target, feed, opens: index === 0, closes: index === target.feeds.size - 1 });
        if (--feed.source.readers === 0 && !feed.source.whole) spare.push(feed.source.number as number);
      });
  };
  input.number = 0;
  results.forEach((result, index) => {
    result.number = index;
    fill(result);
  });
  const numberOf = ({ whole, number = 0 }: Register): number => (whole ? number : wholeRegisters + number);
  const steps = order
    .sort((a, b) => Number(b.target.whole) - Number(a.target.whole))
    .map(
      ({ target, feed, opens, closes }): Step => ({
        source: numberOf(feed.source),
        target: numberOf(target),
        leg: feed.leg,
        parts: feed.parts,
        opens,
        closes,
      }),
    );
  return { legs, wholeRegisters, slabRegisters, outputs: results.length, steps };
}
