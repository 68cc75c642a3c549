// A run's files, made in the page.

import { strToU8, zipSync } from "fflate";
import { fileName, printCsv, resultTables, spectrumColumns } from "../../formats/csv.ts";
import { resultArrays } from "../../formats/npz.ts";
import { printTreeFile } from "../../formats/tree-file.ts";
import type { Job } from "../../model/job.ts";
import type { Result } from "../../model/result.ts";
import type { InputFile } from "../live/messages.ts";
import { printReport } from "../report/report.ts";
import type { Shown } from "../results/shown.ts";
import { element } from "../views/dom.ts";

export type Format = "json" | "html" | "zip";

type Finished = Shown & { result: Result };

async function reportOf(job: Job, run: Finished): Promise<string> {
  const response = await fetch(new URL("report.js", import.meta.url));
  if (!response.ok) throw new Error(`The report's script could not be loaded: status ${response.status}.`);
  return printReport(job, run, await response.text());
}

const jsonOf = ({ result }: Finished): string => `${JSON.stringify(result)}\n`;

async function archiveOf(job: Job, run: Finished, inputs: readonly InputFile[]): Promise<Uint8Array> {
  const { result, display, spectrum } = run;
  const files = new Map<string, string | Uint8Array>();
  const tables = resultTables(result, display);
  if (spectrum) tables.set("spectrum", spectrumColumns(spectrum, display));
  for (const [name, columns] of tables) files.set(fileName(name, files.keys(), ".csv"), printCsv(columns));
  files.set("result.json", jsonOf(run)).set("result.npz", resultArrays(result));
  files.set("report.html", await reportOf(job, run));
  if (result.tree) files.set("tree.yaml", printTreeFile(result.tree));
  // A name from a link must not lead out of the folder.
  for (const { name, content } of inputs) files.set(`input/${name.replace(/[\\/:\p{Cc}]|^\.+/gu, "_")}`, content);
  const entries = [...files].map(([name, content]) => [name, typeof content === "string" ? strToU8(content) : content]);
  return zipSync(Object.fromEntries(entries), { level: 3 });
}

export async function download(format: Format, job: Job, run: Finished, inputs: readonly InputFile[]): Promise<void> {
  const content = await {
    json: () => jsonOf(run),
    html: () => reportOf(job, run),
    zip: () => archiveOf(job, run, inputs),
  }[format]();
  const stem = inputs[0].name.replace(/\.\w+$/, "");
  const name = { json: "result.json", html: "report.html", zip: fileName(`${stem}-result`, [], ".zip") }[format];
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
