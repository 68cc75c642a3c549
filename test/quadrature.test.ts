import { describe, expect, test } from "vitest";
import { multiply, multiplyLeg, qr } from "../bindings/linalg.ts";
import { withMemory } from "../bindings/memory.ts";
import { Tensor } from "../bindings/tensor.ts";
import { run } from "../src/index.ts";
import { sumOnGrid } from "../src/model/diagonal.ts";
import { multiplyEntries } from "../src/model/formula.ts";
import { buildModel } from "../src/model/model.ts";
import { Quadrature } from "../src/tensor/fit/quadrature.ts";

const line = (points) => ({ basis: "sine", points, from: -1.1, to: 1.4 });

/** The quadrature's largest errors on a random state, against integrals over the full grid. */
function errors(method, hamiltonian, counts) {
  return withMemory(() => {
    const model = buildModel({
      modes: { x: line(6), y: line(7), z: line(5) },
      hamiltonian,
      levels: 1,
      fit: { method },
    });
    const functions = counts.map((count, mode) => qr(Tensor.random([model.space.sizes[mode], count], 2, mode)).q);
    const core = Tensor.random(counts, 2, 7);
    const legs = counts.map((_, mode) => ({ modes: [mode], primitive: false }));
    const { image, meanFields } = new Quadrature(model, legs).act(0, core, functions);
    const along = (tensor, form, but) =>
      functions.reduce(
        (result, matrix, leg) => (leg === but ? result : multiplyLeg(matrix, result, leg, form)),
        tensor,
      );
    const terms = model.hamiltonian.map((term) => ({ ...term, diagonals: new Map() }));
    const exact = multiplyEntries(sumOnGrid(model.space, [0, 1, 2], terms), along(core, "plain"));
    const fields = functions.map((matrix, leg) => {
      const wanted = multiply(along(exact, "adjoint", leg).unfold(leg), core.unfold(leg), "transposed", "conjugated");
      const error = wanted.add(meanFields[leg], -1);
      return error.add(multiply(matrix, multiply(matrix, error, "adjoint")), -1).largest();
    });
    return { image: along(exact, "adjoint").add(image, -1).largest(), fields };
  });
}

describe("on a random state", () => {
  const separable = "log(exp(sin(2*x))*exp(y^4)*exp(cos(z)))";
  const coupled = "exp(-(x - 0.7*y)^2 + 0.3*x*z)";

  test("CDVR is exact for a separable potential, and TD-DVR is not", () => {
    const { image, fields } = errors("cdvr", separable, [2, 3, 2]);
    expect(Math.max(image, ...fields)).toBeLessThan(1e-12);
    expect(errors("td-dvr", separable, [2, 3, 2]).image).toBeGreaterThan(0.01);
  });

  test("CDVR is exact for any potential if only one mode lacks functions", () => {
    const { image, fields } = errors("cdvr", coupled, [6, 3, 5]);
    expect(Math.max(image, ...fields)).toBeLessThan(1e-12);
  });

  test("both are exact for a potential that is linear in each coordinate", () => {
    for (const method of ["cdvr", "td-dvr"])
      expect(errors(method, "log(exp(x*y*z - 0.3*x*z + y))", [2, 3, 2]).image).toBeLessThan(1e-12);
  });
});

describe("in a run", { timeout: 120_000 }, () => {
  const oscillator = { basis: "oscillator", points: 12 };
  const modes = { x: oscillator, y: oscillator };
  const oscillators = "(p(x)^2 + p(y)^2 + x^2 + 1.21*y^2)/2";
  const job = {
    modes,
    hamiltonian: `${oscillators} + 0.4*exp(-(x - 0.6*y)^2/4)`,
    start: { modes: { x: "exp(-(x - 0.8)^2/2 + 0.3*i*x)" } },
    propagate: { until: 2, every: 1 },
  };
  const numbers = ({ autocorrelation, populations, energy }) =>
    [autocorrelation.re, autocorrelation.im, ...populations, energy].flat();
  const distance = (a, b) => Math.max(...numbers(a).map((value, index) => Math.abs(value - numbers(b)[index])));
  const moving = (given, method, functions) => run({ ...given, fit: { method }, mctdh: { functions } });

  test("both approach the grid, CDVR much faster, and the error estimate covers them", async () => {
    const exact = await run(job, { method: "grid" });
    const [few, many, corrected] = [
      await moving(job, "td-dvr", 3),
      await moving(job, "td-dvr", 7),
      await moving(job, "cdvr", 3),
    ];
    expect(distance(many, exact)).toBeLessThan(distance(few, exact) / 10);
    expect(distance(corrected, exact)).toBeLessThan(distance(few, exact) / 30);
    expect(few.error.estimate).toBeGreaterThan(distance(few, exact));
    expect(distance(await moving(job, "td-dvr", 12), exact)).toBeLessThan(1e-5);
  });

  test("CDVR takes a driven coupling of states, and an absorber", async () => {
    const coupled = (cosine) => ({
      ...job,
      states: 2,
      hamiltonian: `${oscillators} + 0.3*sin(1.3*t)*${cosine}*(|1><2| + |2><1|) - 0.05*i*(1 + ${cosine})*|2><2|`,
    });
    const exact = await run(coupled("(cos(x/2)*cos(y/3) - sin(x/2)*sin(y/3))"), { method: "grid" });
    expect(exact.populations[1][2]).toBeGreaterThan(0.05);
    expect(distance(await moving(coupled("cos(x/2 + y/3)"), "cdvr", 6), exact)).toBeLessThan(1e-5);
  });

  test("CDVR relaxes to the ground state of coupled oscillators", async () => {
    const given = {
      modes,
      hamiltonian: "(p(x)^2 + p(y)^2)/2 + V(x, y)",
      relax: {},
      fit: { method: "cdvr" },
      mctdh: { functions: 5 },
    };
    const result = await run(given, { functions: { V: (x, y) => (x * x + y * y) / 2 + 0.3 * x * y } });
    expect(result.energy.at(-1)).toBeCloseTo((Math.sqrt(0.7) + Math.sqrt(1.3)) / 2, 6);
  });

  test.each([
    [{ groups: [{ modes: ["x", "y"], functions: 3 }] }, /mode x in a combination/],
    [{ functions: 3, sets: "multi" }, /several sets/],
  ])("%j is refused", async (mctdh, reason) => {
    await expect(run({ ...job, states: 2, fit: { method: "cdvr" }, mctdh })).rejects.toThrow(reason);
  });
});
