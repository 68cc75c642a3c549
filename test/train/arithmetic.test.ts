// psitree/train against plain loops over whole arrays.

import { describe, expect, test } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import * as tt from "../../src/train/index.ts";

function randomNumbers(seed) {
  let state = 2654435761 * (seed + 1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 31 - 1;
  };
}

/** `decay` shrinks each further bond value, so that there is something to cut at every accuracy. */
function randomTrain(sizes, rank, seed, { complex = true, decay = 1 } = {}) {
  const random = randomNumbers(seed);
  const cores = sizes.map((size, site) => {
    const shape = [site > 0 ? rank : 1, size, site < sizes.length - 1 ? rank : 1];
    const plane = () =>
      Array.from({ length: shape[0] * size * shape[2] }, (_, at) => random() * decay ** (at % shape[2]));
    return { shape, re: plane(), ...(complex && { im: plane() }) };
  });
  return { cores };
}

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const pairs = ({ re, im }) => Array.from(re, (value, at) => [value, im?.[at] ?? 0]);

/** All entries, as pairs of real and imaginary part. */
function whole({ cores }) {
  let rows = [[[1, 0]]];
  for (const core of cores) {
    const [[, size, right], values] = [core.shape, pairs(core)];
    const next = (row, i) =>
      Array.from({ length: right }, (_, b) =>
        row.reduce((sum, value, a) => plus(sum, times(value, values[(a * size + i) * right + b])), [0, 0]),
      );
    rows = rows.flatMap((row) => Array.from({ length: size }, (_, i) => next(row, i)));
  }
  return rows.flat();
}

const normOf = (values) => Math.sqrt(values.reduce((sum, [re, im]) => sum + re * re + im * im, 0));
const distance = (a, b) => normOf(a.map((value, at) => plus(value, times(b[at], [-1, 0]))));
const ranks = ({ cores }) => cores.slice(1).map(({ shape }) => shape[0]);
const SIZES = [4, 5, 3, 6, 4];

describe("rounding", () => {
  test.each([0, 1, 2, 3, 4, 5])(
    "keeps the error that was asked for, and tells the true one (seed %i)",
    async (seed) => {
      const train = randomTrain(SIZES, 12, seed, { complex: seed % 2 === 0, decay: 0.25 });
      const values = whole(train);
      const size = normOf(values);
      for (const relative of [0.3, 1e-2, 1e-4, 1e-6]) {
        for (const accuracy of [{ relative }, { absolute: relative * size }]) {
          const rounded = await tt.round(train, accuracy);
          const error = distance(whole(rounded), values);
          expect(error).toBeLessThanOrEqual(relative * size);
          expect(error).toBeGreaterThan(0.01 * relative * size);
          expect(rounded.error / error).toBeCloseTo(1, 6);
        }
      }
      const capped = await tt.round(train, { mostRank: 2 });
      expect(ranks(capped)).toEqual([2, 2, 2, 2]);
      expect(capped.error / distance(whole(capped), values)).toBeCloseTo(1, 10);
    },
  );

  test("recovers the ranks of a padded train", async () => {
    const [train, other] = [randomTrain(SIZES, 3, 7), randomTrain(SIZES, 4, 8)];
    const padded = await tt.add(await tt.add(await tt.add(train, other), train, 0.7), other, -1);
    expect(ranks(padded)).toEqual([14, 14, 14, 14]);
    const rounded = await tt.round(padded);
    expect(ranks(rounded)).toEqual([3, 3, 3, 3]);
    const expected = whole(train).map((value) => times(value, [1.7, 0]));
    expect(distance(whole(rounded), expected)).toBeLessThan(1e-13 * normOf(expected));
  });

  test.each([0, 1e-200, 1e200])("takes a train of size %d", async (factor) => {
    const train = randomTrain(SIZES, 3, 9);
    const scaled = {
      cores: train.cores.with(0, { ...train.cores[0], im: undefined, re: train.cores[0].re.map((x) => x * factor) }),
    };
    const rounded = await tt.round(await tt.add(scaled, scaled));
    expect(ranks(rounded)).toEqual(factor ? [3, 3, 3, 3] : [1, 1, 1, 1]);
    expect(Math.abs((await tt.norm(rounded)) - 2 * (await tt.norm(scaled)))).toBeLessThanOrEqual(1e-10 * factor);
  });

  test("finds the rank 2 of a sine of a sum, from the whole array", async () => {
    const re = Array.from({ length: 5 * 6 * 7 }, (_, at) =>
      Math.sin(0.3 * Math.floor(at / 42) + 0.7 * (Math.floor(at / 7) % 6) + 1.1 * (at % 7)),
    );
    const train = await tt.fromDense({ shape: [5, 6, 7], re });
    expect(ranks(train)).toEqual([2, 2]);
    expect(distance(pairs(await tt.toDense(train)), pairs({ re }))).toBeLessThan(1e-13);
  });
});

