// report.html: one file that needs no network. Its words are plain HTML, and its script adds the plots.

import pkg from "../../../package.json" with { type: "json" };
import { writeJob } from "../../formats/write-job.ts";
import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import { type Film, filmOf, thinned } from "../results/film.ts";
import { escaped, type Markup, node, printMarkup } from "../results/markup.ts";
import { type Shown, slimmed } from "../results/shown.ts";
import { factList, paperList, tablesOf, warningsOf } from "../results/words.ts";

/** Of densities: a few megabytes of text. */
const MOST_NUMBERS = 1e6;
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

/** Four digits are more than a picture shows. */
function printable(film: Film): Film {
  const short = (layers?: ArrayLike<number>[], floor = 0, digits = 4): number[][] | undefined =>
    layers?.map((layer) =>
      Array.from(layer, (value) => (Math.abs(value) < floor ? 0 : Number(value.toPrecision(digits)))),
    );
  const reels = film.reels.map((reel) => ({
    ...reel,
    stills: reel.stills.map(({ values, peak, phases, potential }) => ({
      values: short(values, 1e-5 * peak) ?? [],
      peak,
      phases: short(phases),
      potential: short(potential, 0, 8),
    })),
  }));
  return { ...film, reels };
}

/** A stored wave function is of no use to a reader, and may be most of the job. */
function jobText(job: Job): string {
  const kept = JSON.stringify({ ...job, origins: undefined }, (_, value) =>
    value?.format === "psitree-restart" ? "(a stored wave function)" : value,
  );
  return writeJob(JSON.parse(kept));
}

const section = (title: string, content: Markup | undefined): Markup | undefined =>
  content && node("section", { class: "panel" }, [node("h2", {}, [title]), content]);

/** `script` is the text of dist/browser/report.js. */
export function printReport(job: Job, run: Shown & { result: Result }, script: string): string {
  const { result } = run;
  const film = run.film ? thinned(run.film, MOST_NUMBERS) : filmOf(job, result, MOST_NUMBERS);
  const data: Shown = { ...run, result: slimmed(result), film: film && printable(film), stages: undefined };
  const title = result.title || "A psitree run";
  const tables = tablesOf(result, run.display).map(({ title, markup }) => section(title, markup));
  const main = node("main", { class: "stack" }, [
    node("h1", {}, [title]),
    warningsOf(run),
    section("Result", factList(result, run, pkg.version)),
    node("div", { id: "plots" }, [node("p", {}, ["The plots need JavaScript."]), ...tables]),
    section("Papers to cite", paperList(result)),
    section("The job as it ran", node("pre", { tabindex: 0 }, [jobText(job)])),
  ]);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escaped(title)}</title>
${printMarkup(main)}
<script type="application/json" id="run">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</html>
`;
}
