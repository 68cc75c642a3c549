// A page's runs, inside its worker.

import { type Spectrum, spectrum } from "../../analysis/spectrum.ts";
import type { Result } from "../../model/result.ts";
import { run } from "../../run/run.ts";
import { filmOf } from "../results/film.ts";
import type { Stage } from "../results/shown.ts";
import { Camera, MOST_NUMBERS } from "./camera.ts";
import type { Service, Update } from "./messages.ts";
import { readInput } from "./read-input.ts";
import { densitiesFor, surveyOf, verdictOf } from "./survey.ts";

const MOST_STAGES = 60;
/** Terms of the Fourier sums of all stages together. */
const MOST_TERMS = 6e7;

/** The spectra of ever longer parts of the autocorrelation, on the energies of the whole one. */
async function stagesOf(result: Result, whole: Spectrum): Promise<Stage[]> {
  const { time: [start, ...later] = [], autocorrelation: { time: lags = [] } = {} } = result;
  const end = later.at(-1) ?? start;
  const count = Math.min(MOST_STAGES, Math.floor((3 * MOST_TERMS) / (lags.length * whole.energy.length)));
  const stages: Stage[] = [];
  for (let stage = 1; stage < count; stage++) {
    const index = Math.floor((stage / count) * (lags.length - 1));
    if (index < 4) continue;
    const { energy, intensity } = await spectrum(result, {
      from: whole.energy[0],
      to: whole.energy.at(-1),
      until: lags[index],
    });
    stages.push({ time: start + (stage / count) * (end - start), energy, intensity });
  }
  return stages.length > 0 ? [...stages, { ...whole, time: end }] : [];
}

export function serviceFor(send: (update: Update) => void): Service {
  let cancel = new AbortController();
  let gate: { opened: Promise<void>; open(): void } | undefined;
  let waited = 0;
  const hold = (held: boolean): void => {
    if (held === (gate !== undefined)) return;
    gate?.open();
    let open = (): void => {};
    const opened = new Promise<void>((resolve) => {
      open = resolve;
    });
    gate = held ? { opened, open } : undefined;
  };
  return {
    hold,
    cancel() {
      cancel.abort();
      hold(false);
    },
    check: async (input) => verdictOf(await readInput(input)),
    async run({ input, threads, modes }) {
      cancel = new AbortController();
      const { signal } = cancel;
      const job = await readInput(input);
      const { outline, count } = await surveyOf(job);
      send({ outline });
      const watch = densitiesFor(outline.modes, modes);
      let [camera, pass] = [new Camera(job, count, send), 0];
      let filmed = false;
      const began = performance.now();
      waited = 0;
      const result = await run(job, {
        threads,
        signal,
        watch: watch.length > 0 && watch,
        onFrame(frame) {
          camera.take(frame);
          filmed ||= camera.filmed;
        },
        async onProgress(progress) {
          if (progress.pass !== pass) {
            camera.flush({ pass, fraction: 1 });
            [camera, pass] = [new Camera(job, count, send), progress.pass];
          }
          await camera.report(progress);
          if (!gate) return;
          const since = performance.now();
          await gate.opened;
          waited += performance.now() - since;
        },
      });
      const seconds = (performance.now() - began - waited) / 1000;
      camera.flush({ pass, fraction: 1 });
      const whole = (result.autocorrelation?.time.length ?? 0) >= 4 ? await spectrum(result) : undefined;
      const film = filmed ? undefined : filmOf(job, result, MOST_NUMBERS);
      const stages = whole && (filmed || film) && (await stagesOf(result, whole));
      return { result, seconds, spectrum: whole, stages, film };
    },
  };
}
