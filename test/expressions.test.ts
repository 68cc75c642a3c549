import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { withMemory } from "../bindings/memory.ts";
import { sumOnGrid } from "../src/model/diagonal.ts";
import { InputError } from "../src/model/errors.ts";
import { printFormula, printNumber, valueAt } from "../src/model/formula.ts";
import { denseMatrix } from "../src/model/matrices.ts";
import { buildModel } from "../src/model/model.ts";
import { Names } from "../src/model/names.ts";
import { printProduct } from "../src/model/operator.ts";
import { Space } from "../src/model/space.ts";
import { parse } from "../src/model/syntax.ts";

const modes = {
  x: { basis: "oscillator", points: 3, centre: 2.1, frequency: 1.7 },
  y: { basis: "sine", points: 2, from: 0.6, to: 1.3 },
};
const job = { modes, states: ["a", "b"], parameters: { k: 0.83 }, hamiltonian: 0 };
const SIZES = [3, 2, 2];
const N = 12;
const TIME = 0.37;

// Dense complex matrices, as flat lists of [re, im].
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const inverse = ([a, b]) => [a / (a * a + b * b), -b / (a * a + b * b)];
const matrix = (element) => Array.from({ length: N * N }, (_, at) => element(Math.floor(at / N), at % N));
const diagonal = (value) => matrix((row, column) => (row === column ? value(row) : [0, 0]));
const onDiagonal = (a, map) => diagonal((row) => map(a[row * (N + 1)]));
const sum = (a, b) => a.map((entry, at) => plus(entry, b[at]));
const scaled = (a, factor) => a.map((entry) => times(entry, factor));
const product = (a, b) =>
  matrix((row, column) => {
    let entry = [0, 0];
    for (let k = 0; k < N; k++) entry = plus(entry, times(a[row * N + k], b[k * N + column]));
    return entry;
  });
const identity = diagonal(() => [1, 0]);
const digits = (index) => [Math.floor(index / 4), Math.floor(index / 2) % 2, index % 2];
const onMode = (mode, element) =>
  matrix((row, column) => {
    const [r, c] = [digits(row), digits(column)];
    return r.every((digit, other) => other === mode || digit === c[other]) ? element(r[mode], c[mode]) : [0, 0];
  });
const pair = ({ re, im }) => [re, im];
const embedded = (mode, factor) => {
  const values = denseMatrix(factor);
  return onMode(mode, (row, column) => pair(values.at(row * SIZES[mode] + column)));
};

function denseOf(space, operator) {
  return operator.reduce(
    (total, { coefficient, factors, clock, potential, place }) => {
      let term = scaled(identity, times(pair(coefficient), clock ? pair(valueAt(clock, TIME)) : [1, 0]));
      for (const factor of factors) term = product(term, embedded(factor.mode, space.matrix(factor)));
      if (!potential) return sum(total, term);
      const values = sumOnGrid(
        space,
        [0, 1, 2],
        [{ coefficient: { re: 1, im: 0 }, diagonals: new Map(), potential, place }],
      );
      return sum(
        total,
        product(
          term,
          diagonal((row) => pair(values.at(row))),
        ),
      );
    },
    scaled(identity, [0, 0]),
  );
}

// A random expression is its text with as few brackets as precedence allows, and its matrix by direct evaluation.
const [SUM, PRODUCT, SIGNED, POWER, ATOM] = [0, 1, 2, 3, 4];
const node = (text, level, dense) => ({ text, level, dense });
const tight = (operand, level) => (operand.level < level ? `(${operand.text})` : operand.text);
const literal = (text, value, level = ATOM) => node(text, level, () => scaled(identity, value));
const coordinate = (name, mode) =>
  node(name, ATOM, (space) => diagonal((row) => [space.modes[mode].basis.points[digits(row)[mode]], 0]));
const basisOperator = (name, mode) =>
  node(`${name}(${"xy"[mode]})`, ATOM, (space) => embedded(mode, space.modes[mode].basis.operator(name)));
const element = (ket, bra) =>
  node(`|${"ab"[ket]}><${bra + 1}|`, ATOM, () => onMode(2, (r, c) => [Number(r === ket && c === bra), 0]));
const add = (a, b) => node(`${a.text} + ${b.text}`, SUM, (s) => sum(a.dense(s), b.dense(s)));
const subtract = (a, b) =>
  node(`${a.text} - ${tight(b, PRODUCT)}`, SUM, (s) => sum(a.dense(s), scaled(b.dense(s), [-1, 0])));
const multiply = (a, b) =>
  node(`${tight(a, PRODUCT)}*${tight(b, SIGNED)}`, PRODUCT, (s) => product(a.dense(s), b.dense(s)));
