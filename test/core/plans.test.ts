import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fourierTable } from "../../bindings/dvr.ts";
import { apply, contract, FactorTable, IDENTITY, NO_CLOCK } from "../../bindings/plan.ts";
import { compilePlan } from "../../src/tensor/compile-plan.ts";
import { cover } from "../../src/tensor/cover.ts";
import * as dense from "./dense.ts";
import { distance, forAll, fromTensor, planes, range, toTensor } from "./dense.ts";

const FACTORS = 4;
const asComplex = ([re, im]) => ({ re, im });

/** A factor as the kernel takes it, and as a dense matrix. */
function randomFactor(kind, n, planes, random) {
  if (kind === "diagonal") {
    const values = random.tensor([n], planes);
    const matrix = dense.diagonal(range(n).map((i) => dense.entry(values, i)));
    return { factor: { kind, values: toTensor(values, planes) }, matrix };
  }
  if (kind === "fourier") {
    // A real circulant matrix; the spectrum of a symmetric one is real.
    const symmetric = random.chance();
    const line = range(n).map(() => random.real() / Math.sqrt(n));
    const column = line.map((x, j) => (symmetric ? x + line[(n - j) % n] : x));
    const matrix = dense.matrixOf(n, n, (i, j) => column[(i - j + n) % n]);
    const transform = dense.matrixOf(n, n, (k, j) => [Math.cos, Math.sin].map((f) => f((-2 * Math.PI * j * k) / n)));
    const values = dense.times(
      transform,
      dense.tabulate([n], (j) => column[j]),
    );
    return { factor: { kind, values: toTensor(values, symmetric ? 1 : 2), table: fourierTable(n) }, matrix };
  }
  const filled = {
    dense: () => true,
    banded: (i, j) => Math.abs(i - j) === 1,
    single: (i, j) => i === 0 && j === n - 1,
  };
  const size = kind === "dense" ? 1 / Math.sqrt(n) : 1;
  const matrix = dense.matrixOf(n, n, (i, j) => (filled[kind](i, j) ? random.number(planes).map((x) => x * size) : 0));
  return { factor: { kind: "matrix", values: toTensor(matrix, planes) }, matrix };
}

function randomLeg(n, mostPlanes, withFourier, random) {
  if (random.chance(0.3)) {
    const planes = random.whole(1, mostPlanes);
    const stack = dense.scaled(random.tensor([FACTORS, n, n], planes), 1 / Math.sqrt(n));
    const matrices = range(FACTORS).map((k) => dense.tabulate([n, n], (at) => dense.entry(stack, k * n * n + at)));
    return { factors: toTensor(stack, planes), matrices, kinds: [] };
  }
  const choices = ["diagonal", "dense", "banded", "single", ...(withFourier ? ["fourier"] : [])];
  const kinds = range(FACTORS).map(() => random.pick(choices));
  const made = kinds.map((kind) => randomFactor(kind, n, random.whole(1, mostPlanes), random));
  return {
    factors: new FactorTable(made.map(({ factor }) => factor)),
    matrices: made.map(({ matrix }) => matrix),
    kinds,
  };
}

/** A random sum of products with no factor on the leg `open`, and its action on a dense tensor. */
function randomOperator({ shape, planes, single, terms, open, outputs = 1, fields = [] }, random) {
  const withFourier = !single && random.chance();
  const legs = shape.map((n) => randomLeg(n, planes, withFourier, random));
  const number = () => random.number(random.whole(1, planes));
  const clocks = [number(), number()];
  const [idle, variety] = [random.real(0.1, 0.7), random.whole(1, FACTORS)];
  const entries = range(terms).map(() => ({
    coefficient: asComplex(number()),
    clock: random.pick([NO_CLOCK, NO_CLOCK, NO_CLOCK, 0, 1]),
    factors: shape.map((_, leg) => (leg === open || random.chance(idle) ? IDENTITY : random.whole(0, variety - 1))),
    output: random.whole(0, outputs - 1),
  }));
  const order = open === undefined ? range(shape.length) : [open, ...range(shape.length).toSpliced(open, 1)];
  const plan = compilePlan(
    entries.map((entry) => ({ ...entry, factors: order.map((leg) => entry.factors[leg]) })),
    {
      legs: shape.length,
      outputs,
      fields: fields.length,
      isFourier: (leg, factor) => legs[order[leg]].kinds[factor] === "fourier",
    },
  );
  const image = (x, wanted = 0) =>
    entries
      .filter(({ output }) => output === wanted)
      .reduce((total, { coefficient, clock, factors }) => {
        const term = factors.reduce(
          (y, k, leg) => (k === IDENTITY ? y : dense.onLeg(legs[leg].matrices[k], y, leg)),
          x,
        );
        return dense.sum(total, term, ...dense.product([coefficient.re, coefficient.im], clocks[clock] ?? [1, 0]));
      }, dense.zeros(x.shape));
  const operator = {
    plan,
    legs: order.map((leg) => (leg === open ? undefined : legs[leg].factors)),
    fields: new FactorTable(fields),
    clocks: clocks.map(asComplex),
    single,
  };
  return { operator, image };
}

