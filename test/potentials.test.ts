import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { withMemory } from "../bindings/memory.ts";
import { Tensor } from "../bindings/tensor.ts";
import { run } from "../src/index.ts";
import { sumOnGrid } from "../src/model/diagonal.ts";
import { buildModel } from "../src/model/model.ts";
import { withProducts } from "../src/tensor/fit/model.ts";
import { valuesOf } from "../src/tensor/fit/potfit.ts";
import { potfit } from "../src/tensor/fit/search.ts";

const CM = 219474.63137;
const water = parse(readFileSync(new URL("../examples/water-radau.yaml", import.meta.url), "utf8"));
const WATER = "min(valence + wall, 60000) * (1 cm-1)";

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const difference = (a, b) => a.map((value, index) => value - b[index]);
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

function onGrid({ space, hamiltonian }) {
  const terms = hamiltonian.map((term) => ({
    ...term,
    diagonals: new Map(term.factors.map((factor) => [factor.mode, space.matrix(factor).values])),
  }));
  return Array.from(sumOnGrid(space, [...space.modes.keys()], terms).re);
}

/** A job whose Hamiltonian is a potential alone: its values, and those of the terms that its fit gives. */
function fitted(job, memory = 1e9) {
  return withMemory(() => {
    const model = buildModel({ levels: 1, ...job });
    const fit = withProducts(model, { memory });
    expect(fit.model.hamiltonian.some((term) => term.potential)).toBe(false);
    const [exact, values] = [onGrid(model), onGrid(fit.model)];
    const points = model.space.modes.map((mode) => mode.basis.points);
    return { ...fit, exact, values, errors: difference(values, exact), points, terms: fit.model.hamiltonian.length };
  });
}

const line = (points, from = -1.1, to = 1.4) => ({ basis: "sine", points, from, to });
const bumpy = {
  modes: { x: line(9), y: line(11), z: line(8) },
  hamiltonian: "exp(-(x - 0.7*y)^2) / sqrt(1.3 + (y*z - 0.2*x)^2)",
};