const divide = (a, b) =>
  node(`${tight(a, PRODUCT)}/${tight(b, SIGNED)}`, PRODUCT, (s) =>
    product(a.dense(s), onDiagonal(b.dense(s), inverse)),
  );
const negate = (a) => node(`-${tight(a, SIGNED)}`, SIGNED, (s) => scaled(a.dense(s), [-1, 0]));
const repeat = (a, n) =>
  node(`${tight(a, ATOM)}^${n}`, POWER, (s) => new Array(n).fill(a.dense(s)).reduce(product, identity));
const raise = (a, n) => node(`${tight(a, ATOM)}**${n}`, POWER, (s) => onDiagonal(a.dense(s), ([re]) => [re ** n, 0]));
const inUnit = (a) => node(`((${a.text}) angstrom)`, ATOM, (s) => scaled(a.dense(s), [1 / 0.52917720859, 0]));
const wave = (a) =>
  node(`exp(i*${tight(a, SIGNED)})`, ATOM, (s) => onDiagonal(a.dense(s), ([re]) => [Math.cos(re), Math.sin(re)]));
const call = (name, a) =>
  node(`${name}(${a.text})`, ATOM, (s) => onDiagonal(a.dense(s), ([re]) => [Math[name](re), 0]));

const constants = [literal("1.3", [1.3, 0]), literal("k", [0.83, 0]), literal("(20 eV)", [20 / 27.21138386, 0])];
const [x, y] = [coordinate("x", 0), coordinate("y", 1)];
const elements = [element(0, 0), element(0, 1), element(1, 0), element(1, 1)];
const imaginary = literal("i", [0, 1]);
const clock = literal("t", [TIME, 0]);
const of = (build, ...parts) => fc.tuple(...parts).map((values) => build(...values));

function positives(depth, ...variables) {
  const leaf = fc.constantFrom(...variables, ...variables, ...constants);
  if (depth === 0) return leaf;
  const inner = positives(depth - 1, ...variables);
  const exponent = fc.constantFrom(-2, -1, -0.5, 1.5, 2, 3);
  const joined = [add, multiply, divide].map((build) => of(build, inner, inner));
  return fc.oneof(leaf, ...joined, of(raise, inner, exponent), of(call, fc.constantFrom("sqrt", "tanh"), inner));
}

function operators(depth, leaves, functions) {
  const leaf = fc.oneof(fc.constantFrom(...leaves), fc.constantFrom(...leaves), functions, functions.map(wave));
  if (depth === 0) return leaf;
  const inner = operators(depth - 1, leaves, functions);
  return fc.oneof(
    leaf,
    ...[add, subtract, multiply, multiply].map((build) => of(build, inner, inner)),
    of(divide, inner, functions),
    of(negate, inner),
    of(inUnit, inner),
    of(repeat, inner, fc.constantFrom(0, 2, 2, 3)),
  );
}

function expectEqualMatrices(found, wanted) {
  const scale = Math.max(1, ...wanted.flat().map(Math.abs));
  const errors = sum(found, scaled(wanted, [-1, 0]))
    .flat()
    .map(Math.abs);
  expect(Math.max(...errors) / scale).toBeLessThan(1e-9);
}

function expandsToItsMatrix(expression) {
  withMemory(() => {
    const space = new Space({ ...job, operators: { piece: expression.text } });
    const wanted = expression.dense(space);
    const operator = space.operator(expression.text, "hamiltonian");
    expectEqualMatrices(denseOf(space, operator), wanted);
    expectEqualMatrices(denseOf(space, space.operator("piece", "hamiltonian")), wanted);
    const printed = operator.map((term) => `${printNumber(term.coefficient)} * ${printProduct(term)}`);
    expectEqualMatrices(denseOf(space, space.operator(printed, "hamiltonian")), wanted);
  });
}

const runs = { seed: 20_261, numRuns: Number(process.env.EXPRESSION_RUNS ?? 150) };

describe("an expression equals its direct evaluation, also as a definition and when printed", {
  timeout: 600_000,
}, () => {
  test("with factors that do not commute", () => {
    const derivatives = [
      basisOperator("d", 0),
      basisOperator("d2", 1),
      basisOperator("d", 1),
      basisOperator("lower", 0),
    ];
    const oneVariable = fc.oneof(positives(1, x), positives(1, y), positives(1, clock));
    const functions = fc.oneof(oneVariable, of(multiply, oneVariable, fc.constantFrom(...constants)));
    const leaves = [x, y, imaginary, clock, ...constants, ...derivatives, ...derivatives, ...elements];
    fc.assert(fc.property(operators(3, leaves, functions), expandsToItsMatrix), runs);
  });

  test("with functions of several coordinates", () => {
    const leaves = [x, y, imaginary, ...constants, ...elements];
    fc.assert(fc.property(operators(3, leaves, positives(2, x, y)), expandsToItsMatrix), runs);
  });
});

