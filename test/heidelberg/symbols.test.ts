import { describe, expect, test } from "vitest";
import { distance, matrixOf, read, solve } from "./inputs.ts";

const { PI, sqrt, exp, sin, cos, tan, tanh, acos } = Math;
const GRID = "x sin 9 0.13 0.93";

describe("functions have their documented values", () => {
  const plain: Record<string, (x: number) => number> = {
    "q^-2": (x) => x ** -2,
    "q^1.5/cos": (x) => x ** 1.5 / cos(x),
    "2.0*qs^3": (x) => 2 * (1 - x * x) ** 1.5,
    "tan*sinh*cosh": (x) => tan(x) * Math.sinh(x) * Math.cosh(x),
    "asin*acos*atan": (x) => Math.asin(x) * acos(x) * Math.atan(x),
    "gauss*exp": (x) => exp(x - x * x),
    "ngauss^2": (x) => exp(-x * x) / (2 * PI),
    texp: (x) => exp(acos(x)),
    tgauss: (x) => exp(-(acos(x) ** 2)),
    "legth:3": (x) => (5 * cos(x) ** 3 - 3 * cos(x)) / 2,
    "asleg:3_2": (x) => 15 * x * (1 - x * x),
    "aslegth:2_1": (x) => -3 * sin(x) * cos(x),
    "v:NO": (x) => 0.6816 * (x - 2.136) ** 2 - 0.9123 * (x - 2.136) ** 3 + 0.4115 * (x - 2.136) ** 4,
  };
  const morse = (x: number, range: number) => 0.7 * (exp(-range * (x + 0.2)) - 1) ** 2;
  const range = 0.3 * sqrt(5 / 1.4);
  const labelled: Record<string, (x: number) => number> = {
    "q[a]^2": (x) => (x + 0.2) ** 2,
    "qs[1.7]": (x) => sqrt(1.7 - x * x),
    "cos[k]": (x) => cos(1.3 * x),
    "tanh[-k, a+0.5]": (x) => tanh(-1.3 * (x - 0.3)),
    "acos[0.5 a 0.4]": (x) => acos(0.5 * x + 0.2) - 0.4,
    "texp[k,a]": (x) => exp(1.3 * (acos(x) + 0.2)),
    "exp1[k,a]": (x) => 1 - exp(1.3 * (x + 0.2)),
    "cos1[k,a]": (x) => cos(1.3 * x) - cos(0.26),
    "expcos[k,a]": (x) => exp(1.3 * cos(x)) - exp(1.3 * cos(0.2)),
    "expcos1[k,a]": (x) => exp(1.3 * (cos(x) + 0.2)),
    "gauss[-k/2,a]": (x) => exp(0.65 * (x + 0.2) ** 2),
    "tgauss[k,a]": (x) => exp(-1.3 * (acos(x) + 0.2) ** 2),
    "ngauss[k,a]": (x) => exp(-((x + 0.2) ** 2) / (2 * 1.69)) / (sqrt(2 * PI) * 1.3),
    "morse1[0.7,k,a,-0.1]": (x) => morse(x, 1.3) - 0.1,
    "morse[0.7,0.3,a,0.9,5.0]": (x) => morse(x, range) - morse(0.9, range),
    "step[0.5]": (x) => Number(x > 0.5),
    "rstep[0.5]": (x) => Number(x < 0.5),
    "charfun[0.3,0.7]": (x) => Number(x > 0.3 && x < 0.7),
    "switch1[k,a]": (x) => (1 - tanh(1.3 * (x + 0.2))) / 2,
    "switch2[k,a]": (x) => (1 + tanh(1.3 * (x + 0.2))) / 2,
    "regcoul[a,k]": (x) => 1 / sqrt((x + 0.2) ** 2 + 1.3),
    "cspot[3,1,9.0,2.0]": (x) => Math.min(9, 10 / (4 * x * x)),
    "coschirp[2.0,k,0.6]": (x) => cos(x * (1.3 + 0.7 * exp(-((x / 0.6) ** 2)))),
    "qtanh[a,k,2]": (x) => tanh(1.3 * (acos(x) + 0.2) ** 2),
    "motanh[k,a,0.8,3]": (x) => tanh(0.8 * (1 - exp(-1.3 * (x + 0.2))) ** 3),
    sin: sin,
  };
  const check = async (column: string, labels: string, value: (x: number) => number) => {
    const { points, re } = await matrixOf(column, { basis: GRID, labels, parameters: "k = 1.3  a = -0.2" });
    expect(
      distance(
        re.map((row, a) => row[a]),
        points.map(value),
      ),
    ).toBeLessThan(1e-12);
  };
  test.each(Object.entries(plain))("%s", (column, value) => check(column, "", value));
  test.each(Object.entries(labelled))("%s", (symbol, value) => check("f", `f = ${symbol}`, value));
});

