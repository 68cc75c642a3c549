import { expect, test } from "vitest";
import { withMemory } from "../../bindings/memory.ts";
import { runSwarm } from "../../bindings/swarm.ts";
import { run } from "../../src/index.ts";
import { evaluator } from "../../src/methods/ensemble/compile.ts";
import { assign, programOf } from "../../src/methods/ensemble/dynamics.ts";
import { occupiedSquare, Ring } from "../../src/methods/trajectories/ring.ts";
import { buildModel } from "../../src/model/model.ts";
import { example, expectNear, expectWithinErrors, oscillator } from "./models.ts";

const morse = await example("morse-photodissociation");
/** 8843 K, with the constant that the reference used. */
const KT = 8843 * 3.166811563e-6;

/** The ring of three beads, its variables, and their values at a point of no symmetry. */
function ringAtPoint() {
  const ring = new Ring(buildModel({ ...morse, ring: { ...morse.ring, temperature: `${KT} au`, accuracy: 1e-10 } }));
  const variables = ring.beads.flatMap(({ x, p, z }) => [...x, ...p, ...z.flatMap(({ re, im }) => [re, im])]);
  const point = [2.88, 2.9, 2.93].flatMap((R, bead) => [
    R,
    [1, -2, 3][bead],
    ...[1, 2, 3].flatMap((n) => {
      const modulus = Math.sqrt(n === 1 ? occupiedSquare(3) : 0.5);
      return [modulus * Math.cos((bead + 1) * n), modulus * Math.sin((bead + 1) * n)];
    }),
  ]);
  return { dynamics: ring.dynamics(), variables, point };
}

test("the occupied state has the published modulus", () => {
  expectNear(
    [2, 3].map((states) => Math.sqrt(occupiedSquare(states))),
    [1.39758, 1.558918],
    1e-6,
  );
});

test("a known ring has the known energy, keeps it, and follows the known path", () =>
  withMemory(() => {
    const { dynamics, variables, point } = ringAtPoint();
    const { program } = programOf({ ...dynamics, start: [assign(variables, point), ...dynamics.start.slice(1)] });
    const mesh = [0, 500, 1000].map((end) => ({ end, steps: 0, output: true }));
    const { trace } = runSwarm(program, {
      mesh,
      seed: 0,
      first: 0,
      trajectories: 1,
      perChunk: 16,
      work: 1,
      traced: true,
    });
    const names = [...dynamics.columns.keys()];
    const series = (name) => mesh.map((_, time) => trace.re[time * names.length + names.indexOf(name)]);
    expectNear(series("ring energy"), [1.0385561, 1.0385561, 1.0385561], 2e-7);
    expectNear(series("population 0"), [1, 0.977413, 0.798169], 1e-5);
    const [first, second, third] = [0, 1, 2].map((state) => series(`population ${state}`));
    expectNear([first[0], second[0], third[0]], [1, 0, 0], 1e-12);
    expectNear(
      first.map((own, time) => own + second[time] + third[time]),
      [1, 1, 1],
      1e-7,
    );
  }));

test("the rates are the finite differences of the ring's energy", () =>
  withMemory(() => {
    const { dynamics, variables, point } = ringAtPoint();
    const rates = new Map(dynamics.step);
    const [found] = evaluator(
      variables.map((own) => rates.get(own)),
      variables,
    )([point]);
    const energy = evaluator([dynamics.columns.get("ring energy")], variables);
    const inverseB = 3 * KT;
    const expected = point.map((_, index) => {
      const partner = index ^ 1;
      const [[up], [down]] = energy([1e-5, -1e-5].map((shift) => point.with(partner, point[partner] + shift)));
      // The term |z|^2 / b only turns an overall phase, which the rates leave out.
      const slope = (up - down) / 2e-5 - (index % 8 < 2 ? 0 : 2 * inverseB * point[partner]);
      return index % 2 ? -slope : slope;
    });
    expectNear(found, expected, 1e-7);
  }));

test("in equilibrium it has the populations of its three beads, and the width of their ring", async () => {
  const { populations, expectations, standardErrors, ensemble } = await run({
    states: 2,
    modes: { x: oscillator() },
    hamiltonian: "(p(x)^2 + 4 * x^2) / 2 + |2><2| + 0.5 * (|1><2| + |2><1|)",
    expectations: { square: "x^2" },
    method: "mv-rpmd",
    ring: { beads: 3, temperature: "1 au", equilibrium: 100 },
    trajectories: 12_000,
    propagate: { until: 0 },
  });
  expectWithinErrors(populations[0], standardErrors.populations[0], [0.71687]);
  expect(standardErrors.populations[0][0]).toBeLessThan(0.05);
  // The sum of kT / (w^2 + w_k^2) over the ring's normal modes, where w_k^2 is 0, 27 and 27.
  expectWithinErrors(expectations.square.re, standardErrors.expectations.square.re, [1 / 4 + 2 / 31]);
  expect(Math.abs(ensemble.sign - 0.25)).toBeLessThan(0.05);
});

test("without a temperature, it takes the start's energy above the lowest well", async () => {
  const { ensemble } = await run({ ...morse, ring: undefined }, { method: "mv-rpmd", trajectories: 1, until: 1 });
  expect(Math.abs(ensemble.temperature / 8843 - 1)).toBeLessThan(0.1);
});
