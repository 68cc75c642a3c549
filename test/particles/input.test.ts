import { expect, test } from "vitest";
import { memoryUse } from "../../bindings/memory.ts";
import { resultTables } from "../../src/formats/csv.ts";
import { displayOf } from "../../src/formats/display.ts";
import { InputError, readJob } from "../../src/index.ts";
import { chartsOf } from "../../src/web/results/fields.ts";
import { filmOf } from "../../src/web/results/film.ts";
import { collision, harmonic } from "../../validation/particles/models.ts";
import { near, solve, sum, withKeys } from "./near.ts";

const propagate = { until: 0.1, every: 0.1 };
const three = harmonic({ bosons: 3, orbitals: 2 }, 0.1, { propagate });
const starting = (start, kind = "bosons") =>
  harmonic({ [kind]: 2, orbitals: 2, start: { orbitals: ["1", "x"], ...start } }, 0.1, { propagate });
const measuring = (metrology) => withKeys(three, { metrology });

test.each([
  [harmonic({ fermions: 5, orbitals: 4 }, 0), /5 fermions need 5 orbitals or more, not 4/],
  [harmonic({ fermions: 41 }, 0), /41 fermions do not fit on a grid of 40 points/],
  [
    harmonic({ bosons: 100, orbitals: 7 }, 0.1),
    /100 bosons in 7 orbitals have 1705904746 configurations, which need \d+ GB.*4.08 GB/,
  ],
  [harmonic({ bosons: 1e9, orbitals: 40 }, 0.1), /1000000000 bosons in 40 orbitals have .* configurations/],
  [
    withKeys(collision({}, 1), { species: { a: { bosons: 12, orbitals: 8 } } }),
    /50388 configurations.* as a density operator/,
  ],
  [harmonic({ bosons: 2, orbitals: 2 }, 0.1, { levels: 4 }), /3 configurations, too few for 4 levels/],
  [harmonic({ bosons: 2, fermions: 2 }, 0), /either "bosons" or "fermions"/],
  [harmonic({ bosons: 2.5 }, 0), /whole/],
  [{ ...three, method: "grid" }, /cannot treat identical particles.* mctdhb/],
  [{ ...three, method: "mctdhf" }, /cannot treat bosons/],
  [{ ...three, method: "two-particle" }, /3 particles, but only two/],
  [{ ...harmonic({}, 0), particles: undefined, method: "mctdhb" }, /without "particles"/],
  [{ ...three, record: { flux: true } }, /cannot record "flux"/],
  [{ ...three, start: { modes: { x: "1" } } }, /"start" in each species/],
  [{ ...three, hamiltonian: "p(x)^2 + i * x^2" }, /not Hermitian/],
  [withKeys(three, { forces: [{ pair: "x * x'^2" }] }), /exchanged/],
  [withKeys(three, { forces: [{ pair: "p(x) * p(x')" }] }), /real function/],
  [withKeys(three, { forces: [{ between: ["atoms", "atom"], contact: 1 }] }), /Did you mean "atoms"/],
  [withKeys(three, { before: { k: 1 } }), /no parameter "k"/],
  [starting({ occupations: [1, 2] }), /add up to 2/],
  [starting({ occupations: [2, 0] }, "fermions"), /cannot share/],
  [starting({ orbitals: ["x", "2 * x"] }), /combination of those before/],
  [starting({ orbitals: ["1", "x", "x^2"] }), /needs 3 orbitals or more, not 2/],
  [measuring({ parameter: "mass" }), /no parameter "mass"/],
  [measuring({ region: "x" }), /from 0 to 1/],
  [measuring({ parameter: "K", region: "step(x)", estimate: { from: 0, to: 1, outcomes: [4] } }), /cannot be 4/],
])("bad input is refused with its cause: %#", async (job, message) => {
  const { reserved } = memoryUse();
  const error = await solve(job).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(memoryUse().reserved - reserved).toBeLessThan(3e7);
});

test("a refusal names the line", async () => {
  const text =
    "modes: { x: { basis: oscillator, points: 9 } }\nhamiltonian: p(x)^2 + x^2\nlevels: 1\nparticles:\n  species:\n    a:\n      fermions: 3\n      orbitals: 2\n";
  await expect(solve(await readJob(text, { name: "few.yaml" }))).rejects.toThrow("few.yaml:8: 3 fermions need");
});

test("too few orbitals, and too small a grid, are warned of", async () => {
  const { warnings } = await solve({
    ...harmonic({ bosons: 2, orbitals: 2 }, 3),
    modes: { x: { basis: "sine", points: 9, from: -1, to: 1 } },
  });
  expect(warnings.join()).toMatch(/emptiest of the 2 orbitals.*grid of mode x is too small/);
});

test("a ground state has tables and views of its density, pairs and counts", async () => {
  const job = withKeys(harmonic({ bosons: 3, orbitals: 3 }, 0.1), {
    record: ["pairs"],
    metrology: { region: "step(x)" },
  });
  const result = await solve(job);
  const display = displayOf({ energy: "au" });
  const tables = resultTables(result, display);
  const total = (name) => sum(tables.get(name)[2][1]);
  const spacing = 12 / 41;
  near([total("density-x") * spacing, total("counts"), total("pairs-atoms-atoms") * spacing ** 2], [3, 1, 6], 1e-9);
  expect(chartsOf({ result, display }, display).map(({ id }) => id)).toEqual([
    "counts",
    "naturalPopulations:atoms",
    "pairs:atoms,atoms",
  ]);
  near(sum([...filmOf(job, result, 1e6).reels[0].stills[0].values[0]]) * spacing, 3, 1e-5);
});
