// The parts of the rotational methods, each against dense algebra in plain numbers.

import { expect, test } from "vitest";
import { hermitianEigenvalues, multiply } from "../../bindings/linalg.ts";
import { Owner, withMemory } from "../../bindings/memory.ts";
import { polysphericalMetric } from "../../bindings/metric.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { sampleFields } from "../../src/methods/rotation/fields.ts";
import { EffectiveSeries } from "../../src/methods/rotation/perturbation.ts";
import { curvilinearModes } from "../../src/methods/rotation/polyspherical.ts";
import { Grid } from "../../src/methods/rotation/pruned.ts";
import { PrunedHamiltonian } from "../../src/methods/rotation/quadrature.ts";
import { rectilinear } from "../../src/methods/rotation/rectilinear.ts";
import { Rotor } from "../../src/methods/rotation/rotor.ts";
import { cross, dot } from "../../src/model/molecule/geometry.ts";
import { operationsOf, PointGroup } from "../../src/model/molecule/point-group.ts";
import { prepare } from "../../src/run/prepare.ts";
import { tetratomic, worst } from "../molecule/models.ts";

const { sin, cos, sqrt, PI } = Math;
const series = (length, entry) => Array.from({ length }, (_, index) => entry(index));

test("every term of the series is symmetric, and the error after order n falls as the power n + 1", () => {
  const diagonal = [0, 1.3, 1.32, 1.37, 2.9, 3.4, 4.7, 5.1];
  const errorsAt = (strength) =>
    withMemory(() => {
      const random = Tensor.random([8, 8], 1, 5);
      const perturbation = random.add(random.transpose()).scale(strength);
      const whole = perturbation.copy();
      for (const [row, value] of diagonal.entries()) whole.re[9 * row] += value;
      const exact = hermitianEigenvalues(whole).slice(1, 4);
      let applications = 0;
      const effective = new EffectiveSeries(diagonal, 1, 3, (columns) => {
        applications++;
        return multiply(perturbation, columns);
      });
      const sum = effective.hamiltonians[0].copy();
      return series(6, (at) => {
        effective.raise();
        const term = effective.hamiltonians[at + 1];
        expect(applications).toBe(at + 1);
        expect(term.transpose().add(term, -1).largest()).toBeLessThan(1e-13 * term.largest());
        return worst(hermitianEigenvalues(sum.add(term)), exact);
      });
    });
  const [coarse, fine] = [0.02, 0.01].map(errorsAt);
  for (const [at, error] of coarse.entries())
    expect(Math.abs(Math.log2(error / fine[at]) - (at + 2))).toBeLessThan(0.4);
});

test("the metric of five atoms is the inverse of that of their velocities", () => {
  const masses = [1.3, 2.1, 0.7, 3.4];
  const point = [1.1, 1.7, 2.3, 1.4, 0.3, -0.45, 0.62, 1.9, -2.4];
  const vectorsAt = (s) =>
    masses.map((_, i) => {
      const [u, f] = [i > 0 ? s[3 + i] : 1, i > 1 ? s[5 + i] : 0];
      return [sqrt(1 - u * u) * cos(f), sqrt(1 - u * u) * sin(f), u].map((part) => s[i] * part);
    });
  const vectors = vectorsAt(point);
  const velocities = [
    ...point.map((x, n) => {
      const [up, down] = [1e-5, -1e-5].map((step) => vectorsAt(point.with(n, x + step)));
      return up.map((vector, i) => vector.map((part, axis) => (part - down[i][axis]) / 2e-5));
    }),
    ...series(3, (axis) => vectors.map((vector) => cross([0, 0, 0].with(axis, 1), vector))),
  ];
  const covariant = velocities.map((a) =>
    velocities.map((b) =>
      dot(
        masses,
        a.map((own, i) => dot(own, b[i])),
      ),
    ),
  );
  const { g, c, gamma } = withMemory(() => {
    const given = [Tensor.from([4], masses), Tensor.from([4, 3], vectors.flat()), Tensor.from([9, 1], point)];
    return Object.fromEntries(
      Object.entries(polysphericalMetric(...given, false)).map(([key, { re }]) => [key, [...re]]),
    );
  });
  const element = (i, j) =>
    i > j ? element(j, i) : j < 9 ? g[9 * i + j] : i < 9 ? c[3 * i + j - 9] : gamma[3 * i + j - 36];
  const product = covariant.flatMap((row) =>
    series(12, (j) =>
      dot(
        row,
        series(12, (i) => element(i, j)),
      ),
    ),
  );
  expect(
    worst(
      product,
      series(144, (at) => Number(at % 13 === 0)),
    ),
  ).toBeLessThan(1e-8);
});

