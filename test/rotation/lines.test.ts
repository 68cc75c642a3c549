// Line lists: spin weights, strengths, and the files, which are read back by their published columns.

import { describe, expect, test } from "vitest";
import { displayOf } from "../../src/formats/display.ts";
import { factsOf } from "../../src/formats/facts.ts";
import { lineFiles } from "../../src/formats/line-list.ts";
import { run } from "../../src/index.ts";
import { chartsOf } from "../../src/web/results/fields.ts";
import { tablesOf } from "../../src/web/results/words.ts";
import { CM, example, triatomic } from "../molecule/models.ts";
import { pyramid } from "./models.ts";

const near = (found, wanted, relative) => expect(Math.abs(found / wanted - 1)).toBeLessThan(relative);
const CHARGES = Object.fromEntries([..."xyz"].map((x) => [x, `0.3*(${x}2 + ${x}3 - 2*${x}1)`]));

function bent(elements, rotation, keys = {}) {
  const { molecule } = triatomic(elements);
  const lines = { least: 1e-60, ...rotation.lines };
  return run({
    molecule: { ...molecule, dipole: CHARGES },
    vci: { quanta: 6 },
    rotation: { states: 10, ...rotation, lines },
    ...keys,
  });
}

test.each([
  ["H2O", ["O", "H", "H"], [1, 9, 3, 9]],
  ["D2O", ["O", "D", "D"], [6, 9, 18, 9]],
  ["HDO", ["O", "H", "D"], [6, 18, 18, 18]],
  ["SO2", ["S", "O", "O"], [1, 3]],
])("%s has the weights of its nuclear spins", async (_, elements, weights) => {
  const { lineList } = await bent(elements, { J: 1 });
  expect(lineList.states.map(({ weight }) => weight)).toEqual(weights);
});

test("a symmetric top has the weights of three protons, and the strengths of Honl and London", async () => {
  const { lineList, rotation } = await run({ ...pyramid(), rotation: { J: 4, states: 10, lines: { least: 1e-60 } } });
  const { states, lines } = lineList;
  expect(rotation.pointGroup).toBe("C3v");
  // Each of the 16 spin functions' share: 8 for either level of K = 0 or 3, and 8 for a pair of K = 1 or 2.
  expect(states.filter(({ J }) => J === 3).map(({ Kc, weight }) => [Kc, weight / 7])).toEqual([
    [3, 8],
    [3, 8],
    [2, 8],
    [1, 8],
    [0, 8],
  ]);
  const strength = (J, K) =>
    lines.find(
      ({ upper, lower }) =>
        states[lower].J === J && states[lower].Kc === K && states[upper].J === J + 1 && states[upper].Kc === K,
    ).strength;
  near(strength(0, 0), 8 * (0.15 * 1.5) ** 2, 0.01);
  for (const [J, K] of [
    [1, 1],
    [3, 0],
    [3, 2],
  ])
    near(strength(J, K) / strength(0, 0), ((J + 1) ** 2 - K * K) / (J + 1), 2e-3);
});

test("the effective dipole of the series meets the variational strengths, order by order", async () => {
  const strengths = async (order) =>
    (await bent(["O", "H", "H"], { J: 2, order })).lineList.lines.map(({ strength }) => strength);
  const exact = await strengths();
  const errors = [];
  for (const order of [1, 2, 4])
    errors.push(Math.max(...(await strengths(order)).map((x, at) => Math.abs(x / exact[at] - 1))));
  expect(errors[1]).toBeLessThan(errors[0] / 3);
  expect(errors[2]).toBeLessThan(Math.min(1e-6, errors[1] / 100));
});

test("the partition function does not depend on how much of it is listed", async () => {
  const [few, all] = await Promise.all([2, 9].map((J) => bent(["O", "H", "H"], { J, lines: { temperature: 150 } })));
  near(all.lineList.partition.listed, all.lineList.partition.total, 1e-3);
  near(few.lineList.partition.total, all.lineList.partition.total, 0.02);
  expect(few.warnings.join()).toMatch(/miss \d+% of the partition function/);
});

