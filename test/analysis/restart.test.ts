import { describe, expect, it } from "vitest";
import { run } from "../../src/index.ts";
import { COUPLED, difference, METHODS } from "./helpers.ts";

const stored = async (job) =>
  JSON.parse(JSON.stringify((await run({ ...job, record: { wavefunction: true } })).wavefunction));

describe("a stored wave function", async () => {
  const whole = await run({ ...COUPLED, method: "grid" });
  const names = Object.keys(METHODS);

  it.each(names)("from %s takes the run on in every method", async (name) => {
    const resume = await stored({ ...COUPLED, ...METHODS[name], propagate: { until: 0.6, every: 0.1 } });
    for (const other of names) {
      const { time, populations, autocorrelation } = await run({ ...COUPLED, ...METHODS[other], resume });
      const tail = (series) => Object.values(series).map((values) => values.slice(6));
      expect(time[0]).toBe(0.6);
      expect(
        difference([populations, autocorrelation], [tail(whole.populations), tail(whole.autocorrelation)]),
        other,
      ).toBeLessThan(1e-7);
    }
  });

  const OSCILLATORS = {
    modes: { x: { basis: "oscillator", points: 6 }, y: { basis: "oscillator", points: 5 } },
    hamiltonian: "number(x) + 1.7 * number(y)",
  };
  const level = (x, y, keys = {}) =>
    stored({
      ...OSCILLATORS,
      ...keys,
      start: { modes: { x: { eigenstate: x }, y: { eigenstate: y } } },
      propagate: { until: 0 },
    });
  const [first, second] = [await level(1, 0), await level(0, 2, { tree: { shape: "star", rank: 2 } })];
  const propagate = { until: 2, every: 0.5 };
  const beating = (time, parts) =>
    [Math.cos, Math.sin].map((wave) =>
      time.map((t) => parts.reduce((sum, [weight, energy]) => sum + weight * wave(-energy * t), 0)),
    );

  it("can be summed with complex weights, operated on, and used as a reference", async () => {
    const { time, autocorrelation, crossCorrelations } = await run({
      ...OSCILLATORS,
      restart: [{ wavefunction: first, weight: "2*i" }, { wavefunction: second }],
      start: { apply: ["raise(x)"] },
      propagate,
      tolerance: 1e-10,
      record: { cross: { level: { wavefunction: await level(1, 2), weight: 3 } } },
    });
    expect(
      difference(
        [autocorrelation.re, autocorrelation.im],
        beating(time, [
          [8 / 9, 2],
          [1 / 9, 4.4],
        ]),
      ),
    ).toBeLessThan(1e-9);
    expect(difference(crossCorrelations.level, beating(time, [[1, 4.4]]))).toBeLessThan(1e-9);
  });

  it("moves between electronic states", async () => {
    const job = { ...OSCILLATORS, states: ["low", "high"], propagate: { until: 0 }, record: { wavefunction: true } };
    await expect(run({ ...job, restart: { wavefunction: first } })).rejects.toThrow(/which goes where/);
    const lifted = await run({
      ...job,
      tree: { shape: [["el"], ["x"], ["y"]], rank: 2 },
      restart: { wavefunction: first, states: [[1, "high"]] },
    });
    expect(difference(lifted.populations, [0, 1])).toBeLessThan(1e-14);
    const back = await run({
      ...OSCILLATORS,
      propagate,
      restart: { wavefunction: lifted.wavefunction, states: [[2, 1]] },
    });
    expect(back.energy[0]).toBeCloseTo(1, 12);
  });

  it("is refused on other grids, when damaged, and when the sum vanishes", async () => {
    const refusal = (restart, keys = {}) => expect(run({ ...OSCILLATORS, propagate, restart, ...keys })).rejects;
    const shifted = { ...OSCILLATORS.modes, y: { basis: "oscillator", points: 5, centre: 0.1 } };
    await refusal({ wavefunction: first }, { modes: shifted }).toThrow(/grids of mode y differ/);
    await refusal({ wavefunction: first }, { start: { state: 1 } }).toThrow(/only "apply"/);
    await refusal([{ wavefunction: first }, { wavefunction: first, weight: -1 }]).toThrow(/is zero/);
    const [tensor] = first.tensors;
    for (const tensors of [
      [],
      [tensor, tensor],
      [{ ...tensor, data: tensor.data.slice(8) }],
      [{ ...tensor, legs: ["x", 1] }],
      second.tensors.slice(1),
    ])
      await refusal({ wavefunction: { ...first, tensors } }).toThrow(/damaged/);
  });

  it("of format version 1 keeps opening", async () => {
    const data = Buffer.from(new Float64Array([0.6, 0, 0, 0.8]).buffer).toString("base64");
    const wavefunction = {
      format: "psitree-restart",
      version: 1,
      time: 0,
      modes: { el: [1, 2] },
      tensors: [{ legs: ["el"], shape: [2], data }],
    };
    const job = {
      states: 2,
      modes: {},
      hamiltonian: "i*|2><1| - i*|1><2|",
      restart: { wavefunction },
      propagate: { until: 0 },
    };
    const { populations, energy } = await run(job);
    expect(difference([populations, energy], [0.36, 0.64, 0.96])).toBeLessThan(1e-14);
  });
});