test("Exp and CAP are complex", async () => {
  const labels = "e = Exp[2.0,0.1]\nright = CAP[0.5 0.3 3]\nleft = CAP [ 0.5, 0.3, 2, -1 ]";
  const cases: [string, (x: number) => number][] = [
    ["e", (x) => sin(2 * (x - 0.1))],
    ["right", (x) => -0.3 * Math.max(0, x - 0.5) ** 3],
    ["left", (x) => -0.3 * Math.max(0, 0.5 - x) ** 2],
  ];
  for (const [column, value] of cases) {
    const { points, im } = await matrixOf(column, { basis: GRID, labels });
    expect(
      distance(
        im.map((row, a) => row[a]),
        points.map(value),
      ),
    ).toBeLessThan(1e-14);
  }
});

const times = (a: number[][], b: number[][]) =>
  a.map((row) => b.map((_, c) => row.reduce((sum, x, k) => sum + x * b[k][c], 0)));

test("products are those of the matrices, in the written order", async () => {
  const [d, q] = [(await matrixOf("dq")).re, (await matrixOf("q")).re];
  const flat = async (column: string) => (await matrixOf(column)).re.flat();
  expect(distance(await flat("dq*q*dq*dq"), times(times(d, q), times(d, d)).flat())).toBeLessThan(1e-11);
  expect(
    distance(
      await flat("p*p"),
      times(d, d)
        .flat()
        .map((x) => -x),
    ),
  ).toBeLessThan(1e-12);
  expect(distance(await flat("dq*dq"), await flat("dq^2"))).toBeGreaterThan(0.1);
  const ordered = await matrixOf("", { hamiltonian: "modes | x\n1.0 |1R dq |1L q" });
  expect(distance(ordered.re.flat(), times(q, d).flat())).toBeLessThan(1e-13);
});