describe("POTFIT", { timeout: 60_000 }, () => {
  test("full orders reproduce water's surface", () => {
    const { errors, exact, terms } = fitted({ ...water, hamiltonian: WATER, fit: { orders: { R1: 20, R2: 20 } } });
    expect(terms).toBe(400);
    expect(largest(errors)).toBeLessThan(1e-12 * largest(exact));
  });

  test("the neglected weights bound the error of every truncation, from both sides", () => {
    for (let x = 1; x <= 9; x++) {
      for (let z = 1; z <= 8; z++) {
        const { errors, reports, terms } = fitted({ ...bumpy, fit: { orders: { x, z } } });
        const [report] = reports;
        expect([terms, report.contracted]).toEqual([x * z, "y"]);
        expect(rms(errors)).toBeLessThanOrEqual(report.bound + 1e-14);
        expect(rms(errors)).toBeGreaterThanOrEqual(report.bound / Math.SQRT2 - 1e-14);
        expect(report.rms).toBeCloseTo(rms(errors), 13);
        expect(report.largest).toBeCloseTo(largest(errors), 13);
      }
    }
  });

  test("in two dimensions the error is that of the singular values, even tiny ones", () => {
    const singular = [1, 0.3, 1e-3, 1e-6, 1e-9, 1e-11];
    const wave = (k, i, n) => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * (k + 1) * (i + 1)) / (n + 1));
    const entries = Array.from({ length: 7 * 10 }, (_, at) =>
      singular.reduce((sum, value, k) => sum + value * wave(k, Math.floor(at / 10), 7) * wave(k + 2, at % 10, 10), 0),
    );
    withMemory(() => {
      for (let order = 1; order < singular.length; order++) {
        const { expansion, bound } = potfit(Tensor.from([7, 10], entries), { tolerance: 0, orders: [order] });
        const wanted = Math.hypot(...singular.slice(order)) / Math.sqrt(70);
        expect(bound / wanted).toBeCloseTo(1, 3);
        expect(rms(difference(Array.from(valuesOf(expansion).re), entries)) / wanted).toBeCloseTo(1, 3);
      }
    });
  });

  test("a tolerance holds at every grid point, and costs more terms as it falls", () => {
    const counts = [1e-1, 1e-3, 1e-6].map((tolerance) => {
      const { errors, error, terms, rigorous } = fitted({ ...bumpy, fit: { tolerance } });
      expect(largest(errors)).toBeLessThanOrEqual(tolerance);
      expect(largest(errors)).toBeGreaterThan(tolerance / 100);
      expect([error, rigorous]).toEqual([expect.closeTo(largest(errors), 13), true]);
      return terms;
    });
    expect(counts[0] < counts[1] && counts[1] < counts[2]).toBe(true);
  });

  test("a hidden sum of products is found", () => {
    expect(fitted({ ...bumpy, hamiltonian: "exp(x - 2*y + z^2)" }).terms).toBe(1);
    expect(fitted({ ...bumpy, hamiltonian: "sin(x + 2*y)" }).terms).toBe(2);
    expect(fitted({ ...bumpy, hamiltonian: "sin(x + 2*y)", fit: { contract: "x" } }).reports[0].contracted).toBe("x");
  });

  test("weights move the error to where they are small", () => {
    const weights = { x: "exp(-4*x^2)", y: "exp(-4*y^2)", z: "3*exp(-4*z^2)" };
    const [plain, weighted] = [undefined, weights].map((weights) =>
      fitted({ ...bumpy, fit: { orders: { x: 2, z: 2 }, weights } }),
    );
    const [xs, ys, zs] = plain.points
      .map((points) => points.map((x) => Math.exp(-4 * x * x)))
      .map((w) => w.map((value) => value / largest(w)));
    const w = xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => x * y * z)));
    const measure = ({ errors }) => rms(errors.map((error, at) => error * w[at]));
    expect(measure(weighted)).toBeLessThan(measure(plain) / 2);
    expect(weighted.reports[0].rms).toBeCloseTo(measure(weighted), 12);
    expect([weighted.rigorous, weighted.warnings.length]).toEqual([false, 1]);
  });

  test("a relevant region is fitted better, with fewer terms, and no hole opens outside it", () => {
    const small = { ...water.modes.R1, points: 12 };
    const job = {
      ...water,
      modes: { R1: small, R2: small, gamma: { basis: "legendre", points: 24 } },
      hamiltonian: WATER,
    };
    const region = { of: WATER, below: "15000 cm-1" };
    const inside = ({ errors, exact }) => errors.filter((_, at) => exact[at] <= 15000 / CM);
    const orders = { R1: 5, R2: 5 };
    const iterated = fitted({ ...job, fit: { orders, region } });
    expect(rms(inside(iterated))).toBeLessThan(rms(inside(fitted({ ...job, fit: { orders } }))) / 10);
    expect(iterated.reports[0].rms).toBeCloseTo(rms(inside(iterated)), 12);
    const fit = fitted({ ...job, fit: { tolerance: "5 cm-1", region } });
    expect(largest(inside(fit))).toBeLessThanOrEqual(5 / CM);
    expect(fit.terms).toBeLessThan(0.7 * fitted({ ...job, fit: { tolerance: "5 cm-1" } }).terms);
    expect(fit.values.every((value, at) => value >= Math.min(fit.exact[at], 15000 / CM) - 5 / CM)).toBe(true);
  });

  test("pair potentials are fitted on their own grids", () => {
    const modes = Object.fromEntries(Array.from({ length: 30 }, (_, k) => [`q${k}`, line(12)]));
    const hamiltonian = `0.3*(${Array.from({ length: 29 }, (_, k) => `cos(q${k} - q${k + 1})`).join(" + ")})`;
    const { reports } = withMemory(() => withProducts(buildModel({ modes, hamiltonian, levels: 1 }), { memory: 1e6 }));
    expect(reports.map((report) => report.terms)).toEqual(new Array(29).fill(2));
  });
});

