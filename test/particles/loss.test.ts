import { expect, test } from "vitest";
import { hermitianEigenvalues } from "../../bindings/linalg.ts";
import { withMemory } from "../../bindings/memory.ts";
import { evolved } from "../../validation/particles/inside.ts";
import { collision, populationsAt } from "../../validation/particles/models.ts";
import { near, solve, sum, withKeys } from "./near.ts";

test("the exact solver gives the reference's probabilities, and its state of what remains", async () => {
  const result = await solve(collision({ fermions: 2 }, 3));
  const [, lone] = result.particles.remnants;
  expect([result.method, result.states]).toEqual(["two-particle", ["2 left", "1 left", "0 left"]]);
  near(populationsAt(result, 3), [0.5759627, 0.424034, 3.3e-6], 1e-6);
  near([result.energy[3], lone.purity * lone.probability ** 2], [-1.42749858, 0.17625605], 1e-6);
  near(sum(lone.naturalOrbitals[0].map(({ occupation }) => occupation)), 1, 1e-4);
});

test("two orbitals already come within 0.01 of it", async () => {
  near(populationsAt(await solve(collision({ fermions: 2, orbitals: 2 }, 3)), 3), [0.5759627, 0.424034, 3.3e-6], 1e-2);
});

const packet = (centre, momentum) => `exp(-(x - ${centre})^2 + ${momentum} * i * x)`;
const box = (species, forces, absorber = 0.8, points = 8) => ({
  modes: { x: { basis: "sine", points, from: -2.5, to: 2.5 } },
  hamiltonian: `p(x)^2 / 2 + 0.2 * x - ${absorber} * i * max(0, abs(x) - 0.9)^2`,
  particles: { species, forces, metrology: absorber ? { region: "step(x)" } : undefined, record: ["pairs"] },
  propagate: { until: 1.5, every: 0.5 },
});
const repulsion = (between) => [{ between, pair: "0.9 / sqrt(0.3 + (x - x')^2)" }];
const added = [packet(-0.6, 1.1), packet(0.8, 0.4), packet(0, -1.3)];

test.each([
  ["fermions", { a: { fermions: 2, orbitals: 8, added: added.slice(0, 2) } }],
  ["bosons", { a: { bosons: 2, orbitals: 8, added: added.slice(0, 2) } }],
  ["strangers", { a: { bosons: 1, orbitals: 8, added: [added[0]] }, b: { fermions: 1, orbitals: 8 } }],
])("with an orbital for each point, the density operator of two %s is exact", async (_, species) => {
  const job = box(species, repulsion(["a", Object.keys(species).at(-1)]));
  const [found, exact] = await Promise.all(["rho-mctdh", "two-particle"].map((method) => solve(job, { method })));
  const seen = ({ populations, energy, densities, metrology, particles }) => [
    [populations, energy, densities[0].values, metrology.counts],
    particles.remnants.map(({ energy, purity }) => [energy, purity]),
    particles.pairs.map(({ density }) => density),
  ];
  expect(exact.populations.at(-1).at(-1)).toBeGreaterThan(0.01);
  near(seen(found), seen(exact), 1e-7);
});

test("probability is kept, every block is a density matrix, and the top one is a plain run", async () => {
  const job = withKeys(box({ a: { fermions: 3, orbitals: 5, added } }, repulsion()), { metrology: undefined });
  near((await solve(job)).norm, [1, 1, 1, 1], 1e-9);
  withMemory(() => {
    const [, , , ...blocks] = evolved(job, 1.5).motion.states[0];
    expect(blocks).toHaveLength(3);
    for (const block of blocks) {
      const matrix = block.reshape(Math.sqrt(block.size), Math.sqrt(block.size));
      expect(matrix.transpose().conjugate().add(matrix, -1).largest()).toBeLessThan(1e-12);
      expect(hermitianEigenvalues(matrix)[0]).toBeGreaterThan(-1e-9);
    }
  });
  const whole = withKeys(job, { species: { a: { fermions: 3, orbitals: 8, added } } });
  near((await solve(whole)).populations[0], (await solve(whole, { method: "mctdhf" })).populations[0], 1e-8);
});

test("free fermions need no more orbitals than particles, and are lost as a determinant says", async () => {
  // Packets of opposite parity stay orthogonal in an even well, so the determinant is a product.
  const orbitals = ["exp(-x^2)", "x * exp(-x^2 / 2)"];
  const job = {
    ...box({ a: { fermions: 2, orbitals: 2, start: { orbitals } } }, [], 1, 20),
    hamiltonian: "p(x)^2 / 2 - i * x^2 / 3",
  };
  const alone = (x) => solve({ ...job, particles: undefined, start: { modes: { x } }, method: "grid" });
  const [a, b] = (await Promise.all(orbitals.map(alone))).map(({ norm }) => norm.at(-1) ** 2);
  near(populationsAt(await solve(job), -1), [a * b, a + b - 2 * a * b, (1 - a) * (1 - b)], 1e-7);
});

test.each([
  ["bosons", "mctdhb"],
  ["fermions", "mctdhf"],
])("with nothing to absorb, the density operator of %s is the wave function", async (kind, method) => {
  const job = withKeys(box({ a: { [kind]: 3, orbitals: 5, added } }, repulsion(), 0), { accuracy: 1e-11 });
  // An absorber too weak to matter still brings in all the blocks.
  const mixed = await solve({ ...job, hamiltonian: `${job.hamiltonian} - 1e-10 * i * x^2` }, { method: "rho-mctdh" });
  const pure = await solve(job, { method });
  expect(mixed.populations).toHaveLength(4);
  near(mixed.densities[0].values, pure.densities[0].values, 1e-7);
  near(
    mixed.energy,
    pure.energy.map(() => pure.energy[0]),
    1e-6,
  );
});