const SHAPES = [
  ["small tensors", 400, fc.array(fc.constantFrom(1, 2, 3, 4, 5, 7, 9), { minLength: 2, maxLength: 4 })],
  [
    "tensors of several pieces",
    40,
    fc.constantFrom(
      [13, 2, 11, 19],
      [37, 150],
      [2, 60, 50],
      [301, 3, 5],
      [1, 45, 61],
      [1, 263],
      [32, 32, 8],
      [70, 61, 1],
    ),
  ],
];
const terms = fc.integer({ min: 0, max: 14 });

describe.each(SHAPES)("on %s", (_, runs, shape) => {
  test("a plan applies its sum of products, with every kind of factor and in both precisions", () => {
    forAll(runs, { shape, planes, single: fc.boolean(), terms }, (given, random) => {
      const { operator, image } = randomOperator(given, random);
      const x = random.tensor(given.shape, given.planes);
      const y = fromTensor(apply(operator, toTensor(x, given.planes)));
      expect(distance(y, image(x))).toBeLessThan(given.single ? 1e-5 : 1e-12);
    });
  });

  test("a plan adds fields, shifted along a leg or not", () => {
    forAll(runs / 3, { shape, planes, single: fc.boolean(), terms }, (given, random) => {
      const { shape, planes } = given;
      const x = random.tensor(shape, planes);
      let expected = dense.zeros(shape);
      const fields = range(random.whole(1, 3)).map(() => {
        const [fieldPlanes, leg] = [random.whole(1, planes), random.whole(1, shape.length - 1)];
        const [values, n] = [random.tensor(shape, fieldPlanes), shape[leg]];
        const shift = random.whole(0, n - 1);
        const cycle = dense.matrixOf(n, n, (i, j) => Number(j === (i + shift) % n));
        const moved = dense.onLeg(cycle, x, leg);
        const weighted = dense.tabulate(shape, (at) => dense.product(dense.entry(values, at), dense.entry(moved, at)));
        expected = dense.sum(expected, weighted);
        return { kind: "field", values: toTensor(values, fieldPlanes), leg, shift };
      });
      const { operator, image } = randomOperator({ ...given, fields }, random);
      expect(distance(fromTensor(apply(operator, toTensor(x, planes))), dense.sum(expected, image(x)))).toBeLessThan(
        1e-12,
      );
    });
  });

  test("a contraction gives the matrix elements of every output around any leg", () => {
    const outputs = fc.integer({ min: 1, max: 6 });
    forAll(runs, { shape, planes, single: fc.boolean(), terms, outputs, conjugated: fc.boolean() }, (given, random) => {
      const { shape, planes, outputs, conjugated } = given;
      const open = random.whole(0, shape.length - 1);
      const { operator, image } = randomOperator({ ...given, open }, random);
      const [rows, columns, inner] = [random.whole(1, 9), shape[open], dense.sizeOf(shape.slice(open + 1))];
      const braPlanes = random.whole(1, planes);
      const [bra, ket] = [random.tensor(shape.with(open, rows), braPlanes), random.tensor(shape, planes)];
      const depth = ket.re.length / columns;
      const unfolded = (a) =>
        dense.matrixOf(depth, a.shape[open], (row, j) =>
          dense.entry(a, (Math.floor(row / inner) * a.shape[open] + j) * inner + (row % inner)),
        );
      const left = (conjugated ? dense.adjoint : dense.transposed)(unfolded(bra));
      const blocks = range(outputs).map((output) => dense.times(left, unfolded(image(ket, output))));
      const size = rows * columns;
      const expected = dense.tabulate([outputs, rows, columns], (at) =>
        dense.entry(blocks[Math.floor(at / size)], at % size),
      );
      const result = contract(operator, toTensor(bra, braPlanes), toTensor(ket, planes), open, conjugated);
      expect(distance(fromTensor(result), expected)).toBeLessThan((given.single ? 1e-5 : 1e-13) * Math.sqrt(depth));
    });
  });
});

test("a cover has the fewest groups that any choice of rows and columns allows", () => {
  const items = fc.array(fc.tuple(fc.nat(6), fc.nat(6)), { maxLength: 16 });
  forAll(300, { items }, ({ items }) => {
    const groups = cover(
      items,
      ([row]) => row,
      ([, column]) => column,
    );
    const cost = (rows) =>
      range(7).filter((row) => (rows >> row) & 1).length +
      new Set(items.filter(([row]) => !((rows >> row) & 1)).map(([, column]) => column)).size;
    expect(groups).toHaveLength(Math.min(...range(128).map(cost)));
    expect(groups.flatMap((group) => group.items).sort()).toEqual(items.toSorted());
    for (const { summed, items } of groups) expect(new Set(items.map((item) => item[Number(summed)])).size).toBe(1);
  });
});
