// The RUN-SECTION: the task, its times and its files.

import type { Job, Origin, Quantity } from "../../model/job.ts";
import { HEIDELBERG_FILES, type HeidelbergOutput, type OutputSpec } from "../../model/keys/record.ts";
import { findUnit } from "../../model/units.ts";
import type { Draft } from "./draft.ts";
import { fail, type Keyword, Keywords, type Section, unknownKeyword, valuesOf, wholeNumber } from "./lines.ts";
import { bracketed } from "./parameters.ts";

const SYNONYMS = new Map([
  ["propagate", "propagation"],
  ["relax", "relaxation"],
  ["continue", "continuation"],
  ["diagonalization", "diagonalisation"],
]);
const TASKS = ["propagation", "relaxation", "diagonalisation"];
const STAGES = ["gendvr", "genoper", "genpes", "geninwf", "test"];
const SWITCHES = [
  "propagation",
  "exact",
  "continuation",
  "time-not-fs",
  "energy-not-ev",
  "all",
  "normalize",
  ...STAGES,
];
const WITH_ONE_VALUE = ["name", "title", "tinit", "tfinal", "tout", "tpsi", "diagonalisation"];
const WITH_VALUES = ["relaxation", "auto", "cross", "expect", "rlxunit"];
const DEFAULT_FILES = ["output", "log", "op.log", "speed", "timing", "check"];
const FILE_SWITCHES = ["output", "timing", "speed", "steps", "gridpop"];
const NOT_WRITTEN = [
  "psi",
  "veigen",
  "pdensity",
  "orben",
  "lanczvec",
  "eigvec",
  "graphviz",
  "update",
  "ptiming",
  "split-rst",
];
/** They steer the original's bookkeeping or its solver, and change no converged number. */
const WITHOUT_EFFECT = [
  "usepthreads",
  "precon",
  "stop",
  "no-stop",
  "no-update",
  "overwrite",
  "readdvr",
  "readoper",
  "initorb",
  "spawn",
];
const REFUSED = new Map([
  ["readinwf", 'Name the folder of the wave function with "file =" in the INIT_WF-SECTION.'],
  ["rlxemin", "Ask for more of the lowest levels instead."],
  ["tcpu", "Limit the time from the command line instead."],
  ["tstop", 'Lower "tfinal", and go on later with -c.'],
]);
const KNOWN = [
  ...[SWITCHES, WITH_ONE_VALUE, WITH_VALUES, FILE_SWITCHES, NOT_WRITTEN, WITHOUT_EFFECT].flat(),
  ...FILE_SWITCHES.map((file) => `no-${file}`),
];

export class Run {
  readonly origin: Origin;
  readonly #keywords = new Map<string, Keyword>();

  constructor(section: Section) {
    this.origin = section.origin;
    for (const keyword of new Keywords(section.lines)) {
      const key = SYNONYMS.get(keyword.key) ?? keyword.key;
      if (REFUSED.has(key)) fail(`"${keyword.written}" is not supported. ${REFUSED.get(key)}`, keyword);
      if (!KNOWN.includes(key)) unknownKeyword(keyword, "RUN-SECTION", KNOWN);
      if (SWITCHES.includes(key) || FILE_SWITCHES.includes(key)) valuesOf(keyword, 0);
      if (WITH_ONE_VALUE.includes(key)) valuesOf(keyword, 1);
      const earlier = this.get(key);
      if (earlier && key === "expect") earlier.values.push(...keyword.values);
      else if (earlier && earlier.values.join() !== keyword.values.join())
        fail(`"${keyword.written}" was given another value in line ${earlier.origin.line}.`, keyword);
      else this.#keywords.set(key, keyword);
    }
    const [first, second] = TASKS.flatMap((key) => this.get(key) ?? []);
    if (second) fail(`A run is a "${first.written}" or a "${second.written}", not both.`, second);
  }

  get(key: string): Keyword | undefined {
    return this.#keywords.get(key);
  }

  /** The operators of `expect`. */
  get expected(): string[] {
    return this.get("expect")?.values.filter((name) => name.toLowerCase() !== "real-only") ?? [];
  }

  #time(draft: Draft, key: string, ...paths: string[]): Quantity | undefined {
    const keyword = this.get(key);
    if (!keyword) return undefined;
    for (const path of paths) draft.origins.set(path, keyword.origin);
    if (key !== "tout" || keyword.values[0].toLowerCase() !== "all")
      return draft.parameters.quantity(keyword.values[0], keyword, this.get("time-not-fs") ? "au" : "fs");
    if (!this.#improved)
      draft.remark('"tout = all" is taken as "tpsi", since our steps are not the original\'s.', keyword);
    return this.#time(draft, "tpsi", ...paths);
  }

