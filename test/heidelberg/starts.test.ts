import { expect, test } from "vitest";
import { distance, type Parts, read, section, solve } from "./inputs.ts";

const ONE = "modes | x\n";
const TWO = "modes | x | y\n";
const MOMENTS = { x: `${ONE}1.0 | q`, xx: `${ONE}1.0 | q^2`, p: `${ONE}1.0 | p`, xp: `${ONE}-I | qdq` };

async function moments(build: string) {
  const { expectations } = await solve({
    run: "geninwf exact expect = x,xx,p,xp",
    basis: "x FFT 96 -9.0 9.0",
    build,
    named: MOMENTS,
  });
  return Object.values(expectations).map(({ re }) => re[0]);
}

test.each([
  ["x gauss 0.4 -1.5 0.6", [0.4, 0.52, -1.5, -0.6]],
  ["x HO -0.4 1.5 0.5 4.0", [-0.4, 0.41, 1.5, -0.6]],
  ["x HO 0.0 0.0 27.21138386,eV", [0, 0.5, 0, 0]],
  ["x HO 0.0 0.0 (2.0, 1.0)", [0, 0.25, 0, -0.25]],
  ["x HO 0.3 0.0 2.0 pop = 3", [0.3, 1.34, 0, 0]],
  ["x gauss 0.0 1.0 0.5 pop=2", [0, 0.75, 1, 0]],
])("%s has its moments", async (build, exact) => {
  expect(distance(await moments(build), exact)).toBeLessThan(1e-9);
});

test("Leg starts with a Legendre function, also of another m than the basis", async () => {
  const parts = { run: "geninwf exact", basis: "x Leg 12 0 all" };
  const energy = async (build: string, term: string) =>
    (await solve({ ...parts, build, hamiltonian: ONE + term })).energy[0];
  expect(await energy("x Leg 0 3 sym", "1.0 | j^2")).toBeCloseTo(12, 10);
  expect(await energy("x Leg 2 2 nosym", "1.0 | cos^2")).toBeCloseTo(1 / 7, 12);
});

const PAIR: Parts = {
  run: "geninwf exact expect = xy",
  basis: "x sin 40 -7.0 7.0\ny sin 40 -7.0 7.0",
  build: "x eigenf well\ny map x",
  hamiltonian: `${TWO}1.0 | KE | 1\n1.0 | 1 | KE\n0.5 | q^2 | 1\n0.5 | 1 | q^2`,
  named: { well: `${ONE}1.0 | KE\n0.5 | q^2`, xy: `${TWO}1.0 | q | q` },
  more: section("sbasis", "x = 3  y = id,1"),
};

test.each([
  ["", 1, 0],
  ["A-coeff\n2 1 ( 1.0, 0.0 )\n1 2 (1.0,0.0)\nend-A-coeff", 2, 0.5],
  ["A-coeff\n2 1 (1.0,0.0)\nend-A-coeff symcoeff", 2, 0.5],
  ["asymcoeff A-coeff\n2 1 (1.0,0.0)\nend-A-coeff", 2, -0.5],
  ["A-coeff\n1 1 (1.0,0.0)\n3 1 (0.0,2.0)\nend-A-coeff", 2.6, 0],
  ["operate = xy", 3, 0],
  ["operate = xy, xy", 1 + 8 / 3, 0],
])("eigenf and map with %j", async (initial, energy, product) => {
  const result = await solve({ ...PAIR, initial });
  expect(result.energy[0]).toBeCloseTo(energy, 7);
  expect(result.expectations.xy.re[0]).toBeCloseTo(product, 7);
  expect(result.norm[0]).toBeCloseTo(1, 12);
});

test("eigenfunctions have the signs of Hermite functions", async () => {
  const { expectations } = await solve({
    ...PAIR,
    named: { ...PAIR.named, xy: `${ONE}1.0 | q` },
    initial: "A-coeff\n1 1 (1.0,0.0)\n2 1 (1.0,0.0)\nend-A-coeff",
  });
  expect(expectations.xy.re[0]).toBeCloseTo(Math.SQRT1_2, 7);
});

test("pop moves an eigenfunction to the front, and eigenf takes its own mode's terms", async () => {
  const build = "x eigenf system pop=3\ny eigenf system";
  expect((await solve({ ...PAIR, build })).energy[0]).toBeCloseTo(3, 7);
  expect((await solve({ ...PAIR, build, initial: "A-coeff\n3 1 (1.0,0.0)\nend-A-coeff" })).energy[0]).toBeCloseTo(2, 7);
});

test.each([0, 1, 2])("meigenf finds eigenstate %i of a combined mode", async (level) => {
  const [soft, stiff] = [Math.sqrt(0.7), Math.sqrt(1.3)];
  const { energy, autocorrelation } = await solve({
    basis: "x HO 14 0.0 1.0\ny HO 15 0.0 1.0",
    build: "x HO 0.0 0.0 1.0\ny HO 0.0 0.0 1.0",
    initial: `meigenf = 1,system,${level}`,
    hamiltonian: `${PAIR.hamiltonian}\n0.3 | q | q`,
    more: section("sbasis", "x, y = 4"),
  });
  expect(energy[0]).toBeCloseTo((soft + stiff) / 2 + [0, soft, stiff][level], 9);
  expect(Math.hypot(autocorrelation.re[4], autocorrelation.im[4])).toBeCloseTo(1, 9);
});

test("operate lifts the start from a ground state", async () => {
  const { populations } = await solve({
    basis: "el el 3\nx HO 8 0.0 1.0",
    build: "init_state = 3\nx HO 0.0 0.0 1.0",
    initial: "operate = mu",
    named: { mu: "modes | el\n0.3 | S1&3\n0.4 | Z2&3" },
  });
  expect(
    distance(
      populations.map(([first]) => first),
      [0.36, 0.64, 0],
    ),
  ).toBeLessThan(1e-14);
});

test("each packet has its own lines", async () => {
  const job = await read({
    run: "propagation tfinal = 1 tout = 1",
    build: "x gauss 1.0 0.0 0.5 pack = 1\nx gauss -1.0 0.0 0.5 pack = 2",
    more: section("sbasis", "packets = 2\nx = 3"),
  });
  expect([job.start, ...(job.packets ?? [])].map((start) => start?.modes?.x)).toEqual([
    { gaussian: { centre: 1, width: 0.5 } },
    { gaussian: { centre: -1, width: 0.5 } },
  ]);
});
