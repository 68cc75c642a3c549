// Reads an input file of the Heidelberg MCTDH package or of Quantics, with its operator file. See docs/heidelberg.md.

import type { BasisSpec, Job, Origin } from "../../model/job.ts";
import type { Reader } from "../reader.ts";
import { type At, type Dof, Draft, Files, joinPath, Remarks } from "./draft.ts";
import { Operators } from "./hamiltonian.ts";
import { Initial } from "./initial.ts";
import { readIntegrator } from "./integrator.ts";
import { readLabels } from "./labels.ts";
import { readLayout } from "./layout.ts";
import {
  fail,
  Keywords,
  type Line,
  linesOf,
  type Section,
  sectionsOf,
  unknownKeyword,
  valuesOf,
  wordsOf,
} from "./lines.ts";
import { methodKeys } from "./method.ts";
import { Parameters } from "./parameters.ts";
import { readPrimitives } from "./primitive.ts";
import { Run } from "./run.ts";

const OPERATOR_SECTIONS = ["op_define", "parameter", "labels", "hamiltonian"];
const INPUT_SECTIONS = [
  "run",
  "operator",
  "primitive-basis",
  "spf-basis",
  "ml-basis",
  "init_wf",
  "integrator",
  "alloc",
  ...OPERATOR_SECTIONS,
];
const MOST_INCLUDES = 100;

interface OperatorFile {
  sections: Section[];
  folder: string;
  parameters: Line[];
  labels: Line[];
}

const linesIn = (sections: Section[], kind: string): Line[] =>
  sections.flatMap((section) => (section.kind === kind ? section.lines : []));

function readSections(files: Files, remarks: Remarks, text: string, name: string, kinds: string[]): Section[] {
  let count = 0;
  const include = (path: string, origin: Origin): Line[] => {
    if (++count > MOST_INCLUDES)
      fail(`There are more than ${MOST_INCLUDES} #include lines. Does a file include itself?`, { origin });
    remarks.add('"#include" is followed, as with the original\'s -cpp. No other directive is.', { origin });
    return linesOf(files.text(path, "included file", { origin }), files.name(path), include);
  };
  return sectionsOf(linesOf(text, name, include), kinds);
}

/** The OPERATOR-SECTION, and the file that it names. */
function readOperatorFile(files: Files, remarks: Remarks, section: Section | undefined): OperatorFile {
  const file: OperatorFile = { sections: [], folder: "", parameters: [], labels: [] };
  const keywords = new Keywords(section?.lines);
  let name: (At & { text: string }) | undefined;
  for (const keyword of keywords) {
    if (keyword.key === "opname") name = { ...keyword, text: valuesOf(keyword, 1)[0] };
    else if (keyword.key === "oppath") [file.folder] = valuesOf(keyword, 1);
    else if (/^alter-parameters?$/.test(keyword.key)) file.parameters = file.parameters.concat(keywords.block(keyword));
    else if (keyword.key === "alter-labels") file.labels = file.labels.concat(keywords.block(keyword));
    else if (keyword.key === "parfile") {
      const [path] = valuesOf(keyword, 1);
      const lines = linesOf(files.text(path, "parameter file", keyword), files.name(path));
      file.sections.push({
        ...keyword,
        kind: "parfile",
        name: "",
        lines: lines.filter(({ text }) => !/^(end-)?parameter-(section|file)$/i.test(text)),
      });
    } else
      unknownKeyword(keyword, "OPERATOR-SECTION", ["opname", "oppath", "parfile", "alter-parameters", "alter-labels"]);
  }
  if (!name) return file;
  const path = joinPath(file.folder, name.text.endsWith(".op") ? name.text : `${name.text}.op`);
  const text = files.text(path, "operator file", name, ' Put it beside the input, or name its folder with "oppath".');
  const sections = readSections(files, remarks, text, files.name(path), OPERATOR_SECTIONS);
  if (!sections.some(({ kind }) => kind === "hamiltonian")) fail(`"${path}" has no HAMILTONIAN-SECTION.`, name);
  return { ...file, sections: [...file.sections, ...sections], folder: path.slice(0, path.lastIndexOf("/") + 1) };
}

/** A sine grid that only numbers levels or quanta has no walls to watch. */
function basisOf({ basis, indexed, laddered, differentiated }: Dof): BasisSpec | undefined {
  if (basis?.basis !== "sine" || basis.walls || !(indexed || laddered) || differentiated) return basis;
  return { basis: "discrete", points: basis.points, from: basis.from, to: basis.to, truncated: laddered };
}

function titleOf(sections: Section[]): string | undefined {
  const lines = linesIn(sections, "op_define").filter(({ text }) => !/^(end-)?title$/i.test(text));
  return lines[0]?.text.replace(/^title\s*=?\s*|\s*end-title$/gi, "");
}

