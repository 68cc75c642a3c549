import { expect, test } from "vitest";
import { displayOf } from "../../src/formats/display.ts";
import { run } from "../../src/index.ts";
import { readSliders } from "../../src/web/element/sliders.ts";
import { LiveRun } from "../../src/web/live/live-run.ts";
import { serviceFor } from "../../src/web/live/service.ts";
import { chartsOf } from "../../src/web/results/fields.ts";
import { filmOf } from "../../src/web/results/film.ts";
import { contours } from "../../src/web/views/contours.ts";

const display = displayOf();
const FS = 41.34137333656;

test("a field that the pages do not know is drawn along the times, or along its own energies", () => {
  const novel = { quantumYield: [0, 0.1, 0.4], note: [1, 2], band: { energy: [0, 1], height: [3, 4] } };
  const charts = chartsOf({ result: { time: [0, FS, 2 * FS], novel } }, display);
  expect(charts.map(({ title, x, curves: [curve] }) => [title, x.unit, curve.x, curve.y])).toEqual([
    ["Novel: quantum yield", "fs", [0, expect.closeTo(1), expect.closeTo(2)], [0, 0.1, 0.4]],
    ["Novel: band: height", "eV", [0, expect.closeTo(27.2114, 3)], [3, 4]],
  ]);
});

test("a density is per unit of the axis on which the job wrote its grid", async () => {
  const job = {
    modes: { r: { basis: "sine", points: 61, from: "-3angstrom", to: "3angstrom" } },
    hamiltonian: "p(r)^2",
    start: { modes: { r: { gaussian: { width: "0.4 angstrom" } } } },
    propagate: { until: 0.01, every: 0.001 },
    record: { densities: true },
  };
  const { reels, times } = filmOf(job, await run(job), 4 * 61);
  expect(times).toHaveLength(4);
  expect(reels[0].axes[0]).toMatchObject({ unit: "Å", points: expect.arrayContaining([expect.closeTo(-3, 9)]) });
  expect(reels[0].stills[0].peak).toBeCloseTo(1 / (0.4 * Math.sqrt(2 * Math.PI)), 5);
});

test("a grid too fine for a screen is gathered into bins that keep the density", () => {
  const [x, y] = [700, 5].map((length) => Array.from({ length }, (_, index) => index / 10));
  const values = [[x.flatMap((a) => y.map((b) => (2 + a + 3 * b) / 100))]];
  const densities = [{ modes: ["x", "y"], points: [x, y], weights: [x, y].map((axis) => axis.map(() => 0.1)), values }];
  const [{ axes, stills }] = filmOf({}, { densities }, 1e6).reels;
  expect(axes.map(({ points }) => points.length)).toEqual([234, 5]);
  const exact = axes[0].points.flatMap((a) => y.map((b) => expect.closeTo(2 + a + 3 * b, 4)));
  expect([...stills[0].values[0]]).toEqual(exact);
});

test("a refining run ends on the film of its last pass, and its spectrum sharpens as 1 / T", async () => {
  const basis = { basis: "oscillator", points: 10 };
  const job = {
    modes: { x: basis, y: basis },
    states: 2,
    hamiltonian: ["number(x) + 1.3*number(y) + 0.4*x*|2><2|", "0.3*y*(|1><2| + |2><1|)"],
    propagate: { until: 8, every: 0.1 },
  };
  const live = new LiveRun();
  const service = serviceFor((update) => live.update(structuredClone(update)));
  const input = {
    files: [{ name: "job.json", content: JSON.stringify(job) }],
    options: { method: "tree", tolerance: 1e-3 },
  };
  live.finish(await service.run({ input, threads: 1 }));
  const { result, film, stages } = live.shown;
  expect(live.progress.pass).toBeGreaterThan(1);
  expect(film.times).toEqual(result.time);
  const exact = filmOf(job, await run({ ...job, record: { densities: [["x", "y"]] } }, { method: "grid" }), 1e6);
  const [ours, theirs] = [film, exact].map(({ reels }) => reels[0].stills[80].values[1]);
  expect(Math.max(...ours.map((value, point) => Math.abs(value - theirs[point])))).toBeLessThan(2e-4);
  const [half, whole] = [4, 8].map((time) => Math.max(...stages.find((stage) => stage.time >= time - 1e-9).intensity));
  expect(whole / half).toBeCloseTo(2, 0);
});

test("the contours of a paraboloid are circles", () => {
  const values = Array.from({ length: 21 * 31 }, (_, at) => (Math.floor(at / 31) - 10) ** 2 + ((at % 31) - 15) ** 2);
  const segments = contours(values, 31, [50.5]);
  const length = segments.reduce((sum, [a, b, c, d]) => sum + Math.hypot(a - c, b - d), 0);
  expect(length / (2 * Math.PI * Math.sqrt(50.5))).toBeCloseTo(1, 2);
});

test("sliders take the unit of their parameter, and bad ones are refused", () => {
  const parameters = { depth: "6.12 eV", a: "2.2angstrom-1", N: 10, w: "2 * a" };
  expect(readSliders("depth -1 9, a; N 2 20 1", parameters)).toMatchObject([
    { name: "depth", value: 6.12, unit: "eV", from: -1, to: 9 },
    { name: "a", unit: "angstrom-1", from: 1.1 },
    { name: "N", unit: "", step: 1 },
  ]);
  for (const text of ["w", "depth 3", "depth 9 3", "toString"])
    expect(() => readSliders(text, parameters)).toThrow(/^sliders: /);
});
