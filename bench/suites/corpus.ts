// Real multi-layer inputs: how soon the largest trees start stepping, and a laser-driven run in full.

import { existsSync } from "node:fs";
import { run } from "../../src/index.ts";
import { CORPUS, load, textOf } from "../../test-corpus/corpus.ts";
import { ratio, type SuiteOptions, type Table, time } from "../harness.ts";

const TREES = [
  "ml-site-exciton/a.inp",
  "ml-site-exciton-optimised/a_opt-3.inp",
  "ml-lvc/a.inp",
  "ml-anthracene-c60/a.inp",
];
const LASER = "ml-laser-52-states";

/** Reads the files, builds the model and takes one step. Gives the number of modes. */
async function firstStep(path: string): Promise<number> {
  const job = await load(path);
  const control = new AbortController();
  const onProgress = ({ fraction }: { fraction: number }): void => {
    if (fraction > 0) control.abort();
  };
  await run(job, { threads: 1, signal: control.signal, onProgress }).catch((error) => {
    if (error !== control.signal.reason) throw error;
  });
  return Object.keys(job.modes ?? {}).length;
}

export default async function* ({ quick }: SuiteOptions): AsyncIterable<Table> {
  if (!existsSync(CORPUS)) {
    yield { title: "Heidelberg inputs", rows: [], notes: ["The corpus is absent. Name its folder in PSITREE_CORPUS."] };
    return;
  }
  const rows = [];
  for (const path of quick ? TREES.slice(-1) : TREES) {
    const { seconds, value } = await time(() => firstStep(path));
    rows.push({ input: path, modes: value, seconds });
  }
  yield { title: "Heidelberg inputs: from the files to the end of the first step", rows, notes: ["One thread."] };

  const end = quick ? 50 : 2000;
  const blocks = textOf(`${LASER}/result/output`).split(/^ Time {2}=/m);
  const block = blocks.find((text) => Number.parseFloat(text) === end) ?? "";
  const [original, population] = [/CPU = *(\S+)/, /population : *(\S+)/].map((pattern) =>
    Number(pattern.exec(block)?.[1]),
  );
  const { seconds, value } = await time(async () =>
    run(await load(`${LASER}/mctdh.inp`), { threads: 1, until: `${end} fs` }),
  );
  yield {
    title: `${LASER}: 20 modes and 52 states in a pulse, to ${end} fs`,
    rows: [
      {
        program: "Heidelberg MCTDH 8.6.7",
        seconds: original,
        "ground state": population,
        norm: /Norm += *(\S+)/.exec(block)?.[1],
      },
      {
        program: "psitree",
        seconds,
        "ground state": value.populations?.[0].at(-1),
        norm: value.norm?.at(-1)?.toFixed(8),
        time: ratio(seconds, original),
      },
    ],
    notes: [
      "The original's time is the CPU time of its own log, on other and unknown hardware.",
      "Both use the input's tree and counts. Ours is on one thread, and includes the run that estimates its error.",
    ],
  };
}