function finish(draft: Draft, remarks: Remarks, keys: Job): Job {
  const { parameters, tables, surfaces } = draft;
  parameters.checkSet();
  for (const [name, origin] of parameters.origins) draft.origins.set(`parameters.${name}`, origin);
  const { title, ...rest } = keys;
  const job = {
    version: 1,
    title,
    parameters: parameters.values.size > 0 ? Object.fromEntries(parameters.values) : undefined,
    ...rest,
    tables: tables.size > 0 ? Object.fromEntries(tables) : undefined,
    surfaces: surfaces.size > 0 ? Object.fromEntries(surfaces) : undefined,
    remarks: remarks.all.length > 0 ? remarks.all : undefined,
    origins: Object.fromEntries(draft.origins),
  };
  // This drops the keys that are undefined, so the job equals the one that is read back from its text.
  return JSON.parse(JSON.stringify(job));
}

export const readHeidelberg: Reader = (source) => {
  const files = new Files(source);
  const remarks = new Remarks();
  const whole = { origin: { file: source.name } };
  const input = readSections(files, remarks, source.text, source.name, INPUT_SECTIONS);
  const find = (kind: string): Section | undefined => input.find((section) => section.kind === kind);
  const need = (kind: string): Section => find(kind) ?? fail(`The ${kind.toUpperCase()}-SECTION is missing.`, whole);
  if (!find("run") && find("hamiltonian")) fail("This is an operator file. Run the input file that names it.", whole);
  const run = new Run(need("run"));
  const resumes = run.get("continuation") !== undefined;
  const file = readOperatorFile(files, remarks, resumes ? undefined : find("operator"));
  const sections = [...input, ...file.sections];

  const hasTime = linesIn(sections, "hamiltonian").some(({ text }) => /^modes\b.*\|\s*Time\b/i.test(text));
  const builtIn = new Set(["i", ...(hasTime ? ["t"] : [])]);
  const labels = linesIn(input, "primitive-basis").map((line) => wordsOf(line)[0]);
  const parameters = new Parameters(
    [
      linesIn(input, "parameter"),
      file.parameters,
      linesIn(file.sections, "parfile"),
      linesIn(file.sections, "parameter"),
    ],
    source.set ?? {},
    new Set([
      ...builtIn,
      ...labels,
      ...labels.filter((label) => builtIn.has(label) || label === "el").map((label) => `${label}_`),
    ]),
    remarks.add,
  );
  const draft = new Draft(files, parameters, remarks.add);
  draft.origins.set("", whole.origin);
  if (resumes)
    return finish(draft, remarks, { modes: {}, hamiltonian: 0, ...run.task(draft, 1), output: run.output(draft) });

  const initial = new Initial(draft, need("init_wf"));
  if (!find("primitive-basis") && !find("operator") && initial.restarts.length > 0) {
    // An input of the utility sumrst. Its model is that of the first run that it names.
    if (!run.get("normalize")) remarks.add("The sum is normalised.", run);
    const output = { folder: run.get("name")?.values[0] };
    return finish(draft, remarks, {
      modes: {},
      hamiltonian: 0,
      restart: initial.restarts,
      propagate: { until: 0 },
      output,
    });
  }
  readPrimitives(draft, need("primitive-basis"), builtIn);
  const layout = readLayout(draft, find("spf-basis"), find("ml-basis"));
  const hamiltonians = sections.filter(({ kind }) => kind === "hamiltonian");
  if (hamiltonians.length === 0) fail('"opname" is missing.', need("operator"));
  const definitions = [linesIn(input, "labels"), file.labels, linesIn(file.sections, "labels")];
  const operators = new Operators(draft, hamiltonians.toReversed(), readLabels(draft, definitions), file.folder);
  const hamiltonian = operators.expression("", "hamiltonian", find("operator") ?? run);
  const task = run.task(draft, layout.packets);
  const expectations = run.expected.map((name) => [
    name,
    operators.expression(name, `expectations.${name}`, run.get("expect") ?? run),
  ]);
  const start = initial.keys(operators, layout, task.propagate ? layout.packets : 1);
  const integrator = readIntegrator(draft, find("integrator"));
  const modes = [...draft.dofs.values()].filter((dof) => dof.basis && draft.active.has(dof));
  for (const { name, origin } of modes) draft.origins.set(`modes.${name}`, origin);
  const places = { modes: "primitive-basis", tree: "ml-basis", mctdh: "spf-basis", method: "run", propagate: "run" };
  for (const [path, kind] of Object.entries(places)) draft.origins.set(path, (find(kind) ?? whole).origin);
  return finish(draft, remarks, {
    title: run.get("title")?.values[0] ?? titleOf(sections),
    states: draft.electronic?.size,
    modes: Object.fromEntries(modes.map((dof) => [dof.name, basisOf(dof) as BasisSpec])),
    hamiltonian,
    ...start,
    expectations: expectations.length > 0 ? Object.fromEntries(expectations) : undefined,
    ...task,
    ...methodKeys(draft, run, task, layout, integrator),
    fit: integrator.fit,
    record: run.record(draft),
    output: run.output(draft),
  });
};
