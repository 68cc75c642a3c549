// Every figure of the corpus of Heidelberg inputs, with those that are too slow for `npm run test:corpus`.

import { existsSync } from "node:fs";
import { CORPUS } from "../test-corpus/corpus.ts";
import { FIGURES } from "../test-corpus/figures.ts";
import type { Check } from "./harness/check.ts";

export default async function* (): AsyncGenerator<Check> {
  if (!existsSync(CORPUS)) {
    yield { name: "corpus", skipped: "The corpus is absent. Name its folder in PSITREE_CORPUS." };
    return;
  }
  for (const { name, compare } of FIGURES) {
    for (const part of await compare())
      yield { ...part, name: `${name}: ${part.name}`, source: "the case's own files" };
  }
}
