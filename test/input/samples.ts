// One small, valid input for each reader. The first file of each is the one to run.

import { parse } from "yaml";
import { readJob, run } from "../../src/index.ts";
import { texts } from "../heidelberg/inputs.ts";
import { gaussianLog } from "../molecule/gaussian-layout.ts";
import { triatomic } from "../molecule/models.ts";

const JOB = `# Two wells
parameters: { k: 13.6 eV, shift: -0.25 }
states: [a, b]
modes:
  x: { basis: oscillator, points: 8, centre: -0.1 }
  y: { basis: sine, points: 6, from: -2, to: 2 }
tables:
  f: { x: [-9, -1, 0.5, 9], y: [0.4, -0.1, 0.2, 1e-1] }
hamiltonian:
  - p(x)^2 / 2 + p(y)^2 / 2 + k * (x - shift)^2
  - -0.3 * f(y) * (|a><b| + |b><a|)
start:
  state: b
  modes: { y: { gaussian: { centre: -0.5, width: 0.7 } } }
expectations: { x: x }
propagate: { until: 0.02 fs, every: 0.01 fs }
`;

const heidelberg = texts({
  basis: "x HO 10 -0.1 1.0 1.0",
  parameters: "w = -2.7, ev",
  labels: "V = external1d{curve.dat}",
  hamiltonian: "modes | x\n1.0 | KE\n0.5 | q^2\n-0.2*w | V",
});

/** `comment` starts one. `anyCase` if the format ignores the case of its words, and `spaced` if tabs may part them. */
export const SAMPLES = {
  "a YAML job": { files: { "job.yaml": JOB }, comment: "#" },
  "a JSON job": { files: { "job.json": JSON.stringify(parse(JOB), undefined, 2) }, comment: "#", spaced: true },
  "a Heidelberg input": {
    files: { ...heidelberg, "curve.dat": "-9.0 0.4\n-1.0 -0.1\n0.5 2d-1\n9.0 0.1\n" },
    comment: "#",
    spaced: true,
    anyCase: /[\w-]+-section|end-\w+|propagation|exact|tfinal|tout|opname|build|modes|HO|\bev\b/g,
  },
  "a table of monomials": {
    files: { "field.txt": "# V/cm-1 = sum of monomials\n500 1 1\n800.5 2 2\n-12.5 1 1 2\n1.5e0 1 1 2 2\n" },
    options: { method: "vpt2", levels: 3 },
    comment: "#",
    spaced: true,
    anyCase: /\de\d|cm-1/g,
  },
  "a MidasCpp operator": {
    files: {
      "field.mop":
        "SCALING FREQUENCIES N_FRQS=2\n0.006\n1.3D-02\nDALTON_FOR_MIDAS\n0.003 1 1\n0.0065 2 2\n-1e-4 1 1 2\n",
    },
    options: { method: "vpt2", levels: 3 },
    spaced: true,
    anyCase: /[A-Z_]+/g,
  },
  "a Gaussian log": {
    files: { "water.log": gaussianLog(triatomic(), [1, 0, 2]).text },
    options: { method: "vpt2", levels: 3 },
  },
};

export async function solve(files, options) {
  const [[name, content]] = Object.entries(files);
  return run(await readJob(content, { name, files }), options);
}

export const eachFile = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text, name)]));
