// The table, plot and summary of a scan. Points are read one at a time, and in their order, whoever ran them.

import { join } from "node:path";
import process from "node:process";
import { type Cell, type Column, printRow } from "../../formats/csv.ts";
import { displayOf } from "../../formats/display.ts";
import { figureOverPoints, figureOverRows, type Gist, gistOf } from "../../formats/scan/figure.ts";
import { Means, resultColumns, variableColumns } from "../../formats/scan/table.ts";
import { type Figure, printSvg } from "../../formats/svg.ts";
import { InputError } from "../../model/errors.ts";
import { type Ending, endingOf, type Scan, tasksOf } from "../../run/scan/scan.ts";
import { digest, type Failure, type Outcome } from "../../run/scan/task.ts";
import { writeAtomically } from "../atomic.ts";
import { plot } from "../plot.ts";
import { counted, printTable, say, tell, warn } from "../terminal.ts";
import { OUTPUTS, type Store } from "./store.ts";

const MOST_LISTED = 10;
const MISSING: Outcome = {
  failure: { message: "This point has not been run: a shard is missing or unfinished.", isBadInput: false },
};

/** Gives each point's ending, as often as it is asked. Only those that are joined from parts are held. */
async function endingsIn(scan: Scan, stores: readonly Store[]): Promise<(point: number) => Ending> {
  const tasks = tasksOf(scan);
  const find = (key: string): Outcome => {
    const found = stores.flatMap((store) => store.outcome(key) ?? []);
    return found.find((outcome) => !("failure" in outcome)) ?? found[0] ?? MISSING;
  };
  const outcomesAt = (point: number): Outcome[] => [...tasks[point].keys()].map(find);
  const joined = new Map<number, Ending>();
  for (const [point, parts] of scan.parts.entries())
    if (parts > 0) joined.set(point, await endingOf(scan, point, outcomesAt(point)));
  return (point) => joined.get(point) ?? (outcomesAt(point)[0] as Ending);
}

function* csvRows(lead: readonly Cell[], columns: readonly Column[], titles: Iterable<string>): Generator<string> {
  const found = new Map(columns);
  const ordered = [...titles].map((title) => found.get(title) ?? []);
  for (const row of columns[0]?.[1].keys() ?? []) yield printRow([...lead, ...ordered.map((cells) => cells[row])]);
}

/** What one pass over the points finds. */
class Survey {
  readonly titles = new Set<string>();
  readonly gists: (Gist | undefined)[] = [];
  readonly fingerprints: (string | undefined)[] = [];
  readonly failures = new Map<number, Failure>();
  /** The points that have each. */
  readonly warnings = new Map<string, number[]>();
  /** By the values of the variables that are not sampled, with the first point that has them. */
  readonly means = new Map<string, { point: number; means: Means }>();
  missed = 0;

  constructor(readonly scan: Scan) {}

  add(point: number, ending: Ending, columns: readonly Column[]): void {
    const result = "result" in ending ? ending.result : undefined;
    this.fingerprints.push(result?.fingerprint);
    this.gists.push(result && gistOf(columns));
    if ("failure" in ending) this.failures.set(point, ending.failure);
    if (!result) return;
    for (const [title] of columns) this.titles.add(title);
    for (const warning of result.warnings) {
      if (!this.warnings.has(warning)) this.warnings.set(warning, []);
      this.warnings.get(warning)?.push(point);
    }
    if ((result.error?.estimate ?? 0) > (result.error?.tolerance ?? Infinity)) this.missed++;
    const { variables, points } = this.scan;
    if (!variables.some(({ role }) => role === "sampled")) return;
    const key = JSON.stringify(points[point].filter((_, at) => variables[at].role !== "sampled"));
    if (!this.means.has(key)) this.means.set(key, { point, means: new Means() });
    this.means.get(key)?.means.add(columns);
  }
}

function figureOf({ scan, gists, means }: Survey, columnsAt: (point: number) => Column[]): Figure {
  const variables = variableColumns(scan).filter(({ role }) => role === "parameter");
  const groups = [...means.values()];
  if (groups.length === 0 && scan.points.length > 1)
    return figureOverPoints(
      variables.map(({ column }) => column),
      gists,
    );
  if (groups.length <= 1) return figureOverRows(groups[0]?.means.columns ?? columnsAt(0));
  const averaged = (columns: Column[]): Column[] =>
    columns.filter(([title]) => !/^(samples$|standard error of )/.test(title));
  return figureOverPoints(
    variables.map(({ column: [title, cells] }) => [title, groups.map(({ point }) => cells[point])]),
    groups.map((group) => gistOf(averaged(group.means.columns))),
  );
}