describe("derivatives act on a smooth function as their definitions say", () => {
  const bump = (x: number) => exp(-60 * (x - 0.05) ** 2);
  const slope = (x: number) => -120 * (x - 0.05) * bump(x);
  const symmetrised = (f: (x: number) => number) => (x: number) =>
    f(x) * slope(x) + ((f(x + 1e-6) - f(x - 1e-6)) / 4e-6) * bump(x);
  const u = (x: number) => sqrt(1 - x * x);
  const line = "x FFT 96 -0.9 0.9";
  const sphere = "x Leg 12 0 all";
  const cases: [string, string, (x: number) => number, (x: number) => number][] = [
    ["qdq", line, bump, symmetrised((x) => x)],
    ["sdq", line, bump, symmetrised(sin)],
    ["sdq2", line, bump, symmetrised((x) => sin(x) ** 2)],
    ["cdq", line, bump, symmetrised(cos)],
    ["cdq2", line, bump, symmetrised((x) => cos(x) ** 2)],
    ["csdq", line, bump, symmetrised((x) => sin(x) * cos(x))],
    ["udq", line, bump, symmetrised(u)],
    ["uqdq", line, bump, symmetrised((x) => x * u(x))],
    ["udq2", line, bump, symmetrised((x) => 1 - x * x)],
    ["sdq", "x cos 12 0.0 PI long", (x) => cos(2 * x), (x) => -2 * sin(x) * sin(2 * x) + (cos(x) * cos(2 * x)) / 2],
    ["dq", "x sin 12 0.0 PI long sdq", (x) => sin(2 * x), (x) => 2 * sin(x) * cos(2 * x) + (cos(x) * sin(2 * x)) / 2],
    ["qdq", "x rHO 12 0.0 1.0", (x) => x * exp((-x * x) / 2), (x) => (1.5 - x * x) * x * exp((-x * x) / 2)],
    ["dth1", sphere, cos, (x) => cos(2 * x)],
    ["dth2", sphere, cos, (x) => (cos(x) * cos(2 * x) + cos(x) ** 3 - 2 * sin(x) ** 2 * cos(x)) / 2],
  ];
  test.each(cases)("%s on %s", async (column, basis, f, image) => {
    const { points, rootWeights, re } = await matrixOf(column, { basis });
    const applied = re.map(
      (row, a) => row.reduce((sum, x, b) => sum + x * rootWeights[b] * f(points[b]), 0) / rootWeights[a],
    );
    expect(distance(applied, points.map(image))).toBeLessThan(1e-7);
  });
});

test("matrices on the grid's index", async () => {
  const at = async (column: string, labels = "") =>
    (await matrixOf(column, { basis: "x sin 3 0.0 2.0", labels })).re.flat();
  const r = Math.SQRT2;
  expect(await at("AA")).toEqual([0, 1, 0, 0, 0, r, 0, 0, 0]);
  expect(await at("AM")).toEqual([0, 1, 0, -1, 0, r, 0, -r, 0]);
  expect(distance(await at("AD*AA"), await at("NN"))).toBeLessThan(1e-15);
  expect(await at("Z1&3")).toEqual([0, 0, 1, 0, 0, 0, 0, 0, 0]);
  expect(await at("S1&3")).toEqual([0, 0, 1, 0, 0, 0, 1, 0, 0]);
  expect(await at("S2&2")).toEqual([0, 0, 0, 0, 1, 0, 0, 0, 0]);
  expect(await at("s", "s = shift[1]")).toEqual([0, 0, 0, 1, 0, 0, 0, 1, 0]);
});

test("a spin has the Pauli matrices", async () => {
  const basis = "x sin 2 -0.5 0.5 spin";
  expect((await matrixOf("q", { basis })).re.flat()).toEqual([-0.5, 0, 0, 0.5]);
  expect((await matrixOf("dq^2", { basis })).re.flat()).toEqual([0, 0.5, 0.5, 0]);
  expect(distance((await matrixOf("I*dq", { basis })).im.flat(), [0, -0.5, 0.5, 0])).toBe(0);
});

test("low, num and pgauss measure a coherent state", async () => {
  const result = await solve({
    run: "propagation exact time-not-fs tfinal=1 tout=1 expect = b, n, g",
    labels: "b = low[1.0,1.0,0.25]\nn = num[1.0,1.0]\ng = pgauss[0.7071067811865476,0.0]",
    named: Object.fromEntries(["b", "n", "g"].map((name) => [name, `modes | x\n1.0 | ${name}`])),
  });
  const { b, n, g } = result.expectations;
  expect(b.re[1]).toBeCloseTo(0.25 + cos(1) / Math.SQRT2, 8);
  expect(b.im[1]).toBeCloseTo(-sin(1) / Math.SQRT2, 8);
  expect(n.re[1]).toBeCloseTo(0.5, 8);
  expect(g.re[1]).toBeCloseTo(exp(-0.5), 8);
});