test.each([
  ["Radau", (source) => curvilinearModes(source, {})],
  [
    "Jacobi",
    (source) =>
      curvilinearModes(source, {
        vectors: [
          [1, 2],
          [3, 4],
        ],
      }),
  ],
  ["rectilinear", rectilinear],
])("the Hamiltonian of four atoms without a matrix is symmetric in %s coordinates", async (_, coordinatesOf) => {
  const owner = new Owner();
  const { model } = await prepare({ ...tetratomic(), levels: 1, method: "vci" }, {}, owner);
  owner.run(() => {
    const coordinates = coordinatesOf(model.source);
    const limits = { frequencies: coordinates.frequencies, quanta: 2, energy: Infinity };
    const grid = new Grid(limits);
    const sampling = sampleFields(model, coordinates, grid, { rotates: false, dipole: false });
    let piece = sampling.next();
    while (!piece.done) piece = sampling.next();
    const hamiltonian = new PrunedHamiltonian(coordinates, limits, grid, piece.value);
    const [x, y] = [1, 2].map((key) => Tensor.random([hamiltonian.diagonal.length, 3], 1, key));
    expect(Math.abs(x.overlap(hamiltonian.apply(y)).re / y.overlap(hamiltonian.apply(x)).re - 1)).toBeLessThan(1e-12);
  });
  owner.free();
});

test("a rigid rotor has its closed-form levels at J = 2, and its direction cosines obey the sum rule", () => {
  const [A, B, C] = [2.7, 1.4, 0.9];
  withMemory(() => {
    const [below, rotor, next] = [1, 2, 3].map((J) => new Rotor(J, [2 * B, 2 * A, 2 * C, 0, 0, 0]));
    const root = 2 * sqrt((B - C) ** 2 + (A - C) * (A - B));
    const levels = [2 * (A + B + C) - root, A + B + 4 * C, A + 4 * B + C, 4 * A + B + C, 2 * (A + B + C) + root];
    expect(worst(rotor.energies, levels)).toBeLessThan(1e-13);
    for (const axis of [0, 1, 2]) {
      const parts = [
        below.cosines(rotor)[axis].weights(0),
        ...[rotor, next].map((to) => rotor.cosines(to)[axis].weights(1)),
      ];
      expect(
        worst(
          series(5, (at) => parts[0][at] + parts[1][at] + parts[2][at]),
          series(5, () => 5),
        ),
      ).toBeLessThan(1e-13);
    }
  });
});

const ring = (count, z, turn = 0, radius = 1) =>
  series(count, (at) => [
    radius * cos((2 * PI * (at + turn)) / count),
    radius * sin((2 * PI * (at + turn)) / count),
    z,
  ]);

test.each([
  ["C3v", 6, [ring(3, -0.1), [[0, 0, 0.5]]]],
  ["D3h", 12, [ring(3, 0)]],
  ["D3d", 12, [[...ring(3, 1), ...ring(3, -1, 0.5)]]],
  ["D3", 6, [[...ring(3, 1), ...ring(3, -1, 0.2)]]],
  ["D2h", 8, [[...ring(2, 1.5), ...ring(2, -1.5)]]],
  ["D2d", 8, [[...ring(2, 1.5), ...ring(2, -1.5, 0.5)]]],
  ["D6h", 24, [ring(6, 0), ring(6, 0, 0, 1.8)]],
  ["C2h", 4, [ring(2, 0), ring(2, 0, 0.2, 1.8)]],
  ["Oh", 48, [[...ring(4, 0), [0, 0, 1], [0, 0, -1]]]],
])("the point group %s is found", (name, order, kinds) => {
  const geometry = { positions: kinds.flat(), masses: kinds.flatMap((atoms, kind) => atoms.map(() => kind + 1)) };
  const group = withMemory(() => new PointGroup(operationsOf(geometry)));
  expect([group.name, group.operations.length]).toEqual([name, order]);
});
