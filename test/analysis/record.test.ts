import { describe, expect, it } from "vitest";
import { run } from "../../src/index.ts";
import { COUPLED, difference, METHODS } from "./helpers.ts";

describe("recordings against closed forms", () => {
  it("follow a coherent state", async () => {
    const a = 1.3;
    const { time, moments, crossCorrelations, densities } = await run({
      modes: { x: { basis: "oscillator", points: 40 }, y: { basis: "fourier", points: 48, from: -8, to: 8 } },
      hamiltonian: "(p(x)^2 + x^2 + p(y)^2 + y^2) / 2",
      start: { modes: { x: `exp(-(x - ${a})^2 / 2)`, y: { gaussian: { width: Math.SQRT1_2, momentum: 0.7 } } } },
      propagate: { until: 2, every: 0.5 },
      tolerance: 1e-9,
      record: { moments: true, cross: { ground: { modes: { y: "exp(-y^2 / 2)" } } }, densities: ["x", ["y", "x"]] },
    });
    const each = (value) => time.map(value);
    const [x, y] = moments;
    const [n, root] = [(a * a) / 2, Math.SQRT1_2];
    expect(
      difference(
        [x.position, x.positionSpread, x.conjugate, x.conjugateSpread],
        [each((t) => a * Math.cos(t)), each(() => root), each(() => n), each(() => Math.sqrt(n))],
      ),
    ).toBeLessThan(1e-8);
    expect(
      difference(
        [y.position, y.conjugate, y.conjugateSpread],
        [each((t) => 0.7 * Math.sin(t)), each((t) => 0.7 * Math.cos(t)), each(() => root)],
      ),
    ).toBeLessThan(1e-8);
    const size = Math.exp(-(a * a + 0.49) / 4);
    expect(
      difference(crossCorrelations.ground, [each((t) => size * Math.cos(t)), each((t) => -size * Math.sin(t))]),
    ).toBeLessThan(1e-8);
    const bell = (at, centre) => Math.exp(-((at - centre) ** 2)) / Math.sqrt(Math.PI);
    const { points, weights, values } = densities[1];
    const [alongY, alongX] = [(t) => 0.7 * Math.sin(t), (t) => a * Math.cos(t)].map((centre, axis) =>
      each((t) => points[axis].map((at, index) => weights[axis][index] * bell(at, centre(t)))),
    );
    expect(difference(densities[0].values, alongX)).toBeLessThan(1e-8);
    expect(
      difference(
        values,
        each((_, at) => alongY[at].map((u) => alongX[at].map((v) => u * v))),
      ),
    ).toBeLessThan(1e-8);
  });

  it("give the natural populations of one quantum that two oscillators share", async () => {
    const job = {
      modes: { a: { basis: "oscillator", points: 4 }, b: { basis: "oscillator", points: 5 } },
      hamiltonian: "0.37 * (raise(a)*lower(b) + lower(a)*raise(b))",
      start: { modes: { a: { eigenstate: 1 } } },
      propagate: { until: 2, every: 0.25 },
    };
    const modes = await run({ ...job, tolerance: 1e-10, record: { naturalPopulations: true } });
    const expected = modes.time.map((t) => [Math.cos(0.37 * t) ** 2, Math.sin(0.37 * t) ** 2]);
    expect(difference(modes.naturalPopulations, [expected, expected])).toBeLessThan(1e-9);
    const bonds = await run({ ...job, tree: { shape: "star", rank: 2 }, record: { naturalPopulations: "bonds" } });
    expect(difference(bonds.naturalPopulations, [expected, expected])).toBeLessThan(1e-7);
  });

  it("find a packet's distribution of energies in the flux from a barrier", async () => {
    const [height, width, momentum] = [4.3, 0.7, 3];
    const { flux, norm, warnings } = await run({
      states: ["shut", "open"],
      modes: { x: { basis: "fourier", points: 256, from: -28, to: 28 } },
      hamiltonian: `p(x)^2 / 2 + ${height} / cosh(x)^2 - i * 0.004 * ramp(abs(x) - 12)^3`,
      start: { state: "open", modes: { x: { gaussian: { centre: -7, width, momentum } } } },
      propagate: { until: 30, every: 0.1 },
      record: { flux: { from: 3, to: 6, points: 7 } },
    });
    const [{ absorbed, spectrum }] = flux;
    expect(difference(absorbed, [norm.map(() => 0), norm.map((value) => 1 - value * value)])).toBeLessThan(1e-6);
    // Both ends absorb, so all of each energy arrives.
    const incoming = spectrum.energy.map((energy) => {
      const k = Math.sqrt(2 * energy);
      return (Math.sqrt(2 / Math.PI) * width * Math.exp(-2 * (width * (k - momentum)) ** 2)) / k;
    });
    expect(difference(spectrum.values[1], incoming)).toBeLessThan(1e-4);
    expect(warnings).toEqual([]);
  });
});

