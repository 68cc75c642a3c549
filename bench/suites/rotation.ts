// Rotation: the two examples from start to exit, and the cost of each further order of the series.

import { join } from "node:path";
import { withMemory } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { applyRotation, type Vibrations } from "../../src/methods/rotation/hamiltonian.ts";
import { EffectiveSeries } from "../../src/methods/rotation/perturbation.ts";
import { Rotor } from "../../src/methods/rotation/rotor.ts";
import { measureProcess, PSITREE, ROOT, ratio, type SuiteOptions, type Table } from "../harness.ts";

/** The sizes of methane's dyad in its example; the cost does not depend on the numbers. */
function orders(J: number, states: number, bands: number): Table {
  const rows = withMemory(() => {
    const random = (count: number): Tensor[] =>
      Array.from({ length: count }, (_, key) => Tensor.random([states, states], 1, key).scale(1e-6));
    const vibrations: Vibrations = {
      levels: [],
      mu: random(6),
      coriolis: random(3),
      coordinates: [],
      dipole: [],
      warnings: [],
    };
    const rotor = new Rotor(J, [1, 1, 1, 0, 0, 0]);
    const size = bands * rotor.size;
    const applications: number[] = [];
    const diagonal = Array.from({ length: states * rotor.size }, (_, row) => Math.floor(row / rotor.size));
    const series = new EffectiveSeries(diagonal, rotor.size, size, (columns) => {
      const start = performance.now();
      const image = applyRotation(vibrations, rotor, columns.reshape(states, rotor.size, size));
      applications.push(performance.now() - start);
      return image.reshape(...columns.shape);
    });
    return Array.from({ length: 8 }, (_, at) => {
      const start = performance.now();
      series.raise();
      const milliseconds = performance.now() - start;
      return {
        order: at + 1,
        applications: applications.length,
        milliseconds,
        "over its application": ratio(milliseconds, applications[at]),
      };
    });
  });
  return { title: `Each order for ${bands} bands in ${states} states at J = ${J}, one thread`, rows };
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const water = ["watson", "radau", "jacobi", "jacobi-wilson"].map((method) => ["water", method]);
  const rows = [];
  for (const [molecule, method] of quick ? water.slice(0, 1) : [...water, ["methane", "watson"]]) {
    const file = join(ROOT, `examples/${molecule}-rotation.yaml`);
    const flags = ["--method", method, "--threads", "2", "--json"];
    const { seconds, megabytes, stdout } = await measureProcess([...PSITREE, "run", file, ...flags]);
    const { levels, lineList } = JSON.parse(stdout);
    rows.push({ molecule, method, levels: levels.length, lines: lineList?.lines.length, seconds, megabytes });
  }
  yield { title: "The examples, two threads", rows };
  yield quick ? orders(2, 40, 2) : orders(10, 220, 5);
}
