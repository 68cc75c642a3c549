import fc from "fast-check";
import { expect, test } from "vitest";
import { withMemory } from "../../bindings/memory.ts";
import { InputError } from "../../src/model/errors.ts";
import { buildModel } from "../../src/model/model.ts";
import * as dense from "./dense.ts";
import { forAll, planes } from "./dense.ts";
import { randomModel } from "./random-model.ts";

const examined = (hamiltonian) =>
  withMemory(() => {
    const { hermitian, mirrored, warnings } = buildModel({
      states: 2,
      modes: { x: { basis: "oscillator", points: 6 }, y: { basis: "fourier", points: 128, from: -4, to: 4 } },
      hamiltonian: ["p(x)^2 + p(y)^2 + 1000 * x^2", hamiltonian],
      start: { modes: { y: "exp(-y^2)" } },
      propagate: { until: 1000 },
    });
    return { hermitian, mirrored, warnings: warnings.length };
  });

test.each([
  ["x * (|1><2| + |2><1|)", true],
  ["d(x) * d(y)", true],
  ["d(y) * (|1><2| - |2><1|)", true],
  ["lower(x) * |2><1| + raise(x) * |1><2|", true],
  ["x * |1><2| + (2 * x - x + 0 * y) * |2><1|", true],
  ["sin(x)^2 * |1><2| + (1 - cos(x)^2) * |2><1|", true],
  ["exp(-x * y) * (|1><2| + |2><1|)", true],
  ["p(y)", false],
  ["x * p(x) + p(x) * x", false],
  ["x * p(y) - y * p(x)", false],
  ["i * (|1><2| - |2><1|)", false],
  ["exp(i * y) * |1><2| + exp(-i * y) * |2><1|", false],
  ["exp(i * t) * |1><2| + exp(-i * t) * |2><1|", false],
  ["cos(t) * |1><2| + sin(t + pi / 2) * |2><1|", false],
])("%s is Hermitian, and doubles the autocorrelation only if constant and symmetric", (term, mirrored) => {
  expect(examined(term)).toEqual({ hermitian: true, mirrored, warnings: 0 });
});

test.each(["-0.1 * i * ramp(y - 3)^2", "-i * |2><2|", "-i * (x - y)^2", "-i * (x^2 + 2 * x + 1)", "-i * exp(x * y)"])(
  "%s is an absorber",
  (term) => expect(examined(term)).toEqual({ hermitian: false, mirrored: true, warnings: 0 }),
);

test.each([
  "x * |1><2|",
  "x * (|1><2| + 2 * |2><1|)",
  "x * (|1><2| + 1.000001 * |2><1|)",
  "1e-12 * y * |1><2|",
  "x * |1><2| + y * |2><1|",
  "i * (|1><2| + |2><1|)",
  "d(y)",
  "x * p(x)",
  "y * p(y)^2",
  "lower(x)",
  "0.1 * i * ramp(y - 3)^2",
  "-i * x",
  "exp(i * y)",
  "exp(-x * y) * |1><2|",
  "exp(i * t) * (|1><2| + |2><1|)",
  "cos(t) * |1><2| + cos(1.001 * t) * |2><1|",
  "exp(-((t - 620.3) / 0.05)^2) * (|1><2| + 2 * |2><1|)",
  "step(t - 620.3) * step(621 - t) * exp(i * t) * x",
])("%s is refused", (term) => {
  expect(() => examined(term)).toThrow(InputError);
  expect(() => examined(term)).toThrow(/not Hermitian/);
});

test("a lost factor 2 is named by its states and its size, and an absorber does not hide it", () => {
  const term = "0.3 * x * (|1><2| + 2 * |2><1|)";
  expect(() => examined(term)).toThrow(/states 1 and 2 differ .* by -?0\.3 au/);
  expect(examined(`${term} - i * y^2`).warnings).toBe(1);
});

test("a random Hamiltonian is judged as its dense matrix is", () => {
  const sizes = fc.array(fc.integer({ min: 2, max: 4 }), { minLength: 1, maxLength: 2 });
  forAll(100, { sizes, states: fc.constantFrom(2, 3), planes }, (given, random) => {
    const { job, hamiltonian, coupling } = randomModel({ ...given, startPlanes: 1 }, random);
    const model = (more) => buildModel({ ...job, hamiltonian: [...job.hamiltonian, more], propagate: { until: 1 } });
    expect(model(0).mirrored).toBe(dense.distance(hamiltonian, dense.transposed(hamiltonian)) < 1e-12);
    const extra = coupling(2);
    if (dense.largest(extra.matrix) < 1e-3 || extra.text.includes("|")) return;
    expect(() => model(`1e-4 * ${extra.text} * |1><2|`)).toThrow(/not Hermitian/);
  });
});
