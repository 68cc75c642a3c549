// Vibrational levels: VCI beside SciPy's eigsh, and the time to a tolerance.

import { join } from "node:path";
import { withMemory } from "../../bindings/memory.ts";
import { run } from "../../src/index.ts";
import { buildModel } from "../../src/model/model.ts";
import { HARTREE_IN_WAVENUMBERS } from "../../src/model/units.ts";
import { coupledOscillators, exactLevels } from "../../validation/levels/oscillators.ts";
import { ACETONITRILE, example, inWavenumbers, largestDifference } from "../../validation/levels/published.ts";
import { measureProcess, PSITREE, ROOT, ratio, type SuiteOptions, type Table, time, works } from "../harness.ts";

const PYTHON = "/usr/bin/python3";

/** The force field in cm-1, as bench/native/vci.py reads it. */
function forceField(): { frequencies: number[]; monomials: [number, number[]][] } {
  const terms = withMemory(() => buildModel(example("ch3cn")).hamiltonian).map(
    ({ coefficient, factors }): [number, number[]] => [
      coefficient.re * HARTREE_IN_WAVENUMBERS,
      factors.flatMap(({ mode, atoms: [atom] }) => new Array(atom.kind === "function" ? atom.power : 0).fill(mode)),
    ],
  );
  return {
    frequencies: terms.filter(([, modes]) => modes.length === 2).map(([coefficient]) => 2 * coefficient),
    monomials: terms.filter(([, modes]) => modes.length > 2),
  };
}

async function besideSciPy(quanta: number, levels: number): Promise<Table> {
  const rows = [];
  for (const threads of [1, 2]) {
    const job = { ...example("ch3cn"), levels, vci: { quanta } };
    const ours = await time(() => run(job, { threads }));
    const rival = works([PYTHON, "-c", "import scipy"])
      ? await measureProcess([PYTHON, join(ROOT, "bench/native/vci.py")], {
          input: JSON.stringify({ ...forceField(), quanta, levels }),
          env: { OPENBLAS_NUM_THREADS: String(threads) },
        })
      : undefined;
    const theirs: { levels: number[]; solve: number } | undefined = rival && JSON.parse(rival.stdout);
    const found = inWavenumbers(ours.value);
    // One start vector may miss a degenerate partner; eigsh then returns a higher level in its place.
    const shared = theirs?.levels.filter((level) => level < found[levels - 1] + 1e-3);
    rows.push({
      threads,
      "psitree, s": ours.seconds,
      "eigsh, s": theirs?.solve,
      "speed-up": ratio(theirs?.solve, ours.seconds),
      "difference, cm-1":
        shared && Math.max(...shared.map((level) => Math.min(...found.map((own) => Math.abs(own - level))))),
      "partners that eigsh missed": shared && levels - shared.length,
    });
  }
  return {
    title: `Acetonitrile, VCI with at most ${quanta} quanta, ${levels} levels`,
    rows,
    notes: ["psitree's time includes the model, the matrix and the error estimate; eigsh is given the ready matrix."],
  };
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  const levels = quick ? 7 : 70;
  yield await besideSciPy(quick ? 4 : 7, levels);

  const rows = [];
  for (const tolerance of quick ? [2] : [0.4, 0.05]) {
    const flags = ["--levels", String(levels), "--tolerance", `${tolerance}cm-1`, "--threads", "2", "--json"];
    const { seconds, megabytes, stdout } = await measureProcess([
      ...PSITREE,
      "run",
      join(ROOT, "examples/ch3cn.yaml"),
      ...flags,
    ]);
    const result = JSON.parse(stdout);
    rows.push({
      "tolerance, cm-1": tolerance,
      seconds,
      megabytes,
      "estimate, cm-1": result.error.estimate * HARTREE_IN_WAVENUMBERS,
      "from published, cm-1": largestDifference(inWavenumbers(result), ACETONITRILE.slice(0, levels)),
    });
  }
  yield { title: `Acetonitrile, ${levels} levels to a tolerance, two threads`, rows };

  const [modes, count] = quick ? [9, 4] : [64, 20];
  const exact = exactLevels(modes, count);
  const job = { ...coupledOscillators(modes), levels: count, tolerance: 1e-6 * exact[0] };
  const { seconds, value } = await time(() => run(job, { threads: 2 }));
  const error = largestDifference(value.levels?.map(({ energy }) => energy) ?? [], exact) / exact[0];
  yield {
    title: `${modes} coupled oscillators, ${count} levels, two threads`,
    rows: [{ method: value.method, seconds, "relative error": error }],
  };
}
