// HAMILTONIAN-SECTIONs: each line becomes one entry of an expression.

import { suggestion } from "../../model/errors.ts";
import { type At, type Dof, type Draft, joinPath } from "./draft.ts";
import { columnFactor, type Label, type Labels, labelFactor } from "./labels.ts";
import { excerpt, fail, Keywords, type Line, linesOf, type Section, unknownKeyword } from "./lines.ts";
import { isSurface, surfaceFactor } from "./surfaces.ts";

interface Cell {
  /** The columns that it acts on, from 0. */
  columns: number[];
  text: string;
  numbered: boolean;
}

const TIME = "Time";
const NUMBERED = /^(\d+(?:&\d+)*)([LMR]?)\s+(\S.*)$/;

/** The labels of the `modes` lines, and the terms with their continuation lines joined. */
function partsOf(lines: readonly Line[]): { labels: Line[]; terms: Line[] } {
  const labels: Line[] = [];
  const terms: Line[] = [];
  for (const line of lines) {
    const last = terms.at(-1);
    if (/^modes\s*\|/i.test(line.text)) {
      if (last) fail('"modes" lines must come before the terms.', line);
      for (const text of line.text.replace(/\|$/, "").split("|").slice(1)) {
        if (labels.some((label) => label.text === text.trim())) fail(`"${text.trim()}" has a second column.`, line);
        labels.push({ ...line, text: text.trim() });
      }
    } else if (line.text.startsWith("&&&")) {
      if (!last) fail("There is no line to continue.", line);
      terms[terms.length - 1] = { ...last, text: `${last.text.replace(/\|$/, "")} ${line.text.slice(3)}` };
    } else if (line.text.includes("|")) terms.push(line);
    else if (labels.length > 0) fail(`Expected "coefficient | operator ...", not "${excerpt(line.text)}".`, line);
    else {
      for (const keyword of new Keywords([line])) {
        if (keyword.key === "usepack") fail('"usepack", an operator between packets, is not supported.', line);
        const known = ["usediag", "nodiag", "nopack", "addmode"];
        if (!known.includes(keyword.key)) unknownKeyword(keyword, "HAMILTONIAN-SECTION", known);
      }
    }
  }
  return { labels, terms };
}

/** In the order in which they are multiplied. */
function cellsOf(texts: string[], count: number, line: Line): Cell[] {
  const matches = texts.map((text) => NUMBERED.exec(text.trimEnd()));
  let cells: Cell[] = [];
  if (matches.every((match) => match !== null)) {
    const ordered = matches.toSorted((a, b) => "LMR".indexOf(a[2] || "M") - "LMR".indexOf(b[2] || "M"));
    cells = ordered.map(([, numbers, , text]) => ({
      columns: numbers.split("&").map((n) => Number(n) - 1),
      text,
      numbered: true,
    }));
    const keys = matches.flatMap(([, numbers, side]) => numbers.split("&").map((n) => `${Number(n)}${side}`));
    if (new Set(keys).size < keys.length) fail("A column stands twice in this line.", line);
  } else if (matches.some(Boolean)) fail("A line has numbered columns or plain ones, not both.", line);
  else {
    for (let index = 0; index < texts.length; index++) {
      const [joined] = /^&*/.exec(texts[index]) ?? [""];
      const columns = Array.from({ length: joined.length + 1 }, (_, offset) => index + offset);
      cells.push({ columns, text: texts[index].slice(joined.length).trim(), numbered: joined !== "" });
      if (texts.slice(index + 1, index + columns.length).some((text) => text.trim() !== "1"))
        fail('The columns that "|&" covers must hold a 1.', line);
      index += joined.length;
    }
  }
  for (const { columns, text } of cells) {
    const beyond = columns.find((column) => column < 0 || column >= count);
    if (beyond !== undefined) fail(`There is no column ${beyond + 1}: the "modes" lines name ${count}.`, line);
    if (text === "") fail("A column is empty. Write 1 for the unit operator.", line);
  }
  return cells;
}