describe("a rounded product", () => {
  test.each([0, 1, 2, 3, 4, 5])("is within its accuracy and its estimate (seed %i)", async (seed) => {
    const sizes = [7, 8, 9, 7];
    const [a, b] = [0, 1].map((k) =>
      randomTrain(sizes, 7, 10 * seed + k, { complex: seed % 3 > k, decay: 0.2 + 0.1 * seed }),
    );
    const second = whole(b);
    const expected = whole(a).map((value, at) => times(value, second[at]));
    const size = normOf(expected);
    for (const relative of [0.3, 1e-2, 1e-4, 1e-11]) {
      const product = await tt.multiply(a, b, { relative });
      const error = distance(whole(product), expected);
      expect(error).toBeLessThan(relative * size);
      expect(error).toBeLessThan(product.error + 1e-13 * size);
      if (relative > 0.1) expect(Math.max(...ranks(product))).toBeLessThan(30);
    }
  });

  test("never forms the full ranks, whose cores would take 7 GB each", async () => {
    const sizes = [16, 16, 16, 16, 16, 16];
    const [a, b] = [1, 2].map((seed) => randomTrain(sizes, 72, seed, { decay: 0.7 }));
    const product = await tt.multiply(a, b, { mostRank: 2 });
    expect(ranks(product)).toEqual([2, 2, 2, 2, 2]);
    expect(memoryUse().reserved).toBeLessThan(3e8);
  });
});

test.each([[[6]], [SIZES]])("sums, inner products and entries on the grid %j", async (sizes) => {
  const [a, b] = [randomTrain(sizes, 3, 1, { complex: false }), randomTrain(sizes, 2, 2)];
  const [first, second] = [whole(a), whole(b)];
  const sum = first.map((value, at) => plus(value, times(second[at], [0.3, -1.9])));
  expect(distance(whole(await tt.add(a, b, { re: 0.3, im: -1.9 })), sum)).toBeLessThan(1e-12);
  const inner = second.reduce((total, [re, im], at) => plus(total, times([re, -im], first[at])), [0, 0]);
  expect(distance([Object.values(await tt.inner(b, a))], [inner])).toBeLessThan(1e-11);
  expect(await tt.norm(b)).toBeCloseTo(normOf(second), 11);
  expect(
    distance(
      whole(await tt.multiply(a, b)),
      first.map((value, at) => times(value, second[at])),
    ),
  ).toBeLessThan(1e-10);
  const points = [sizes.map((size) => size - 1), sizes.map((_, site) => (site === sizes.length - 1 ? 2 : 0))];
  expect(distance(pairs(await tt.entries(b, points)), [second.at(-1), second[2]])).toBeLessThan(1e-13);
});

test("transforms act on one index each", async () => {
  const train = randomTrain([6, 2, 5], 3, 3);
  const matrix = { shape: [3, 2], re: [1, 2, 3, 4, 5, 6], im: [0, 1, 0, 0, -2, 0] };
  const wave = (turns, size) => [Math.cos((2 * Math.PI * turns) / size), Math.sin((2 * Math.PI * turns) / size)];
  const values = whole(train);
  const expected = Array.from({ length: 90 }, (_, to) =>
    values.reduce(
      (sum, value, from) => {
        const factors = [
          wave(-Math.floor(to / 15) * Math.floor(from / 10), 6),
          pairs(matrix)[(Math.floor(to / 5) % 3) * 2 + (Math.floor(from / 5) % 2)],
          wave((to % 5) * (from % 5), 5),
          [1 / Math.sqrt(30), 0],
        ];
        return plus(sum, factors.reduce(times, value));
      },
      [0, 0],
    ),
  );
  expect(distance(whole(await tt.transform(train, ["fourier", matrix, "inverse-fourier"])), expected)).toBeLessThan(
    1e-12,
  );
  expect(whole(await tt.transform(train, [null, null, null]))).toEqual(values);
});

