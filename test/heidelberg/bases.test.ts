import { describe, expect, test } from "vitest";
import { hermitianEigenvalues } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { distance, matrixOf, type Parts, solve } from "./inputs.ts";

const { PI, sqrt } = Math;

async function levels(basis: string, terms: string, parameters = "") {
  const { re } = await matrixOf("", { basis: `x ${basis}`, hamiltonian: `modes | x\n${terms}`, parameters });
  return withMemory(() => hermitianEigenvalues(Tensor.from([re.length, re.length], re.flat())));
}

test.each([
  ["HO 6 0.0 0.5 4.0", "0.25 | KE\n0.5 | q^2", [0.25, 0.75, 1.25, 1.75, 2.25, 2.75]],
  ["HO 40 xi-xf -7.0 7.5", "1.0 | KE\n0.5 | q^2", [0.5, 1.5, 2.5]],
  ["rHO 4 0.0 1.0", "1.0 | KE\n0.5 | q^2", [1.5, 3.5, 5.5, 7.5]],
  ["sin 4 0.0 PI long", "-1.0 | dq^2", [1, 4, 9, 16]],
  ["sin 3 PI/4 3*PI/4", "-1.0 | dq^2", [1, 4, 9]],
  ["sin 3 2pi/2", "-1.0 | dq^2", [1, 4, 9]],
  ["cos 4 0.0 PI long", "-1.0 | dq^2", [0, 1, 4, 9]],
  ["cos 4 PI/8 7*PI/8 short", "-1.0 | dq^2", [0, 1, 4, 9]],
  ["exp 5 2pi/3", "-1.0 | dq^2", [0, 9, 9, 36, 36]],
  ["FFT 4 0.0 1.5*PI", "-1.0 | dq^2", [0, 1, 1, 4]],
  ["Leg 4 2 all", "1.0 | j^2", [6, 12, 20, 30]],
  ["Leg 4 0 even", "1.0 | j^2", [0, 6, 20, 42]],
  ["Leg 4 1 even", "1.0 | j^2", [6, 20, 42, 72]],
  ["Leg 4 1 odd", "1.0 | j^2", [2, 12, 30, 56]],
])("%s has the exact levels", async (basis, terms, exact) => {
  expect(distance((await levels(basis, terms)).slice(0, exact.length), exact)).toBeLessThan(1e-9);
});

test("the parities of a hindered rotor together have its levels", async () => {
  const terms = "1.0 | j^2\n7.0 | cos^2";
  const both = [...(await levels("Leg 10 0 even", terms)), ...(await levels("Leg 10 0 odd", terms))];
  expect(
    distance(
      both.sort((a, b) => a - b),
      await levels("Leg 20 0 all", terms),
    ),
  ).toBeLessThan(1e-10);
});

test("Leg/R keeps the levels of a well that lies within its range", async () => {
  const terms = "0.01 | j^2\n20.0 | cos^2";
  const restricted = await levels("Leg/R 60 0 all 0.6 2.5", terms);
  expect(restricted.length).toBeLessThan(40);
  expect(distance(restricted.slice(0, 3), (await levels("Leg 60 0 all", terms)).slice(0, 3))).toBeLessThan(1e-8);
});

test("jbf sets the m of a Legendre basis", async () => {
  expect(distance(await levels("Leg 2 0 all", "1.0 | j^2", "jbf = 3"), [12, 20])).toBeLessThan(1e-12);
});

test.each([
  ["FFT 4 1.0 3.0 periodic", [1, 1.5, 2, 2.5]],
  ["FFT 4 -1.0 1.0 s-periodic", [-0.75, -0.25, 0.25, 0.75]],
  ["exp 3 s-2pi", [PI / 3, PI, (5 * PI) / 3]],
  ["rHO 2 xi-xf 1.0 4.0", [1, 4]],
  ["sin 2 0.52917720859,Angst 105.835441718 , pm", [1, 2]],
])("%s has its points", async (basis, points) => {
  expect(distance((await matrixOf("q", { basis: `x ${basis}` })).points, points)).toBeLessThan(1e-12);
});

