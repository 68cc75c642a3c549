// Bundler plugins for the pages.

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { parse } from "yaml";

/** `import text from "./file.css?raw"`, as in Vite. */
export function rawText() {
  const [prefix, suffix] = ["\0raw:", ".js"];
  return {
    name: "raw",
    resolveId: (id, importer) =>
      id.endsWith("?raw") ? prefix + createRequire(importer).resolve(id.slice(0, -"?raw".length)) + suffix : null,
    load(id) {
      if (!id.startsWith(prefix)) return null;
      const text = readFileSync(id.slice(prefix.length, -suffix.length), "utf8");
      return `export default ${JSON.stringify(text.replace(/\/\*.*?\*\//gs, "").replace(/\s+/g, " "))};`;
    },
  };
}

const GROUPS = [
  ["Wave packets", () => true],
  [
    "Trajectories and solvent",
    (job) => job.trajectories || job.solvent || /ehrenfest|gdtwa|rpmd|icwf|guided/.test(job.method),
  ],
  ["Identical particles", (job) => job.particles],
  ["Rates", (job) => job.rate],
  ["Levels", (job) => !job.propagate && !job.particles && !job.rate && !job.trajectories],
];

/** The first sentence of the opening comment. An abbreviation in a citation does not end it. */
function sentenceOf(text) {
  const comment = /^(#.*\n)*/.exec(text)[0].replace(/^# ?/gm, "").replaceAll("`", "").replace(/\s+/g, " ").trim();
  return /^.*?(?<!\b(?:[A-Z][a-z]{0,4}|al))\.(?= |$)/.exec(comment)?.[0] ?? comment;
}

/** The first is the one that the playground opens with. */
export function examples() {
  const names = readdirSync("examples").filter((name) => name.endsWith(".yaml"));
  const all = names.map((name) => {
    const content = readFileSync(`examples/${name}`, "utf8");
    const job = parse(content);
    const order = GROUPS.findLastIndex(([, holds]) => holds(job));
    return { name, title: job.title ?? name, sentence: sentenceOf(content), group: GROUPS[order][0], order, content };
  });
  const rank = ({ name, order }) => (name === "morse.yaml" ? -1 : order);
  return all.sort((a, b) => rank(a) - rank(b));
}

export function gallery() {
  return {
    name: "gallery",
    generateBundle() {
      this.emitFile({ type: "asset", fileName: "examples.json", source: JSON.stringify(examples()) });
    },
  };
}
