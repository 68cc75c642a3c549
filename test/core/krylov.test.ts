import fc from "fast-check";
import { expect, test } from "vitest";
import { ONE } from "../../bindings/complex.ts";
import { tridiagonalEigen } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { evolve, FactorTable, IDENTITY, lanczos, NO_CLOCK } from "../../bindings/plan.ts";
import { compilePlan } from "../../src/tensor/compile-plan.ts";
import * as dense from "./dense.ts";
import { forAll, fromTensor, planes, range, toTensor } from "./dense.ts";

function operatorOf(matrix, planes) {
  const plan = compilePlan([{ coefficient: ONE, clock: NO_CLOCK, factors: [IDENTITY, 0] }], { legs: 2 });
  return { plan, legs: [undefined, new FactorTable([{ kind: "matrix", values: toTensor(matrix, planes) }])] };
}

const SPECTRA = {
  generic: (_i, random) => random.real(),
  shifted: (_i, random) => 300 + random.real(),
  stiff: (i, random) => (i % 7 === 6 ? 200 : 1) * random.real(0.5, 1),
  clustered: (_i, random) => random.pick([-1, 0.3, 0.3 + 1e-9]),
  ladder: (i) => i,
};
const STARTS = {
  generic: (_i, random, planes) => random.number(planes),
  eigenstate: (i) => Number(i === 0),
  "nearly an eigenstate": (i, random) => (i === 0 ? 1 : 1e-7 * random.real()),
  "two states": (i) => Number(i < 2),
  falling: (i) => 0.1 ** i,
};
const problem = {
  n: fc.constantFrom(1, 2, 3, 5, 12, 30),
  spectrum: fc.constantFrom(...Object.keys(SPECTRA)),
  start: fc.constantFrom(...Object.keys(STARTS)),
  order: fc.constantFrom(6, 9, 16, 24),
  time: fc.constantFrom(1e-6, 0.03, 1, 2 * Math.PI, 8 * Math.PI, 40),
  tolerance: fc.constantFrom(1e-4, 1e-7, 1e-10),
};

/** A matrix of known eigenvalues, a start whose norm is not 1, and any function of the matrix on that start. */
function build({ n, spectrum, start }, planes, random) {
  const values = range(n).map((i) => SPECTRA[spectrum](i, random));
  const basis = random.chance(0.8) ? random.isometry(n, n, planes) : dense.identity(n);
  const weights = dense.scaled(dense.normalised(dense.tabulate([n], (i) => STARTS[start](i, random, planes))), 3.7);
  const image = (f) => dense.reshaped(dense.times(basis, dense.diagonal(values.map(f)), weights), 1, n);
  return { values, matrix: dense.times(basis, dense.diagonal(values), dense.adjoint(basis)), x: image(() => 1), image };
}

const errorOf = (tensor, expected) => dense.norm(dense.sum(fromTensor(tensor), expected, -1)) / 3.7;

test.each([
  ["Lanczos", true],
  ["Arnoldi", false],
])("in real time %s meets its tolerance and reports its error, however the step is split", (_, hermitian) => {
  forAll(hermitian ? 300 : 80, { ...problem, planes, sign: fc.constantFrom(1, -1) }, (given, random) => {
    const { order, tolerance } = given;
    const time = given.sign * given.time;
    const { matrix, x, image } = build(given, given.planes, random);
    const tensor = toTensor(x, 2);
    const report = evolve(
      operatorOf(matrix, given.planes),
      tensor,
      { re: 0, im: -time },
      { tolerance, order, hermitian },
    );
    const expected = image((energy) => [Math.cos(energy * time), -Math.sin(energy * time)]);
    const rounding = 1e-14 * (1 + dense.norm(matrix) * given.time);
    expect(errorOf(tensor, expected)).toBeLessThan(1.5 * report.error + rounding);
    expect(report.error).toBeLessThan(tolerance + 1e-15 * report.applications);
    if (hermitian) expect(Math.abs(tensor.norm() / 3.7 - 1)).toBeLessThan(1e-3 * tolerance + rounding);
  });
});