describe("files of numbers", () => {
  const basis = "x sin 3 0.0 2.0";
  const diagonal = async (labels: string, files: Record<string, string | Uint8Array>) =>
    (await matrixOf("f", { basis, labels, files })).re.map((row, a) => row[a]);

  test("read1d takes text and Fortran records", async () => {
    expect(await diagonal("f = read1d{v ascii}", { v: "1.0d0\n-2\n# end\n.5\n" })).toEqual([1, -2, 0.5]);
    const view = new DataView(new ArrayBuffer(48));
    [1, -2, 0.5].forEach((value, index) => {
      view.setUint32(16 * index, 8, true);
      view.setFloat64(16 * index + 4, value, true);
      view.setUint32(16 * index + 12, 8, true);
    });
    expect(await diagonal("f = read1d{v}", { v: new Uint8Array(view.buffer) })).toEqual([1, -2, 0.5]);
    await expect(diagonal("f = read1d{v ascii}", { v: "1\n2\n" })).rejects.toThrow(/2 values, but the grid has 3/);
    await expect(diagonal("f = read1d{v ascii}", { v: "1\n2,5\n3" })).rejects.toThrow(/^v:2: "2,5" is no number/);
  });

  test("external1d interpolates", async () => {
    const v = Array.from({ length: 200 }, (_, k) => `${0.033 * k - 2} ${sin(0.033 * k - 2)}`).join("\n");
    expect(distance(await diagonal("f = external1d{./v}", { v }), [0, 1, 2].map(sin))).toBeLessThan(1e-8);
  });

  test("read fills a matrix by columns", async () => {
    const files = { m: "ascii\n2\n3 2\n3 3\n7 8 9\n1 2 3\n4 5 6\n7 8 9\n" };
    expect((await matrixOf("f", { basis, labels: "f = read{m, 2}", files })).re[0]).toEqual([1, 4, 7]);
  });

  test("srffile stands for its terms", async () => {
    const files = { "well.srf": "HAMILTONIAN-SECTION\nmodes | x\n0.5 | q^2\n3.0 | q\nend-hamiltonian-section\n" };
    const job = await read({ labels: "V = srffile{well, oppath}", hamiltonian: "modes | x\n1.0 | KE\n2.0 | V", files });
    expect(job.hamiltonian).toEqual(["p(x)^2/2", "2 * 0.5 * x^2", "2 * 3 * x"]);
    expect(job.origins?.["hamiltonian.2"]).toEqual({ file: "well.srf", line: 4 });
  });
});

test("readsrf has its first column running fastest", async () => {
  const energy = async (columns: string) => {
    const result = await solve({
      run: "geninwf exact",
      basis: "x sin 2 0.0 1.0\ny sin 3 0.0 2.0",
      build: "x euclid 2\ny euclid 2",
      labels: "V = readsrf{v ascii}",
      hamiltonian: `modes | x | y\n1.0 |${columns} V`,
      files: { v: "1\n2\n3\n4\n5\n6\n" },
    });
    return result.energy[0];
  };
  expect(distance([await energy("1&2"), await energy("2&1")], [4, 5])).toBeLessThan(1e-13);
});

test("functions of two coordinates", async () => {
  const result = await solve({
    run: "geninwf exact expect = g, c",
    basis: "x sin 5 0.0 4.0\ny sin 5 0.0 2.0",
    build: "x euclid 2\ny euclid 4",
    labels: "g = gauss1d{width=0.7}\nc = coulomb1d{a=2.0 d = 0.3}",
    hamiltonian: "modes | x | y\n1.0 | KE | 1\n1.0 | 1 | KE",
    named: { g: "modes | x | y\n1.0 |& g | 1", c: "modes | x | y\n1.0 |2&1 c" },
  });
  expect(result.expectations.g.re[0]).toBeCloseTo(exp(-0.125 / 0.49) / (sqrt(2 * PI) * 0.7), 13);
  expect(result.expectations.c.re[0]).toBeCloseTo(1 / sqrt(4.3), 13);
});
