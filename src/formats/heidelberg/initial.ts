// The INIT_WF-SECTION: a product that is built, a sum of configurations, or a stored wave function.

import type { Job, JointFunction, ModeFunction, StartSpec } from "../../model/job.ts";
import type { RestartSpec } from "../../model/keys/record.ts";
import { Build, type BuildLine, readBuildLine } from "./build.ts";
import type { At, Dof, Draft } from "./draft.ts";
import type { Operators } from "./hamiltonian.ts";
import type { Layout, Particle } from "./layout.ts";
import {
  excerpt,
  fail,
  type Keyword,
  Keywords,
  type Line,
  type Section,
  unknownKeyword,
  valuesOf,
  wholeNumber,
  wordsOf,
} from "./lines.ts";
import { bracketed } from "./parameters.ts";

interface Configuration extends At {
  /** A function of each mode, from 1. */
  indices: number[];
  state: number | undefined;
  weight: string;
}

const KNOWN = [
  "build",
  "init_state",
  "a-coeff",
  "symcoeff",
  "asymcoeff",
  "operate",
  "file",
  "coeff",
  "read-inwf",
  "meigenf",
  "autoblock",
];
const REFUSED = ["block-spf", "block-a", "orthogonalise", "correction"];
const MOST_IDENTICAL = 6;

function complexNumber(draft: Draft, parts: string[], at: At): string {
  const [re, im = 0] = parts.map((part) => draft.parameters.quantity(part, at));
  return im === 0 ? String(re) : `${re} + i*${bracketed(im)}`;
}

function readInwf(lines: Line[], opening: Keyword): RestartSpec {
  const spec: RestartSpec = {};
  const moves = { spf: [] as [number, number][], a: [] as [number, number][] };
  for (const line of lines) {
    const [, kind, from, to] = /^(spf|a)\s+(\S+?)\s*->\s*(.*)$/i.exec(line.text) ?? [];
    if (kind) {
      for (const target of to.split(/[\s,]+/))
        moves[kind.length > 1 ? "spf" : "a"].push([
          wholeNumber(from, "A state", line),
          wholeNumber(target, "A state", line),
        ]);
      continue;
    }
    for (const keyword of new Keywords([line])) {
      if (keyword.key === "file") [spec.file] = valuesOf(keyword, 1, 2);
      else if (!/^(no)?orthopsi$/.test(keyword.key)) unknownKeyword(keyword, "Read-Inwf block", ["file", "spf", "a"]);
    }
  }
  if (!spec.file) fail('This block needs "file = folder".', opening);
  if (moves.spf.length > 0 && moves.a.length === 0) fail('Lines "SPF i -> j" need a line "A i -> j".', opening);
  if (moves.a.some(([from, to]) => moves.spf.some((move) => move[1] === to && move[0] !== from)))
    fail("Coefficients of one state with the functions of another are not supported.", opening);
  return moves.a.length > 0 ? { ...spec, states: moves.a } : spec;
}

/** With their signs. */
function permutations(items: number[]): [number[], number][] {
  if (items.length < 2) return [[items, 1]];
  return items.flatMap((item, index) =>
    permutations(items.toSpliced(index, 1)).map(([rest, sign]): [number[], number] => [
      [item, ...rest],
      index % 2 ? -sign : sign,
    ]),
  );
}

export class Initial {
  readonly restarts: RestartSpec[] = [];
  readonly #keywords: Keyword[] = [];
  readonly #build: Line[] = [];
  readonly #coefficients: Line[] = [];

  constructor(
    readonly draft: Draft,
    readonly section: Section,
  ) {
    const keywords = new Keywords(section.lines);
    for (const keyword of keywords) {
      const { key, origin } = keyword;
      if (REFUSED.includes(key)) fail(`"${keyword.written}" is not supported.`, keyword);
      if (!KNOWN.includes(key)) unknownKeyword(keyword, "INIT_WF-SECTION", KNOWN);
      this.#keywords.push(keyword);
      if (key === "a-coeff") for (const line of keywords.block(keyword)) this.#coefficients.push(line);
      if (key === "build") {
        for (const line of keywords.block(keyword)) {
          if (!/^init_state\b/i.test(line.text)) this.#build.push(line);
          else
            for (const inner of new Keywords([line]))
              this.#keywords.push(inner.key === "init_state" ? inner : unknownKeyword(inner, "build block", []));
        }
      }
      if (key === "file" || key === "read-inwf") {
        if (this.restarts.length === 0) draft.origins.set("restart", origin);
        draft.origins.set(`restart.${this.restarts.length}`, origin);
        if (keyword.values[1] && !/^(no)?orthopsi$/i.test(keyword.values[1]))
          fail(`"file" has no option "${keyword.values[1]}".`, keyword);
        this.restarts.push(
          key === "file" ? { file: valuesOf(keyword, 1, 2)[0] } : readInwf(keywords.block(keyword), keyword),
        );
      }
      if (key === "coeff")
        (this.restarts.at(-1) ?? fail('"coeff" must follow a "file".', keyword)).weight = complexNumber(
          draft,
          valuesOf(keyword, 1, 2),
          keyword,
        );
    }
  }