function* meanLines({ scan, means }: Survey): Generator<string> {
  const fixed = variableColumns(scan).flatMap(({ role, column }) => (role === "sampled" ? [] : [column]));
  const groups = [...means.values()].map((group) => ({ point: group.point, columns: group.means.columns }));
  const titles = new Set(groups.flatMap(({ columns }) => columns.map(([title]) => title)));
  yield printRow([...fixed.map(([title]) => title), ...titles]);
  for (const { point, columns } of groups)
    yield* csvRows(
      fixed.map(([, cells]) => cells[point]),
      columns,
      titles,
    );
}

/** Tells of all that went wrong, and throws if any point has no result that can be trusted. */
function conclude({ scan, warnings, failures, fingerprints, missed }: Survey): void {
  const count = scan.points.length;
  const where = ([first, ...others]: number[]): string =>
    `Point ${first + 1}${others.length > 0 ? ` and ${others.length} more` : ""}`;
  warn([...warnings].slice(0, MOST_LISTED).map(([warning, points]) => `${where(points)}: ${warning}`));
  if (warnings.size > MOST_LISTED) warn([`${warnings.size - MOST_LISTED} more warnings are in ${OUTPUTS.results}.`]);
  if (new Set(fingerprints).size === 1 && failures.size === 0 && count > 1)
    warn(["All points have the same result. Does the job use what is varied?"]);
  const all = [...failures.values()];
  if (all.length === count && all.every(({ isBadInput }) => isBadInput))
    throw new InputError(`Every point has failed. The first says: ${all[0].message}`);
  for (const [point, { message }] of [...failures].slice(0, MOST_LISTED)) tell(`${where([point])}: ${message}`);
  if (failures.size > 0)
    throw new Error(`${failures.size} of ${counted(count, "point")} failed. ${OUTPUTS.table} has the others.`);
  if (missed > 0) throw new Error(`The tolerance was missed at ${counted(missed, "point")}.`);
}

export async function report(scan: Scan, stores: readonly Store[], folder: string, json: boolean): Promise<void> {
  const endingAt = await endingsIn(scan, stores);
  const display = displayOf(scan.output);
  const columnsOf = (ending: Ending): Column[] =>
    "result" in ending ? resultColumns(ending.result, display) : [["failure", [ending.failure.message]]];
  const survey = new Survey(scan);
  const entryOf = (point: number, ending: Ending): string => {
    const parameters = Object.fromEntries(scan.variables.map(({ name }, at) => [name, scan.points[point][at]]));
    return JSON.stringify({
      point: point + 1,
      parameters,
      ...("result" in ending ? ending : { failure: ending.failure.message }),
    });
  };
  function* entries(): Generator<string> {
    for (const point of scan.points.keys()) {
      const ending = endingAt(point);
      survey.add(point, ending, columnsOf(ending));
      yield `${entryOf(point, ending)}\n`;
    }
  }
  function* tableLines(): Generator<string> {
    const variables = variableColumns(scan).map(({ column }) => column);
    const titles = [...survey.titles, ...(survey.failures.size > 0 ? ["failure"] : [])];
    const taken = ["point", ...titles];
    yield printRow([
      "point",
      ...variables.map(([title]) => (taken.includes(title) ? `scanned ${title}` : title)),
      ...titles,
    ]);
    for (const point of scan.points.keys())
      yield [
        ...csvRows([point + 1, ...variables.map(([, cells]) => cells[point])], columnsOf(endingAt(point)), titles),
      ].join("");
  }
  writeAtomically(join(folder, OUTPUTS.results), entries());
  writeAtomically(join(folder, OUTPUTS.table), tableLines());
  if (survey.means.size > 0) writeAtomically(join(folder, OUTPUTS.means), meanLines(survey));
  const { size } = survey.failures;
  const figure = size < scan.points.length ? figureOf(survey, (point) => columnsOf(endingAt(point))) : undefined;
  if (figure?.curves.length) writeAtomically(join(folder, OUTPUTS.plot), printSvg(figure));

  // A scan of one point has the fingerprint of its run.
  const fingerprint = (scan.points.length === 1 && survey.fingerprints[0]) || digest(survey.fingerprints);
  if (json) {
    process.stdout.write(`{"version":1,"fingerprint":"${fingerprint}","points":[`);
    for (const point of scan.points.keys())
      process.stdout.write((point > 0 ? "," : "") + entryOf(point, endingAt(point)));
    process.stdout.write("]}\n");
  } else {
    const facts = [
      ["points", `${scan.points.length}${size > 0 ? `, of which ${size} failed` : ""}`],
      ["fingerprint", fingerprint],
    ];
    say(printTable(facts, [0, 1]));
    if (figure?.curves.length) say(`\n${plot(`${figure.title} against ${figure.across}`, figure.curves)}`);
  }
  (json ? tell : say)(`${json ? "" : "\n"}The table is ${join(folder, OUTPUTS.table)}`);
  conclude(survey);
}