describe("the files", () => {
  const linesAt = (temperature) =>
    bent(["O", "H", "H"], {
      J: 3,
      bands: 2,
      lines: { temperature, abundance: 0.9, hitran: { molecule: 1, isotopologue: 10 } },
    });
  const files = (result) => lineFiles(result.lineList).map(([, text]) => text.split("\n").slice(0, -1));

  test("HITRAN's has 160 columns, and its intensities follow from its A at 296 K whatever the job's temperature", async () => {
    const [[records], { lineList }] = [files(await linesAt(1000)), await linesAt(296)];
    expect(records).toHaveLength(lineList.lines.length);
    // I2, I1, F12.6, 2 E10.3, 2 F5.4, F10.4, F4.2, F8.6, 4 A15, 6 I1, 6 I2, A1, 2 F7.1
    const layout =
      /^( 1)(0)([ \d]{5}\.\d{6})( \d\.\d{3}E[+-]\d\d)( \d\.\d{3}E[+-]\d\d)[.\d]{10}([ \d]{5}\.\d{4})\d\.\d\d\d\.\d{6}(.{15})(.{15})(.{15})(.{15})\d{6}[ \d]{12} ([ \d]{5}\.\d)([ \d]{5}\.\d)$/;
    for (const record of records) {
      expect(record).toHaveLength(160);
      const [nu, S, A, lower, , , , , upperWeight] = record.match(layout).slice(3).map(Number);
      const c2 = 1.4387769 / 296;
      const population = (Math.exp(-c2 * lower) * (1 - Math.exp(-c2 * nu))) / lineList.partition.total;
      near(S, (0.9 * A * upperWeight * population) / (8 * Math.PI * 2.99792458e10 * nu * nu), 2e-3);
    }
    expect(records.map((record) => record.slice(67, 127))).toContain(
      `${"q1".padStart(15)}${"ground".padStart(15)}  1  1  0        1  0  1      `,
    );
  });

  test("ExoMol's have their columns, and A is that of the dipole in SI units", async () => {
    const result = await linesAt(296);
    const [, states, transitions] = files(result);
    const read = states.map((row) =>
      row
        .match(/^([ \d]{12}) ([ \d]{5}\.\d{6}) ([ \d]{6}) ([ \d]{7}) /)
        .slice(1)
        .map(Number),
    );
    expect(read.map(([number]) => number)).toEqual(read.map((_, at) => at + 1));
    transitions.forEach((row, at) => {
      const [upper, lower, A, nu] = row
        .match(/^([ \d]{12}) ([ \d]{12}) (\d\.\d{4}E[+-]\d\d) ([ \d]{8}\.\d{6})$/)
        .slice(1)
        .map(Number);
      const { strength, energy } = result.lineList.lines[at];
      expect(read[upper - 1][1] - read[lower - 1][1]).toBeCloseTo(nu, 5);
      near(A, (3.1361894e-7 * (energy * CM) ** 3 * strength * 2.541746 ** 2) / read[upper - 1][2], 1e-4);
    });
  });
});

test("the summary and the report show the series, the lines and their spectrum", async () => {
  const job = example("ozone-lines");
  const result = await run({ ...job, vci: { quanta: 5 }, rotation: { ...job.rotation, J: 2, bands: 1, order: 3 } });
  const display = displayOf();
  expect(Object.fromEntries(factsOf(result, display)).series).toMatch(/last term up to .* J = 2; smallest denominator/);
  expect(tablesOf(result, display).map(({ id }) => id)).toEqual(["levels:table", "lines:table"]);
  const charts = chartsOf({ result, display }, display);
  expect(charts.map(({ title }) => title)).toEqual(["Lines at 20 K", "Terms of the perturbation series"]);
  expect(charts[0].curves.flatMap(({ x }) => x)).toHaveLength(result.lineList.lines.length);
});