  #all(...keys: string[]): Keyword[] {
    return this.#keywords.filter(({ key }) => keys.includes(key));
  }

  /** `packets` counts those that need a start. */
  keys(operators: Operators, layout: Layout, packets: number): Pick<Job, "start" | "packets" | "restart"> {
    const { draft } = this;
    const applied = (root: string): StartSpec["apply"] => {
      const names = this.#all("operate").flatMap((keyword) =>
        valuesOf(keyword, 1, Infinity).map((name) => ({ name, keyword })),
      );
      if (names.length > 1)
        draft.remark('The operators of "operate" are taken to act in their written order.', names[1].keyword);
      const expressions = names.map(({ name, keyword }, index) =>
        operators.expression(name, `${root}.apply.${index}`, keyword),
      );
      return expressions.length > 0 ? expressions : undefined;
    };
    draft.origins.set("start", this.section.origin);
    const [built] = this.#all("build", "init_state", "a-coeff", "meigenf");
    if (this.restarts.length > 0) {
      if (built) fail(`"${built.written}" cannot stand beside a wave function from a file.`, built);
      if (packets > 1) fail("Several packets cannot start from a file.", this.section);
      return { restart: this.restarts, start: { apply: applied("start") } };
    }
    if (!built) fail('This section needs a "build" block or a "file".', this.section);
    const lines = this.#build.map((line) => readBuildLine(draft, line));
    for (const line of lines) if (line.pack > layout.packets) fail(`There is no packet ${line.pack}.`, line);
    if (packets > 1 && this.#coefficients.length > 0)
      fail('"A-coeff" with several packets is not supported.', this.#coefficients[0]);
    const starts: StartSpec[] = [];
    for (let packet = 1; packet <= packets; packet++) {
      const root = packet === 1 ? "start" : `packets.${packet - 2}`;
      const build = new Build(draft, operators, this.#linesOf(lines, packet, built));
      starts.push({ ...this.#start(build, layout, packet, root), apply: applied(root) });
    }
    return { start: starts[0], packets: packets > 1 ? starts.slice(1) : undefined };
  }

  #linesOf(lines: BuildLine[], packet: number, at: At): Map<Dof, BuildLine> {
    const own = new Map<Dof, BuildLine>();
    for (const line of lines.filter(({ pack }) => pack === packet)) {
      if (own.has(line.dof)) fail(`"${line.dof.label}" has a second initial function.`, line);
      own.set(line.dof, line);
    }
    const missing = [...this.draft.active].find((dof) => dof.basis && !own.has(dof));
    if (missing)
      fail(`"${missing.label}" has no line in the "build" block${packet > 1 ? ` with "pack = ${packet}"` : ""}.`, at);
    return own;
  }

  #state(packet: number, root: string): number | undefined {
    const [keyword, second] = this.#all("init_state");
    if (second) fail('There is a second "init_state". For several packets, list their states in one.', second);
    if (!keyword) return undefined;
    const values = valuesOf(keyword, 1, Infinity);
    const state = wholeNumber(values[values.length > 1 ? packet - 1 : 0], `The state of packet ${packet}`, keyword);
    this.draft.origins.set(`${root}.state`, keyword.origin);
    const states = this.draft.electronic?.size ?? 1;
    if (state > states) fail(`There is no state ${state}: the primitive basis has ${states}.`, keyword);
    return states > 1 ? state : undefined;
  }

  #start(build: Build, layout: Layout, packet: number, root: string): StartSpec {
    const { draft } = this;
    const coordinates = [...draft.active].filter((dof) => dof.basis);
    const particles =
      layout.particles.length > 0
        ? layout.particles
        : coordinates.map((dof) => ({ dofs: [dof], counts: [dof.size], origin: dof.origin }));
    const joint = this.#all("meigenf").map((keyword, index) =>
      this.#joint(build.operators, particles, keyword, `${root}.joint.${index}`),
    );
    const modes = coordinates.flatMap((dof): [string, ModeFunction][] => {
      if (joint.some(({ modes }) => modes.includes(dof.name))) return [];
      const given = build.function(dof, 1, `${root}.modes.${dof.name}`);
      const isDefault = dof.basis?.basis === "oscillator" && JSON.stringify(given) === '{"eigenstate":0}';
      return isDefault ? [] : [[dof.name, given]];
    });
    const sum = this.#configurations(particles, layout).map(({ indices, state, weight, origin }, member) => {
      draft.origins.set(`${root}.sum.${member}`, origin);
      const own = particles.flatMap(({ dofs: [dof, combined] }, mode): [string, ModeFunction][] => {
        if (indices[mode] === 1 || !dof.basis) return [];
        if (combined || joint.some(({ modes }) => modes.includes(dof.name)))
          fail(
            'Only the first function of a combined or "meigenf" mode can be occupied: the order of the others is unknown.',
            { origin },
          );
        return [[dof.name, build.function(dof, indices[mode], `${root}.sum.${member}.modes.${dof.name}`)]];
      });
      return { weight, state, modes: Object.fromEntries(own) };
    });
    return {
      state: this.#state(packet, root),
      modes: modes.length > 0 ? Object.fromEntries(modes) : undefined,
      joint: joint.length > 0 ? joint : undefined,
      sum: sum.length > 0 ? sum : undefined,
    };
  }

  #joint(operators: Operators, particles: Particle[], keyword: Keyword, path: string): JointFunction {
    const [mode, name, level, ...options] = valuesOf(keyword, 3, 6);
    const { dofs } =
      particles[wholeNumber(mode, "The mode's number", keyword) - 1] ?? fail(`There is no mode ${mode}.`, keyword);
    if (dofs.some((dof) => !dof.basis)) fail('"meigenf" needs a mode of coordinates.', keyword);
    const unknown = options.find((option) => !/^(full|\d+)$/i.test(option));
    if (unknown) fail(`The option "${unknown}" of "meigenf" is not supported.`, keyword);
    const eigenstate = wholeNumber(level, "The eigenstate", keyword, 0);
    if (eigenstate > 0)
      this.draft.remark('"meigenf" counts all eigenstates, whatever the symmetry of the "build" functions.', keyword);
    this.draft.origins.set(path, keyword.origin);
    const of = operators.expression(name, `${path}.of`, keyword, new Map(dofs.map((dof) => [dof, dof])));
    return { modes: dofs.map((dof) => dof.name), eigenstate, of };
  }

  #configurations(particles: Particle[], layout: Layout): Configuration[] {
    const { draft } = this;
    const listed = particles.findIndex(({ dofs }) => !dofs[0].basis);
    const given = this.#coefficients.map((line): Configuration => {
      if (layout.tree) fail('"A-coeff" in a multi-layer run is not supported.', line);
      const words = wordsOf({ ...line, text: line.text.replace("(", " (") });
      const pair = /^\(([^,]+),([^,]+)\)$/.exec(words.pop() ?? "");
      const withState = listed < 0 && draft.electronic && words.length === particles.length + 1;
      if (!pair || (words.length !== particles.length && !withState))
        fail(`Expected ${particles.length} indices and "(re,im)", not "${excerpt(line.text)}".`, line);
      if (withState) draft.remark('The last index of an "A-coeff" line is taken as the electronic state.', line);
      const indices = words.map((word) => wholeNumber(word, "An index", line));
      const beyond = particles.findIndex(({ counts }, mode) => indices[mode] > Math.max(...counts));
      if (beyond >= 0) fail(`Mode ${beyond + 1} has no function ${indices[beyond]}.`, line);
      const state = withState ? indices.pop() : indices[listed];
      return { indices, state, weight: complexNumber(draft, pair.slice(1), line), origin: line.origin };
    });
    const [symmetry] = this.#all("symcoeff", "asymcoeff");
    if (!symmetry) return given;
    valuesOf(symmetry, 0);
    const twins = particles.filter((particle) => particle.twin || particles.some(({ twin }) => twin === particle));
    const places = (twins.length > 0 ? twins : particles.filter(({ dofs }) => dofs[0].basis)).map((one) =>
      particles.indexOf(one),
    );
    if (twins.length === 0) draft.remark(`"${symmetry.written}" is taken to exchange all modes.`, symmetry);
    if (places.length > MOST_IDENTICAL || twins.filter(({ twin }) => !twin).length > 1)
      fail(`"${symmetry.written}" is supported for one kind of up to ${MOST_IDENTICAL} identical modes.`, symmetry);
    const first = { indices: particles.map(() => 1), state: undefined, weight: "1", origin: symmetry.origin };
    return (given.length > 0 ? given : [first]).flatMap((one) =>
      permutations(places).map(([order, sign]) => ({
        ...one,
        indices: one.indices.map((_, mode) => one.indices[order[places.indexOf(mode)] ?? mode]),
        weight: sign < 0 && symmetry.key === "asymcoeff" ? `-(${one.weight})` : one.weight,
      })),
    );
  }
}
