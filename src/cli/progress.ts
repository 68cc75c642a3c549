// Progress on standard error: a bar in a terminal, and a line now and then in a log.

import process from "node:process";
import type { Progress } from "../model/result.ts";
import { printDuration, tell } from "./terminal.ts";

interface ProgressView {
  update(progress: Progress): void;
  stop(): void;
}

/** Milliseconds. A shorter run shows nothing. */
const FIRST_BAR = 200;
const FIRST_LINE = 2000;
const SETTLING = 20_000;
const LONGEST_SILENCE = 60_000;

/** How far the present pass is and how long it will take. No one knows how many passes will follow. */
function describer(): (progress: Progress) => () => string {
  let start = { pass: -1, time: 0, fraction: 0 };
  return ({ pass, fraction }) => {
    if (pass !== start.pass) start = { pass, time: Date.now(), fraction };
    return () => {
      const left = (((Date.now() - start.time) / 1000) * (1 - fraction)) / (fraction - start.fraction);
      const share = `${Math.floor(100 * fraction)}%${pass > 0 ? ` of pass ${pass + 1}` : ""}`;
      // First steps are short and slow, and say little about the rest.
      const known =
        left >= 0 && left < Infinity && (fraction - start.fraction >= 0.01 || Date.now() - start.time > SETTLING);
      return known ? `${share}, ${printDuration(left)} left${pass > 0 ? " in it" : ""}` : share;
    };
  };
}

export async function showProgress(): Promise<ProgressView> {
  const describe = describer();
  const begun = Date.now();
  if (!process.stderr.isTTY) {
    let next = begun + FIRST_LINE;
    return {
      update(progress) {
        const text = describe(progress);
        if (Date.now() < next) return;
        next = Date.now() + Math.min(Date.now() - begun, LONGEST_SILENCE);
        tell(`progress: ${text()}`);
      },
      stop() {},
    };
  }
  const { SingleBar, Presets } = (await import("cli-progress")).default;
  // With line wrap left on, an interrupted run leaves the terminal as it was.
  const style = { format: "{bar} {text}", barsize: 30, clearOnComplete: true, linewrap: true, stream: process.stderr };
  const bar = new SingleBar(style, Presets.shades_classic);
  return {
    update(progress) {
      const text = describe(progress);
      if (bar.isActive) bar.update(progress.fraction, { text: text() });
      else if (Date.now() > begun + FIRST_BAR) bar.start(1, progress.fraction, { text: text() });
    },
    stop: () => bar.stop(),
  };
}