export class Operators {
  readonly #sections: ReadonlyMap<string, Section>;
  /** Those with a diagonal term. */
  readonly #describedStates: ReadonlySet<string>;
  readonly #used = new Set<Label>();

  /** `folder` holds the operator file. */
  constructor(
    readonly draft: Draft,
    sections: readonly Section[],
    readonly labels: Labels,
    readonly folder: string,
  ) {
    this.#sections = new Map(sections.map((section) => [section.name, section]));
    const lines = this.#sections.get("")?.lines ?? [];
    this.#describedStates = new Set(lines.flatMap(({ text }) => /\b[SZ](\d+)&\1\b/.exec(text)?.[1] ?? []));
  }

  /**
   * The entries of a named operator, or for "" or `system` of the Hamiltonian. They will stand at `path`. With `only`,
   * its keys are replaced by its values, and terms on other coordinates are left out.
   */
  expression(name: string, path: string, at: At, only?: ReadonlyMap<Dof, Dof>): string[] {
    const section = this.#sections.get(name) ?? (name.toLowerCase() === "system" ? this.#sections.get("") : undefined);
    if (!section) {
      const others = [...this.#sections.keys()].filter(Boolean);
      fail(
        `The operator file has no HAMILTONIAN-SECTION${name && `_${name}.${suggestion(name, others)}`}${name ? "" : "."}`,
        at,
      );
    }
    const entries = this.#entries(section.lines, section, only);
    if (section.name === "" && !only) entries.push(...this.#absorbers());
    if (entries.length === 0)
      fail(`No term of this operator acts on ${only ? "the mode that needs it" : "the modes of this run"}.`, section);
    this.draft.origins.set(path, section.origin);
    entries.forEach(({ origin }, index) => {
      this.draft.origins.set(`${path}.${index}`, origin);
    });
    return entries.map(({ text }) => text);
  }

  /** A label `CAP_x` adds itself to the Hamiltonian. */
  #absorbers(): Line[] {
    return [...this.labels.values()].flatMap((label) => {
      if (!label.name.startsWith("CAP_") || this.#used.has(label)) return [];
      const { draft } = this;
      const name = label.name.slice(4);
      const dof = draft.dofs.get(name) ?? fail(`Unknown mode "${name}".${suggestion(name, draft.dofs.keys())}`, label);
      if (!draft.active.has(dof)) return [];
      const { origin } = label;
      return [{ text: labelFactor(label, "1", this.labels, { draft, dof, alone: true, origin }), origin }];
    });
  }

  #entries(lines: readonly Line[], at: At, only?: ReadonlyMap<Dof, Dof>, outer?: Line[]): Line[] {
    const { labels: own, terms } = partsOf(lines);
    const labels = own.length > 0 ? own : (outer ?? []);
    if (labels.length === 0) fail('This section has no line "modes | x | y ...".', at);
    return terms.flatMap((line) => {
      const [coefficient, ...texts] = line.text.replace(/\|$/, "").split("|");
      const cells = cellsOf(texts, labels.length, line).filter(({ text }) => text !== "1");
      for (const cell of cells) {
        const label = this.labels.get(cell.text);
        if (label?.symbol === "readsrf" && !cell.numbered)
          fail(`Give the order of the values of "${cell.text}" by its columns, as in "|1&2&3 ${cell.text}".`, line);
        // Without numbers, a surface is a function of all the coordinates.
        if (label && isSurface(label) && !cell.numbered)
          cell.columns = labels.flatMap(({ text }, column) => (this.draft.dofs.get(text)?.basis ? column : []));
      }
      const written = cells.map(({ columns }) => columns.map((column) => this.#dof(labels[column])));
      if (cells.some(({ text }, index) => written[index][0] === this.draft.electronic && this.#isCutOff(text, line)))
        return [];
      const foreign = written.flat().filter((dof) => dof?.basis && !(only ?? this.draft.active).has(dof));
      if (only && foreign.length > 0)
        this.draft.remark("An eigenfunction is that of the terms on its mode alone.", line);
      if (foreign.length > 0) return [];
      const dofs = written.map((group) => group.map((dof) => (dof && only?.get(dof)) ?? dof));
      const number = this.draft.parameters.arithmetic(coefficient.trim(), line, (word) =>
        word === "I" ? "i" : undefined,
      );
      if (/ [-+] /.test(number.replace(/`[^`]*`/g, ""))) fail("A coefficient must be a product, not a sum.", line);
      const file = cells.findIndex(({ text }) => this.labels.get(text)?.symbol === "srffile");
      const factors = cells.flatMap((cell, index) => (index === file ? [] : this.#factor(cell, dofs[index], line)));
      const product = (...more: string[]): string =>
        [number, ...factors, ...more].filter((factor) => factor !== "1").join(" * ") || "1";
      if (file < 0) return [{ ...line, text: product() }];
      if (outer) fail("A surface file cannot include another.", line);
      const columns = cells[file].columns.map((column) => labels[column]);
      return this.#surfaceFile(this.labels.get(cells[file].text) as Label, columns, only).map((entry) => ({
        ...entry,
        text: product(entry.text),
      }));
    });
  }

  /** Whether an electronic operator touches a state that the Hamiltonian describes and the primitive basis lacks. */
  #isCutOff(text: string, at: At): boolean {
    const states = this.draft.electronic?.size ?? Infinity;
    const beyond = (/^[SZ](\d+)&(\d+)$/.exec(text) ?? []).slice(1).filter((state) => Number(state) > states);
    if (beyond.length === 0 || !beyond.every((state) => this.#describedStates.has(state))) return false;
    this.draft.remark(`The primitive basis has ${states} electronic states, so terms on higher ones are left out.`, at);
    return true;
  }

  #dof(label: Line): Dof | undefined {
    const { dofs } = this.draft;
    if (label.text === TIME || dofs.has(label.text)) return dofs.get(label.text);
    const advice = "To leave it out with its terms, give it a primitive basis and no single-particle functions.";
    return fail(`Unknown mode "${excerpt(label.text)}".${suggestion(label.text, dofs.keys())} ${advice}`, label);
  }

  #factor({ text }: Cell, dofs: (Dof | undefined)[], { origin }: Line): string {
    const { draft } = this;
    const label = this.labels.get(text);
    if (label) this.#used.add(label);
    if (label && isSurface(label)) {
      const coordinates = dofs.map((dof) =>
        dof?.basis ? dof : fail(`"${text}" acts on coordinates alone.`, { origin }),
      );
      return surfaceFactor(draft, label, coordinates);
    }
    const [dof, second, third] = dofs;
    if (dofs.length > 1 && !(dof?.sphere && dof.sphere === second?.sphere && !third && /^j/.test(text)))
      fail(`"${excerpt(text)}" is no label of a function of ${dofs.length} coordinates.`, { origin });
    return columnFactor(text, this.labels, { draft, dof, origin });
  }

  #surfaceFile(label: Label, columns: Line[], only?: ReadonlyMap<Dof, Dof>): Line[] {
    const [name = "", place = "oppath"] = label.options ?? [];
    const path = joinPath(/^(oppath|default)$/.test(place) ? this.folder : place, `${name}.srf`);
    const advice = place === "default" ? " Copy it here from the operators folder of the original package." : "";
    const { files } = this.draft;
    const lines = linesOf(files.text(path, "surface file", label, advice), files.name(path));
    const isMarker = ({ text }: Line): boolean => /^((end-)?hamiltonian-section|end-operator)$/i.test(text);
    return this.#entries(
      lines.filter((line) => !isMarker(line)),
      label,
      only,
      columns,
    );
  }
}