describe("the n-mode expansion", () => {
  const potential = (x, y, z, w) => Math.exp(0.4 * x * y - 0.3 * z * w + 0.2 * x * z * (y + w));
  const reference = { x: 0.13, y: -0.2, z: 0.31, w: 0.05 };
  const job = {
    modes: { x: line(4), y: line(5), z: line(3), w: line(4) },
    hamiltonian: "exp(0.4*x*y - 0.3*z*w + 0.2*x*z*(y + w))",
  };
  const cluster = (point, [group, ...rest], at = Object.values(reference)) => {
    if (!group) return potential(...at);
    const moved = at.map((value, mode) => (group.includes(mode) ? point[mode] : value));
    return cluster(point, rest, moved) - cluster(point, rest, at);
  };

  test.each([
    [1, [[0], [1], [2], [3]]],
    [2, [[0], [1], [2], [3]]],
    [3, [[0], [1], [2], [3]]],
    [2, [[2, 0], [1], [3]]],
    [4, [[0], [1], [2], [3]]],
  ])("to order %i in the groups %j is the sum of its clusters", (nMode, groups) => {
    const names = groups.map((group) => group.map((mode) => "xyzw"[mode]));
    const start = { modes: { x: 1, y: 1, z: 1, w: 1 } };
    const fit = fitted({ ...job, start, fit: { nMode, reference, groups: names, tolerance: 1e-12 } });
    const sets = groups.reduce((all, group) => all.concat(all.map((set) => [...set, group])), [[]]);
    const grid = fit.points.reduce((all, axis) => all.flatMap((point) => axis.map((x) => [...point, x])), [[]]);
    const wanted = grid.map((point) =>
      sets.reduce((sum, set) => sum + (set.length <= nMode ? cluster(point, set) : 0), 0),
    );
    expect(largest(difference(fit.values, wanted))).toBeLessThan(2e-12);
    // The start is uniform, so the sampled remainder estimates the root mean square over the grid.
    if (nMode < 4) expect(Math.abs(fit.error / rms(fit.errors) - 1)).toBeLessThan(0.25);
    expect(fit.rigorous).toBe(nMode === 4);
  });
});

describe("a run with a fit", { timeout: 120_000 }, () => {
  const oscillator = { basis: "oscillator", points: 14 };
  const job = {
    modes: { x: oscillator, y: oscillator, z: oscillator },
    operators: { H0: "(p(x)^2 + p(y)^2 + p(z)^2 + x^2 + 1.21*y^2 + 0.83*z^2)/2" },
    hamiltonian: "H0 + 0.4*exp(-(x - 0.6*y + 0.3*z)^2/4)",
    start: { modes: { x: "exp(-(x - 0.8)^2/2)" } },
    propagate: { until: 3, every: 0.5 },
  };
  const correlation = ({ autocorrelation }) => [...autocorrelation.re, ...autocorrelation.im];
  const distance = (a, b) => largest(difference(correlation(a), correlation(b)));

  test("meets the job's tolerance, which the grid confirms", async () => {
    const observed = { ...job, expectations: { r: "sqrt(1 + x^2 + y^2)" } };
    const exact = await run(observed, { method: "grid" });
    const result = await run(observed, { method: "tree", tolerance: 1e-3 });
    expect(exact.fit).toBeUndefined();
    expect(result.fit[0].terms).toBeLessThan(150);
    expect(distance(result, exact)).toBeLessThan(1e-3);
    expect(result.error.tolerance).toBe(1e-3);
    expect(result.error.estimate).toBeLessThanOrEqual(1e-3);
    expect(largest(difference(result.expectations.r.re, exact.expectations.r.re))).toBeLessThan(1e-3);
  });

  test("owns up to a coarse fit in its error", async () => {
    const exact = await run(job, { method: "grid" });
    const result = await run({ ...job, fit: { orders: { x: 3, y: 3 } } }, { method: "tree", tolerance: 1e-3 });
    expect(distance(result, exact)).toBeGreaterThan(2e-3);
    expect(result.error.estimate).toBeGreaterThan(distance(result, exact));
    expect(result.warnings.join()).toMatch(/fit of the potential adds an error of at most/);
  });

  test("keeps couplings, absorbers and fields", async () => {
    const coupled = (f) => ({
      modes: { x: oscillator, y: oscillator },
      states: 2,
      hamiltonian: [
        "(p(x)^2 + p(y)^2 + x^2 + y^2)/2",
        `0.3*${f("x", "y")}*|2><2| + 0.2*sin(1.3*t)*${f("y", "x/2")}*(|1><2| + |2><1|)`,
        `0.1*i*${f("x/3", "y")}*(|1><2| - |2><1|) - 0.05*i*(1 + ${f("x", "y/2")})`,
      ],
      propagate: { until: 2, every: 1 },
    });
    const exact = await run(
      coupled((a, b) => `(cos(${a})*cos(${b}) - sin(${a})*sin(${b}))`),
      { method: "grid" },
    );
    for (const method of ["grid", "tree"]) {
      const result = await run(
        coupled((a, b) => `cos(${a} + ${b})`),
        { method, tolerance: 1e-4 },
      );
      expect(distance(result, exact)).toBeLessThan(1e-4);
      expect(largest(difference(result.populations[1], exact.populations[1]))).toBeLessThan(1e-4);
    }
    expect(exact.populations[1][2]).toBeGreaterThan(0.01);
  });

  test("finds water's zero-point energy on a tree", async () => {
    const small = { ...water.modes.R1, points: 12, from: "0.72 angstrom", to: "1.28 angstrom" };
    const modes = { R1: small, R2: small, gamma: { basis: "legendre", points: 36 } };
    const result = await run({ ...water, modes, levels: undefined, relax: {}, tree: { shape: "star", rank: 5 } });
    expect(result.method).toBe("tree");
    expect(Math.abs(result.energy.at(-1) * CM - 4634.76516)).toBeLessThan(0.01);
  });

  test.each([
    [{ orders: { x: 15 } }, /fit.orders.x: A grid of 14 points/],
    [{ orders: { w: 2 } }, /Unknown mode "w"/],
    [{ orders: { x: 2 }, tolerance: 1e-3 }, /not both/],
    [{ weights: { x: "x" } }, /must be positive/],
    [{ weights: { x: "y^2" } }, /of x alone/],
    [{ region: { of: "x^2", below: -1 } }, /No grid point/],
    [{ region: { of: "H0", below: 1 } }, /real function/],
    [{ nMode: 1, groups: [["x", "y"], ["y"]] }, /twice/],
    [{ method: "cdvr" }, /belongs to the method mctdh/],
  ])("refuses %j", async (fit, reason) => {
    await expect(run({ ...job, fit }, { method: "tree" })).rejects.toThrow(reason);
  });

  test("is refused with advice when its grid is beyond memory", async () => {
    const names = Array.from({ length: 9 }, (_, k) => `q${k}`);
    const big = {
      modes: Object.fromEntries(names.map((name) => [name, oscillator])),
      hamiltonian: `sqrt(1 + ${names.map((name) => `${name}^2`).join(" + ")})`,
      propagate: { until: 1 },
      fit: { method: "potfit" },
    };
    await expect(run(big)).rejects.toThrow(/2.1e\+10 points in 9 modes.*GB.*nMode/);
  });
});