describe.each([
  ["KLeg", "th KLeg 7 all\nph K -3 3"],
  ["PLeg", "th PLeg 7 all\nph exp 7 2pi"],
])("%s", (_, basis) => {
  const modes = "modes | th | ph\n";
  const rotor = (j: number, k: number, terms: string, more: Parts = {}): Parts => ({
    run: "propagation exact time-not-fs tfinal = 2 tout = 0.5 expect = z, c, pm",
    basis,
    build: `th KLeg ${j} nosym\nph K ${k}`,
    hamiltonian: modes + terms,
    named: { z: `${modes}1.0 | jz`, c: `${modes}1.0 | cos^2`, pm: `${modes}1.0 |1&2 jpjm` },
    ...more,
  });

  test.each([
    [2, 0],
    [3, -1],
    [4, 3],
    [3, 2],
  ])("the start with j = %i and k = %i is that spherical harmonic", async (j, k) => {
    const { energy, expectations, autocorrelation } = await solve(rotor(j, k, "1.0 | j^2 | 1"));
    const square = j * (j + 1);
    expect(energy[0]).toBeCloseTo(square, 10);
    expect(autocorrelation.re[1]).toBeCloseTo(Math.cos(square * autocorrelation.time[1]), 7);
    expect(expectations.z.re[0]).toBeCloseTo(k, 10);
    expect(expectations.pm.re[0]).toBeCloseTo(square - k * (k - 1), 10);
    expect(expectations.c.re[0]).toBeCloseTo((2 * square - 2 * k * k - 1) / (4 * square - 3), 10);
  });

  test("a field along x turns jz", async () => {
    const { time, expectations } = await solve(rotor(3, 2, "0.3 | j^2 | 1\n0.35 | j_p | 1\n0.35 | j_m | 1"));
    expect(
      distance(
        expectations.z.re,
        time.map((t) => 2 * Math.cos(0.7 * t)),
      ),
    ).toBeLessThan(1e-7);
  });
});

test.each([
  ["even", 2],
  ["odd", 3],
])("KLeg with %s degrees agrees with all degrees", async (parity, j) => {
  const modes = "modes | th | k\n";
  const [half, whole] = [`th KLeg 8 ${parity}`, "th KLeg 16 all"].map((polar) =>
    solve({
      run: "propagation exact time-not-fs tfinal = 2 tout = 0.5 expect = z",
      basis: `${polar}\nk K -2 2`,
      build: `th KLeg ${j} sym\nk K 1`,
      hamiltonian: `${modes}0.3 | j^2 | 1\n0.35 | j_p | 1\n0.35 | j_m | 1\n1.5 | cos^2 | 1`,
      named: { z: `${modes}1.0 | 1 | q` },
    }),
  );
  expect(distance((await half).expectations.z.re, (await whole).expectations.z.re)).toBeLessThan(1e-7);
  expect((await half).expectations.z.re[4]).toBeLessThan(0.8);
});

test("on PLeg, j+ raises with the phases that the coordinates have", async () => {
  // A turn about x takes z^2 to y^2, which needs the sign of j+ on both sides of k = 0.
  const modes = "modes | th | ph\n";
  const { time, expectations } = await solve({
    run: "propagation exact time-not-fs tfinal = 2 tout = 0.5 expect = yz",
    basis: "th PLeg 5 all\nph exp 7 2pi",
    build: "th KLeg 1 nosym\nph K 0",
    hamiltonian: `${modes}0.5 | j_p | 1\n0.5 | j_m | 1`,
    named: { yz: `${modes}1.0 | sin*cos | sin` },
  });
  expect(
    distance(
      expectations.yz.re,
      time.map((t) => -Math.sin(2 * t) / 5),
    ),
  ).toBeLessThan(1e-7);
});

test("a grid of occupations is too small only if its top is reached", async () => {
  const driven = await solve({ basis: "x sin 5 0.0 4.0", build: "x euclid 1", hamiltonian: "modes | x\n1.0 | AP" });
  expect(driven.warnings.join()).toMatch(/grid of mode x is too small/);
  const { warnings, autocorrelation } = await solve({
    basis: "x sin 12 0.0 11.0",
    build: "x euclid 1",
    hamiltonian: "modes | x\n1.0 | NN\n0.3 | AP",
  });
  expect(warnings).toEqual([]);
  const t = autocorrelation.time[3];
  expect(sqrt(autocorrelation.re[3] ** 2 + autocorrelation.im[3] ** 2)).toBeCloseTo(
    Math.exp(-0.09 * (1 - Math.cos(t))),
    8,
  );
});