const termsOf = (expression, more = {}) =>
  withMemory(() => new Space({ ...job, ...more }).operator(expression, "hamiltonian"));
const printed = (expression, more) =>
  termsOf(expression, more).map((term) => `${printNumber(term.coefficient)} ${printProduct(term)}`);
const number = (text) => withMemory(() => new Names(job).complex(text, "value"));

function errorOf(expression, more) {
  try {
    termsOf(expression, more);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error;
  }
  throw new Error(`${expression} was accepted.`);
}

test.each([
  ["-2^2", -4, 0],
  ["2^3^2", 512, 0],
  ["2^-2*3", 0.75, 0],
  ["12/2/3", 2, 0],
  ["12/2*3", 18, 0],
  ["7 - 2 - 1", 4, 0],
  ["1.5d2 \u2212 .5E+1", 145, 0],
  ["(2 fs)^2", 4 * 41.34137333656 ** 2, 0],
  ["3 angstrom^-1", 3 * 0.52917720859, 0],
  ["219474.63137 cm-1 - 3", -2, 0],
  ["(1 + 2*i)^-2", -0.12, -0.16],
  ["i^i", Math.exp(-Math.PI / 2), 0],
  ["(1 + i)^100 / 2^50", -1, 0],
  ["sqrt(-3 - 4*i)", 1, -2],
  ["tanh(i*pi/4)", 0, 1],
  ["tan(i*log(2))", 0, 0.6],
])("%s has its value", (text, re, im) => {
  expect(number(text).re).toBeCloseTo(re, 10);
  expect(number(text).im).toBeCloseTo(im, 12);
});

test("powers of the momentum use second derivatives and stay Hermitian", () => {
  expect(printed("p(x)^2 + p(x)*x*p(x) + p(y)^4")).toEqual(["-1 d2(x)", "-1 d(x)*x*d(x)", "1 d2(y)*d2(y)"]);
  const big = { x: { basis: "oscillator", points: 9 } };
  for (const power of [1, 3, 5, 6, 7])
    expect(withMemory(() => buildModel({ modes: big, hamiltonian: `p(x)^${power}`, levels: 1 }).hermitian)).toBe(true);
});

test("products stay products", () => {
  expect(printed("1/(2*x^2*sin(y))")).toEqual(["0.5 x^-2 * sin(y)^-1"]);
  expect(printed("(x*y/2)^-2")).toEqual(["4 x^-2 * y^-2"]);
  expect(printed("(x + y)^2 - x*x - y^2")).toEqual(["2 x * y"]);
  expect(printed("x*sin(x)*cos(t)*t - t*cos(t)*sin(x)*x")).toEqual([]);
});

test("a bracket around a potential stays whole, unless that would widen its grid", () => {
  const more = { modes: { ...modes, z: modes.x }, operators: { r: "sqrt(x^2 + y^2)", s: "sqrt(y^2 + z^2)" } };
  expect(termsOf("(1 - exp(-r))^7 * (1 + r + x)", more)).toHaveLength(1);
  expect(termsOf("2*(r + s)", more)).toHaveLength(2);
});

test.each([
  ["x +\n y *\n\n zz", 3, /Unknown name "zz"/],
  ["x # a comment )\n + sine(y)", 1, /Did you mean "sin/],
  ["x +\n 2 x", 1, /put \* before it/],
  ["(x + y\n", 0, /Expected \) at the end/],
  ["x\n + |a><c|", 1, /Unknown state "c"/],
  ["x\n + y/(k - k)", 1, /divides by zero/],
  ["x\n + 1e200*1e200*y", 1, /coefficient comes out as Infinity/],
  ["x\n + sqrt(-k)*y", 1, /coefficient comes out as NaN/],
  ["y\n + log(x - 2.1)", 1, /at the grid point x =/],
  ["x/p(x)", 0, /divide by an operator/],
  ["p(x)^0.5", 0, /whole number/],
  ["exp(p(x))", 0, /not operators/],
  ["sin(x*t)", 0, /mixes time/],
  ["p(x)*exp(x*y)", 0, /derivative/],
  ["3 bohr^2 * x", 0, /power after a unit/],
  ["1/2 eV", 0, /unit after a fraction/],
  ["10^-3 eV", 0, /unit after a power/],
  ["", 0, /Expected a number/],
])("%j is refused on its line", (text, line, reason) => {
  expect(errorOf(text)).toMatchObject({ line, reason: expect.stringMatching(reason) });
});