describe("potentials that are no formulas", { timeout: 60_000 }, () => {
  // Two oscillators with a bilinear coupling, whose levels are those of their normal modes.
  const potential = (x, y) => (x * x + y * y) / 2 + 0.3 * x * y;
  const [slow, fast] = [Math.sqrt(0.7), Math.sqrt(1.3)];
  const levels = [0, slow, fast].map((energy) => energy + (slow + fast) / 2);
  const modes = { x: { basis: "oscillator", points: 16 }, y: { basis: "oscillator", points: 17 } };
  const job = { modes, hamiltonian: "(p(x)^2 + p(y)^2)/2 + V(x, y)", levels: 3, method: "lanczos" };
  const expectLevels = (result) =>
    expect(
      largest(
        difference(
          result.levels.map((level) => level.energy),
          levels,
        ),
      ),
    ).toBeLessThan(1e-8);
  const table = (xs, ys) => xs.flatMap((x) => ys.map((y) => potential(x, y)));

  test("a JavaScript function", async () => {
    expectLevels(await run(job, { functions: { V: potential } }));
    const relaxed = await run(
      { ...job, levels: undefined, relax: {} },
      { functions: { V: potential }, method: "tree" },
    );
    expect(relaxed.energy.at(-1)).toBeCloseTo(levels[0], 7);
    await expect(run(job)).rejects.toThrow(/Unknown function "V"/);
    await expect(run(job, { functions: { V: (x) => Math.log(x) } })).rejects.toThrow(/NaN at the grid point x = -/);
    await expect(run(job, { functions: { V: () => undefined } })).rejects.toThrow(/must return a number/);
  });

  test("a table on its own axes is interpolated, and never extrapolated", async () => {
    const axes = [
      [-6, -2.5, 0.1, 1, 4, 6],
      [7, 3, 0, -1, -5.5],
    ];
    expectLevels(await run({ ...job, surfaces: { V: { axes, values: table(...axes) } } }));
    const short = [axes[0].slice(1), axes[1]];
    await expect(run({ ...job, surfaces: { V: { axes: short, values: table(...short) } } })).rejects.toThrow(
      /Argument 1 of the surface V is needed at -.* from -2.5 to 6/,
    );
    await expect(run({ ...job, surfaces: { V: { axes, values: [1, 2] } } })).rejects.toThrow(/6 x 5 points needs 30/);
  });

  test("a table on the modes' grids", async () => {
    const points = withMemory(() =>
      buildModel({ ...job, hamiltonian: 0 }).space.modes.map((mode) => mode.basis.points),
    );
    expectLevels(await run({ ...job, surfaces: { V: { modes: ["x", "y"], values: table(...points) } } }));
  });
});