describe("recordings", async () => {
  const record = {
    cross: { start: {}, other: { state: 2, modes: { y: "exp(-y^2)", z: "exp(-z^2 + i*z)" } } },
    moments: true,
    densities: ["y", ["z", "w"]],
    flux: { from: 0, to: 6, points: 9 },
  };
  const grid = await run({ ...COUPLED, method: "grid", record });

  it("find the autocorrelation as the overlap with the start", () => {
    expect(difference(grid.crossCorrelations.start, [grid.autocorrelation.re, grid.autocorrelation.im])).toBeLessThan(
      1e-13,
    );
  });

  it.each(Object.keys(METHODS).slice(1))(
    "of %s equal the grid's, and leave the run's bits as they are",
    async (name) => {
      const [plain, full] = [
        await run({ ...COUPLED, ...METHODS[name] }),
        await run({ ...COUPLED, ...METHODS[name], record }),
      ];
      for (const key of ["crossCorrelations", "moments", "densities", "flux"])
        expect(difference(full[key], grid[key]), key).toBeLessThan(1e-7);
      for (const key of ["populations", "energy", "autocorrelation"]) expect(full[key]).toEqual(plain[key]);
    },
  );

  it.each([
    [{ densities: ["q"] }, /Unknown mode "q"/],
    [{ densities: [["x", "x"]] }, /two different/],
    [{ flux: { from: 0, to: 1000 } }, /output times at most/],
    [{ cross: { a: { state: 3 } } }, /Unknown state/],
    [{ cross: { a: { file: "somewhere" } } }, /Only readJob/],
  ])("refuse %j before the run", async (wrong, message) => {
    await expect(run({ ...COUPLED, record: wrong }, { onFrame: () => expect.unreachable() })).rejects.toThrow(message);
  });
});

it("a multi-set job has the same energies and natural weights by state on any tree", async () => {
  const mctdh = { sets: "multi", groups: [{ modes: ["z", "x"], functions: 15 }], functions: 3 };
  const job = {
    ...COUPLED,
    mctdh,
    propagate: { until: 0.4, every: 0.2 },
    record: { diagnostics: true },
    output: { heidelberg: { files: ["output"] } },
  };
  const diagnose = async (keys) => (await run({ ...job, ...keys })).diagnostics;
  const own = await diagnose(METHODS["multi-set MCTDH"]);
  const weights = ({ bonds }) =>
    bonds.filter(({ modes }) => modes.length === 2).map(({ values }) => values.map((row) => row.slice(0, 3)));
  for (const shape of [
    [["z", "x"], ["y"], ["w"]],
    [
      ["z", "x"],
      [["y", "el"], ["w"]],
    ],
  ]) {
    const onTree = await diagnose({ method: "tree", tree: { shape, rank: 99 } });
    expect(difference(onTree.energies, own.energies)).toBeLessThan(1e-7);
    expect(difference(weights(onTree), weights(own))).toBeLessThan(1e-7);
  }
});
