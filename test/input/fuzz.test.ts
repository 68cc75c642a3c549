// A damaged file gives a result, or an error that names it: no other exception, no trap and no hang.

import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError, readJob, run } from "../../src/index.ts";
import { forAllAsync } from "../core/dense.ts";
import { SAMPLES } from "./samples.ts";

const WORDS = [
  ...["", "0", "-1", "2", "0.5", "1e400", "1e-400", "1e300", "99999999999", "NaN", ".inf", "null", "true"],
  ...["[]", "{}", "[[", "{", "}", "(", ",", ":", "|", "*", "&a", "*a", "!", "#", '"', "`", "\n", "\t", "\ud800"],
  ...["x", "el", "t", "i", "p(x)", "fs", "__proto__", "constructor", "toString"],
];

const isOverflow = ({ name, message }) => name === "KernelError" || /singular or overflowing term/.test(message);

function damaged(text, random) {
  const pieces = text.split(/(\s+|[,:=|()[\]{}*])/).filter(Boolean);
  const lines = text.split("\n");
  const [piece, line] = [random.whole(0, pieces.length - 1), random.whole(0, lines.length - 1)];
  return random.pick([
    () => pieces.with(piece, random.pick(WORDS)).join(""),
    () => pieces.with(piece, random.pick(WORDS)).join(""),
    () => pieces.with(piece, random.pick(pieces)).join(""),
    () => {
      const numbers = [...text.matchAll(/-?\d[\d.]*/g)];
      if (numbers.length === 0) return text;
      const { index, 0: found } = random.pick(numbers);
      return text.slice(0, index) + random.pick(WORDS.slice(0, 11)) + text.slice(index + found.length);
    },
    () => lines.toSpliced(line, 1).join("\n"),
    () => lines.toSpliced(line, 0, random.pick(lines)).join("\n"),
    () => text.slice(0, random.whole(0, text.length)),
  ])();
}

test.each(Object.entries(SAMPLES))("damage to %s never crashes its reader or the run", async (_, sample) => {
  const outcomes = { ran: 0, refused: 0 };
  await forAllAsync(200, { changes: fc.constantFrom(1, 1, 2, 3) }, async ({ changes }, random) => {
    const files = { ...sample.files };
    const names = Object.keys(files);
    for (let count = 0; count < changes; count++) {
      const name = random.pick(names);
      files[name] = damaged(files[name], random);
    }
    // A damaged number may ask for a long run in good faith, which then must let itself be stopped.
    const signal = AbortSignal.timeout(1000);
    try {
      const job = await readJob(files[names[0]], { name: names[0], files });
      const result = await run(job, { ...sample.options, signal, memory: 1e8, threads: 1 });
      expect(JSON.stringify(result)).not.toMatch(/[:,[]null/);
      outcomes.ran++;
    } catch (error) {
      outcomes.refused++;
      const clear = (error instanceof InputError && error.file) || isOverflow(error);
      if (!clear && error !== signal.reason) throw new Error(JSON.stringify(files).slice(0, 3000), { cause: error });
    }
  });
  expect(Math.min(outcomes.ran, outcomes.refused)).toBeGreaterThan(5);
});