test("in imaginary time the direction is right, the norm is kept and the growth is reported", () => {
  forAll(300, { ...problem, start: fc.constant("generic"), planes, sign: fc.constantFrom(1, -1) }, (given, random) => {
    const { order, tolerance, planes } = given;
    const z = given.sign * given.time;
    const { values, matrix, x, image } = build(given, planes, random);
    const tensor = toTensor(x, planes);
    const report = evolve(operatorOf(matrix, planes), tensor, { re: z, im: 0 }, { tolerance, order, hermitian: true });
    const most = Math.max(...values.map((energy) => z * energy));
    const grown = image((energy) => Math.exp(z * energy - most));
    const growth = dense.norm(grown) / 3.7;
    // An early error grows against the result by as much as the result shrinks.
    const allowed = (2 * tolerance + 1e-14 * dense.norm(matrix) * (1 + given.time)) / growth;
    expect(errorOf(tensor, dense.scaled(grown, 1 / growth))).toBeLessThan(allowed);
    expect(Math.abs(report.logGrowth - most - Math.log(growth))).toBeLessThan(allowed);
  });
});

test("with an absorber, weak or strong, Arnoldi equals a dense exponential", () => {
  const strength = fc.constantFrom(0.01, 1, 30, 1000);
  forAll(100, { ...problem, n: fc.constantFrom(1, 2, 3, 5, 12), planes, strength }, (given, random) => {
    const { n, order, time, tolerance } = given;
    const { matrix: hermitianPart, x } = build(given, given.planes, random);
    const loss = dense.diagonal(range(n).map((i) => (i === 0 || random.chance(0.3) ? random.real(0.1, 1) : 0)));
    const matrix = dense.sum(hermitianPart, loss, 0, -given.strength);
    const tensor = toTensor(x, 2);
    evolve(operatorOf(matrix, 2), tensor, { re: 0, im: -time }, { tolerance, order, hermitian: false });
    const expected = dense.onLeg(dense.exponential(matrix, 0, -time), x, 1);
    expect(errorOf(tensor, expected)).toBeLessThan(1.5 * tolerance + 1e-14 * dense.norm(matrix) * time);
  });
});

test("the report has the start's energy and central moments", () => {
  forAll(30, { n: fc.integer({ min: 3, max: 12 }), planes }, ({ n, planes }, random) => {
    const { matrix, x, image } = build({ n, spectrum: "generic", start: "generic" }, planes, random);
    const integrator = { tolerance: 1e-10, order: 6, hermitian: true };
    const report = evolve(operatorOf(matrix, planes), toTensor(x, 2), { re: 0, im: -5 }, integrator);
    const mean = (f) => dense.overlap(x, image(f))[0] / 3.7 ** 2;
    const energy = mean((e) => e);
    const expected = [energy, mean((e) => (e - energy) ** 2), mean((e) => (e - energy) ** 4)];
    expect(dense.seriesDistance([report.energy, report.secondMoment, report.fourthMoment], expected)).toBeLessThan(
      1e-13,
    );
  });
});

test("the Lanczos recurrence finds the eigenvalues, and stops where the start's space ends", () => {
  forAll(50, { n: fc.integer({ min: 2, max: 7 }), planes }, ({ n, planes }, random) => {
    const whole = build({ n, spectrum: "ladder", start: "generic" }, planes, random);
    const { alpha, beta } = lanczos(operatorOf(whole.matrix, planes), toTensor(whole.x, planes), n);
    expect(dense.seriesDistance(tridiagonalEigen(alpha, beta).values, whole.values)).toBeLessThan(1e-9);
    const part = build({ n, spectrum: "ladder", start: "two states" }, planes, random);
    const short = lanczos(operatorOf(part.matrix, planes), toTensor(part.x, planes), 10);
    expect(dense.seriesDistance([...short.alpha, ...short.beta], [0.5, 0.5, 0.5, 0])).toBeLessThan(1e-13);
  });
});

test.each([true, false])(
  "a hopeless range of energies and a NaN are named; zero stays zero (Hermitian: %s)",
  (hermitian) => {
    withMemory(() => {
      const random = new dense.Random(1);
      const [matrix, x] = [random.hermitian(30, 1), random.tensor([1, 30], 2)];
      const step = (scale, tensor) =>
        evolve(
          operatorOf(dense.scaled(matrix, scale), 1),
          tensor,
          { re: 0, im: -1 },
          { tolerance: 1e-9, order: 8, hermitian },
        );
      expect(() => step(1e12, toTensor(x, 2))).toThrow(/range of energies is too wide/);
      expect(() => step(Number.NaN, toTensor(x, 2))).toThrow(/NaN or infinite/);
      const zero = toTensor(dense.zeros([1, 30]), 2);
      step(1, zero);
      expect(zero.largest()).toBe(0);
    });
  },
);