describe("cross approximation", () => {
  const sum = (point) => point.reduce((a, b) => a + b, 0);
  const worstOf = async (train, shape, value) => {
    const random = randomNumbers(5);
    const points = Array.from({ length: 500 }, () => shape.map((size) => Math.floor((size * (random() + 1)) / 2)));
    const { re } = await tt.entries(train, points);
    return Math.max(...points.map((point, at) => Math.abs(re[at] - value(point))));
  };

  test("finds the rank 2 of a sine among 1e30 points", async () => {
    const [shape, value] = [new Array(30).fill(10), (point) => Math.sin(0.37 * sum(point))];
    const train = await tt.cross(shape, value, { absolute: 1e-10 });
    expect(train.converged).toBe(true);
    expect(ranks(train)).toEqual(new Array(29).fill(2));
    expect(train.evaluations).toBeLessThan(1e5);
    expect(await worstOf(train, shape, value)).toBeLessThan(1e-10);
  });

  test.each([1e-4, 1e-9])("meets %d for a function of no finite rank", async (absolute) => {
    const [shape, value] = [
      new Array(8).fill(20),
      (point) => 1 / Math.sqrt(1 + sum(point.map((i) => (i - 7.3) ** 2)) / 50),
    ];
    const train = await tt.cross(shape, value, { absolute });
    expect(train.converged).toBe(true);
    expect(await worstOf(train, shape, value)).toBeLessThan(absolute);
  });

  test("says so when a function has no low rank", async () => {
    const noise = (point) => Math.sin(1e4 * point.reduce((hash, index) => Math.sin(hash + index) * 7, 0));
    const train = await tt.cross([8, 8, 8, 8, 8], noise, { absolute: 1e-3, mostRank: 6 });
    expect(train.converged).toBe(false);
    expect(train.error).toBeGreaterThan(0.5);
  });

  test.each([[[7]], [[1, 4, 1]]])("takes the grid %j, and a function that vanishes", async (shape) => {
    expect(await worstOf(await tt.cross(shape, sum), shape, sum)).toBeLessThan(1e-13);
    expect(await tt.norm(await tt.cross(shape, () => 0))).toBe(0);
  });
});

test("bad input is refused with its place, and no memory is lost", async () => {
  const train = randomTrain([3, 4], 2, 0);
  const used = memoryUse().used;
  for (const [call, message] of [
    [() => tt.round({}), "train.cores: A train has a list"],
    [() => tt.round({ cores: train.cores.toReversed() }), "train.cores.0.shape: This core must be 1 x size x rank"],
    [() => tt.round({ cores: [{ shape: [1, 2, 1], re: [1] }] }), "train.cores.0.re: The shape 1 x 2 x 1 takes 2"],
    [() => tt.norm({ cores: [{ shape: [1, 2, 1], re: [1, Number.NaN] }] }), "train.cores.0.re.1: This is no finite"],
    [() => tt.round(train, 1e-3), "accuracy: This must be an object"],
    [() => tt.round(train, { tolerance: 1 }), 'Unknown key "tolerance"'],
    [() => tt.round(train, { relative: -1 }), "accuracy.relative"],
    [() => tt.add(train, randomTrain([3, 5], 2, 0)), "3 x 4 and 3 x 5"],
    [() => tt.entries(train, [[0, 4]]), "points.0: This is no point of the grid 3 x 4"],
    [() => tt.transform(train, [null, "fft"]), "transforms.1"],
    [() => tt.toDense(randomTrain(new Array(12).fill(10), 1, 0)), "too many"],
    [() => tt.cross([3, 3], ([i, j]) => 1 / (i + j)), "gave Infinity at [0, 0]"],
  ])
    await expect(call()).rejects.toThrow(message);
  expect(memoryUse().used).toBe(used);
});