test("any text is either understood or refused as input", () => {
  const words = [
    "x",
    "y",
    "t",
    "k",
    "2",
    "0",
    ".5",
    "eV",
    "p(",
    "exp(",
    "min(",
    "(",
    ")",
    ",",
    "+",
    "-",
    "*",
    "/",
    "^",
  ];
  const texts = fc.array(fc.constantFrom(...words, " ", "\n", "#", "|a><b|", "|", "`", "i", "constructor"), {
    maxLength: 9,
  });
  const check = (parts) => {
    try {
      termsOf(parts.join(""));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(texts, check), { ...runs, numRuns: 10 * runs.numRuns });
}, 600_000);

describe("large expressions", { timeout: 120_000 }, () => {
  const levels = (count, first, next) =>
    Object.fromEntries(Array.from({ length: count + 1 }, (_, n) => [`a${n}`, n === 0 ? first : next(`a${n - 1}`)]));

  test("definitions that double at each level are gathered on the way", () => {
    expect(printed("a100", { operators: levels(100, "x*p(y)", (a) => `${a} + ${a}`) })).toEqual([
      `${-(2 ** 100)}*i x * d(y)`,
    ]);
    const parameters = levels(3000, "1 fs", (a) => `${a}*${a}/${a}`);
    expect(withMemory(() => new Names({ modes, parameters }).real("a3000", "until", ["time"]))).toBeCloseTo(41.341, 2);
  });

  test.each([
    ["sin(x)", (a) => `(${a}*${a} + ${a})/2.5 + 0.1`, (a) => (a * a + a) / 2.5 + 0.1, (x) => Math.sin(x)],
    ["x*y/9", (a) => `${a}*${a}/2 + y/9`, (a, y) => (a * a) / 2 + y / 9, (x, y) => (x * y) / 9],
    ["x + y", (a) => `sin(${a}) + cos(${a})`, (a) => Math.sin(a) + Math.cos(a), (x, y) => x + y],
  ])("sixty levels of a function that uses the last one twice, from %s", (first, next, step, start) => {
    withMemory(() => {
      const space = new Space({ ...job, operators: levels(60, first, next) });
      const wanted = diagonal((row) => {
        const [x, y] = [0, 1].map((mode) => space.modes[mode].basis.points[digits(row)[mode]]);
        return [new Array(60).fill(0).reduce((a) => step(a, y), start(x, y)), 0];
      });
      expectEqualMatrices(denseOf(space, space.operator("a60", "hamiltonian")), wanted);
      const text = printFormula(space.names.formula(parse("a60 + 1", "")));
      expect(text.length).toBeLessThan(3000);
      expectEqualMatrices(denseOf(space, space.operator(`${text} - 1`, "hamiltonian")), wanted);
    });
  });

  test("what cannot be held is refused", () => {
    expect(errorOf("a40", { operators: levels(40, "x + p(x)", (a) => `${a}*${a}`) }).reason).toMatch(/more than/);
    expect(errorOf("a40", { operators: levels(40, "x*p(x)", (a) => `${a}*${a}`) }).reason).toMatch(/more than/);
    expect(errorOf("a5000", { operators: levels(5000, "x", (a) => `sin(${a})`) }).reason).toMatch(/nest/);
    const inOrder = Object.keys(levels(5000, "", String));
    expect(errorOf(inOrder, { operators: levels(5000, "y", (a) => `sin(${a})`) }).reason).toMatch(/nest/);
    expect(errorOf(`${"(".repeat(1e5)}x${")".repeat(1e5)}`).reason).toMatch(/nest/);
    expect(errorOf(`${"-".repeat(1e5)}x`).reason).toMatch(/nest/);
    expect(errorOf("a", { operators: { a: "x*b", b: "1 + a" } }).reason).toMatch(/a -> b -> a/);
  });

  test("the deepest nesting that is allowed can be evaluated", () => {
    const operators = levels(295, "x*y", (a) => `sin(${a})`);
    withMemory(() => {
      const space = new Space({ ...job, operators });
      const [x, y] = [0, 1].map((mode) => space.modes[mode].basis.points[0]);
      const [[found]] = denseOf(space, space.operator("a295", "hamiltonian"));
      expect(found).toBeCloseTo(new Array(295).fill(0).reduce(Math.sin, x * y), 12);
    });
  });

  test("long sums, long products and high powers", () => {
    expect(printed(new Array(200_000).fill("x*y").join(" + "))).toEqual(["200000 x * y"]);
    expect(printed(new Array(100_000).fill("y*y/y/y").join("*"))).toEqual(["1 1"]);
    expect(termsOf("(1 + x + y)^40")).toHaveLength((41 * 42) / 2);
    expect(termsOf(`sin(${new Array(20_000).fill("x").join(" + ")})`)).toHaveLength(1);
  });
});
