import { describe, expect, test } from "vitest";
import { multiply, multiplyLeg, qr } from "../bindings/linalg.ts";
import { withMemory } from "../bindings/memory.ts";
import { Tensor } from "../bindings/tensor.ts";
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