  get #improved(): boolean {
    return Boolean(this.get("relaxation")?.values.length);
  }

  #propagation(draft: Draft): Job["propagate"] {
    const from = this.#time(draft, "tinit", "propagate.from");
    const every = this.#time(draft, "tout", "propagate.every", "propagate.correlationEvery");
    const runs = this.get("propagation") ?? this.get("continuation");
    if (!runs && !STAGES.some((stage) => this.get(stage)))
      fail('The RUN-SECTION needs one of "propagation", "relaxation", "diagonalisation" and "geninwf".', this);
    const until = runs
      ? (this.#time(draft, "tfinal", "propagate.until") ?? fail('"tfinal" is missing.', runs))
      : (from ?? 0);
    const auto = this.get("auto");
    const options = auto?.values.map((value) => value.toLowerCase()) ?? [];
    for (const option of options) {
      if (!auto || option === "once" || option === "twice") continue;
      if (!/^(error|order[12])$/.test(option)) fail(`"auto" takes "once" or "twice", not "${option}".`, auto);
      draft.remark(`The file of "auto = ${option}" is not written.`, auto);
    }
    const doubled = (auto ?? this.get("all")) && !options.includes("twice") && every !== undefined;
    return { from, until, every, correlationEvery: doubled ? `2*${bracketed(every)}` : undefined };
  }

  /** `block` is the number of packets. */
  task(draft: Draft, block: number): Pick<Job, "propagate" | "relax" | "levels" | "eigen"> {
    const [relaxation, lanczos] = [this.get("relaxation"), this.get("diagonalisation")];
    if (lanczos) {
      draft.origins.set("eigen", lanczos.origin);
      return { levels: 1, eigen: { steps: wholeNumber(lanczos.values[0], "The number of steps", lanczos) } };
    }
    if (!relaxation) return { propagate: this.#propagation(draft) };
    for (const path of ["levels", "eigen", "relax"]) draft.origins.set(path, relaxation.origin);
    if (!this.#improved) {
      if (block > 1) fail('Packets relax together with "relaxation = 0".', relaxation);
      return {
        relax: { until: this.#time(draft, "tfinal", "relax.until"), every: this.#time(draft, "tout", "relax.every") },
      };
    }
    const [target, ...options] = relaxation.values.map((value) => value.toLowerCase());
    const unknown = options.find((option) => !/^(full|ortho|olsen|quad|quadphi|backrotate)$/.test(option));
    if (unknown) fail(`"relaxation" has no option "${unknown}".`, relaxation);
    const state = target === "follow" || target === "lock" ? target : wholeNumber(target, "The state", relaxation, 0);
    if (block === 1) return { levels: 1, eigen: { state } };
    return state === 0
      ? { levels: block }
      : fail('A block relaxes to the lowest levels, with "relaxation = 0".', relaxation);
  }

  output(draft: Draft): OutputSpec {
    const implied = new Map([
      ["expectation", this.expected.length > 0],
      ["eigval", Boolean(this.get("diagonalisation"))],
      ["rlx_info", this.#improved],
      ...["auto", "gridpop", "steps"].map((file) => [file, Boolean(this.get("all"))] as const),
    ]);
    const files = HEIDELBERG_FILES.filter(
      (file) => (DEFAULT_FILES.includes(file) || this.get(file) || implied.get(file)) && !this.get(`no-${file}`),
    );
    const absent = NOT_WRITTEN.flatMap((key) => this.get(key) ?? []);
    if (absent.length > 0)
      draft.remark(`Files that are not written: ${absent.map(({ key }) => key).join(", ")}.`, absent[0]);
    const stored = this.get("readoper") ?? this.get("readdvr");
    if (stored)
      draft.remark(`"${stored.written}" reads nothing: the bases and the operator are built from this input.`, stored);
    const heidelberg: HeidelbergOutput = { files };
    if (this.expected.length < (this.get("expect")?.values.length ?? 0)) heidelberg.realOnly = true;
    const unit = this.get("rlxunit");
    if (unit) {
      const [name, shift] = valuesOf(unit, 1, 2);
      if (name.toLowerCase() !== "au" && findUnit(name)?.dimension !== "energy")
        fail(`"rlxunit" takes au, eV, meV, cm-1, kcal/mol, kJ/mol or Kelvin, not "${name}".`, unit);
      heidelberg.rlxUnit = name;
      if (shift) heidelberg.rlxShift = draft.parameters.quantity(shift, unit, name);
    }
    return {
      folder: this.get("name")?.values[0],
      time: this.get("time-not-fs") && "au",
      energy: this.get("energy-not-ev") && "au",
      heidelberg,
      continuation: this.get("continuation") && true,
    };
  }

  record(draft: Draft): Job["record"] {
    const cross = this.get("cross");
    if (!cross || !this.get("propagation")) return undefined;
    draft.origins.set("record.cross", cross.origin);
    const [folder] = valuesOf(cross, 0, 1);
    if (folder) return { cross: { [folder]: { file: folder } } };
    draft.remark('"cross" without a folder is taken as the overlap with the start.', cross);
    return { cross: { start: {} } };
  }
}
