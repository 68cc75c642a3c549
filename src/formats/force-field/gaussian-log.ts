// The tables of a Gaussian 09 or 16 Freq=Anharmonic job, as printed.

import { type Lines, toNumber } from "./lines.ts";

/** The lines of one job. */
export interface Span {
  from: number;
  /** The heading of the anharmonic analysis. */
  analysis: number;
  to: number;
}

/** Indices from 1, in the numbering of the anharmonic analysis. */
export interface Row {
  indices: number[];
  value: number;
  line: number;
}

export interface Archive {
  charge: number;
  /** In angstrom; absent if the archive holds a Z-matrix. */
  positions?: number[][];
  /** In atomic units and in the input orientation, like the dipole and its derivatives. */
  hessian: number[][];
  dipole?: number[];
  /** For each Cartesian coordinate, of the three components. */
  dipoleDerivatives?: number[][];
}

const ANALYSIS = /Second-order Perturbative Anharmonic Analysis/i;
const NORMAL_END = /Normal termination of Gaussian/i;
const FREQUENCIES = /^\s*Frequencies --/;

/** The keywords of every job. Gaussian wraps them anywhere, even within a word. */
function routes(log: Lines): string {
  return log.all
    .flatMap((line, index) => {
      if (!/^\s?#/.test(line)) return [];
      const end = log.first(/^\s*-{5,}\s*$/, index, Math.min(log.all.length, index + 12));
      return log.all.slice(index, Math.max(end, index + 1)).map((part) => part.trim());
    })
    .join("");
}

function requireMinimum(log: Lines, to: number): void {
  const heading = log.last(/Harmonic frequencies \(cm/, 0, to);
  const line = heading < 0 ? -1 : log.first(FREQUENCIES, heading, to);
  const lowest = toNumber(log.words(line)[2]);
  if (lowest < 0) {
    log.fail(
      `The geometry has the imaginary frequency ${-lowest}i cm-1, so it is no minimum and has no vibrational levels. Optimise it again, displaced along that mode.`,
      line,
    );
  }
}

/** The last anharmonic job, which must be whole and at a minimum. */
export function findJob(log: Lines): Span {
  const lastLine = log.last(/\S/);
  if (log.first(/Gaussian/i) < 0 && log.first(ANALYSIS) < 0) log.fail("This is no log of Gaussian.");
  const analysis = log.last(ANALYSIS);
  const to = analysis < 0 ? log.last(NORMAL_END) : log.first(NORMAL_END, analysis);
  if (analysis < 0 && to >= 0 && !/anharm/i.test(routes(log)))
    log.fail("This log holds no anharmonic job. Run Gaussian with Freq=Anharmonic.");
  requireMinimum(log, analysis < 0 ? log.all.length : analysis);
  if (analysis >= 0 && to >= 0) return { from: log.last(NORMAL_END, 0, analysis) + 1, analysis, to };
  const failure = log.last(/Error termination/i, Math.max(analysis, to));
  if (failure >= 0) log.fail("Gaussian stopped with an error before it finished an anharmonic job.", failure);
  if (to >= 0 && lastLine === to)
    log.fail("This log holds no anharmonic job, though its keywords ask for one. It may be truncated.", lastLine);
  const where = analysis < 0 ? "before the anharmonic force constants" : "within the anharmonic job";
  return log.fail(`The log is truncated: it ends ${where}, without "Normal termination".`, lastLine);
}

/** The rows of a block, from its column heads to the line that counts them. `size` indices precede a row's value. */
function readBlock(log: Lines, span: Span, title: string, count: RegExp, size: number): Row[] | undefined {
  const heading = log.first(new RegExp(`^\\s*:\\s*${title}`), span.analysis, span.to);
  if (heading < 0) return undefined;
  const rows: Row[] = [];
  for (let line = heading + 1; line < span.to; line++) {
    const [text, words] = [log.all[line], log.words(line)];
    if (count.test(text)) {
      const [, before, after] = /^\s*(\d+|No) |: *(\d+) +over/.exec(text) ?? [];
      const stated = before === "No" ? 0 : Number(before ?? after ?? rows.length);
      if (stated === rows.length) return rows;
      log.fail(`Gaussian counts ${stated} constants here, but ${rows.length} are listed. The log is damaged.`, line);
    }
    if (words.length === 0 || /^\s*([:.]|Ax\s|I\s+J\s)/.test(text)) continue;
    const indices = words
      .slice(0, size)
      .map((word) => (/^[xyz]$/i.test(word) ? "xyz".indexOf(word.toLowerCase()) + 1 : toNumber(word)));
    const value = toNumber(words[size]);
    if (
      indices.some((index) => !Number.isInteger(index) || index < 1) ||
      !words[size]?.includes(".") ||
      Number.isNaN(value)
    )
      log.fail(
        `Expected ${size} indices and a constant in the block ${title}, not "${text.trim().slice(0, 60)}".`,
        line,
      );
    rows.push({ indices, value, line });
  }
  return log.fail(`The block ${title} does not end.`, heading);
}

/** In cm-1: the frequencies, and the third and fourth derivatives by the dimensionless normal coordinates. */
export function readForceConstants(log: Lines, span: Span): { frequencies: Row[]; derivatives: Row[] } {
  const [frequencies, cubic, quartic] = ["QUADRATIC", "CUBIC", "QUARTIC"].map((name, order) => {
    const title = `${name} FORCE CONSTANTS IN NORMAL MODES`;
    const rows = readBlock(log, span, title, /derivatives? larger than/, order + 2);
    return rows ?? log.fail(`The anharmonic job lacks the block ${title}.`, span.analysis);
  });
  if (frequencies.length === 0) log.fail("The anharmonic job lists no frequencies.", span.analysis);
  frequencies.forEach(({ indices, value, line }, mode) => {
    if (value <= 0)
      log.fail(`Mode ${indices[0]} has the imaginary frequency ${-value}i cm-1; levels need a minimum.`, line);
    if (indices.some((index) => index !== mode + 1)) log.fail(`Expected the frequency of mode ${mode + 1} here.`, line);
  });
  return { frequencies, derivatives: [...cubic, ...quartic] };
}

/** For each mode, its place in the list by rising frequency. The log's table also settles that for degenerate modes. */
function readRanks(log: Lines, { analysis, to }: Span, frequencies: readonly number[]): number[] {
  const listed = log.all
    .slice(analysis, to)
    .flatMap((line) => (/^\s*\(A\) \|/.test(line) ? (line.match(/\d+/g) ?? []) : []))
    .map((mode) => Number(mode) - 1);
  const modes = frequencies.map((_, mode) => mode);
  const rising = modes.every((mode) => listed.includes(mode))
    ? listed
    : modes.toSorted((a, b) => frequencies[a] - frequencies[b]);
  return modes.map((mode) => rising.indexOf(mode));
}

/**
 * The indices are the axis and two modes. Gaussian renumbers this antisymmetric matrix as if it were symmetric: a printed
 * value has the sign that belongs to the faster mode standing first. VPT2 squares it, but other methods need it right.
 */
export function readCoriolis(log: Lines, span: Span, frequencies: readonly number[]): Row[] | undefined {
  const ranks = readRanks(log, span, frequencies);
  return readBlock(log, span, "CORIOLIS COUPLINGS", /Coriolis couplings? larger than/i, 3)?.map((row) => {
    const [, k, l] = row.indices;
    return ranks[k - 1] < ranks[l - 1] ? { ...row, value: -row.value } : row;
  });
}

/** The rows of numbers under a heading, each after `skip` words. */
function readTable(log: Lines, heading: number, rows: number, skip: number, width: number): number[][] | undefined {
  if (heading < 0) return undefined;
  const table: number[][] = [];
  for (let line = heading + 1; line < heading + rows + 12 && table.length < rows; line++) {
    const numbers = (log.all[line] ?? "")
      .replace(/Q\(\s*\d+\)/, "Q")
      .trim()
      .split(/\s+/)
      .slice(skip)
      .map(toNumber);
    if (numbers.length === width && !numbers.some(Number.isNaN)) table.push(numbers);
  }
  return table.length === rows ? table : undefined;
}

/** Version 16 alone prints the geometry, in angstrom, in the axes of the anharmonic analysis. */
export function readEckartGeometry(log: Lines, { analysis, to }: Span, atoms: number): number[][] | undefined {
  return readTable(log, log.first(/system is set in Eckart orientation/, analysis, to), atoms, 1, 3);
}

/** For each mode, the six components of dI/dQ in amu^1/2 angstrom. */
export function readInertiaDerivatives(log: Lines, { analysis, to }: Span, modes: number): number[][] | undefined {
  return readTable(log, log.first(/Ixx\s+Ixy\s+Iyy\s+Ixz\s+Iyz\s+Izz/, analysis, to), modes, 1, 6);
}

/** In amu. */
export function readMasses(log: Lines, { from, analysis }: Span): number[] {
  const masses: number[] = [];
  for (const line of log.all.slice(from, analysis)) {
    const [, atom, mass] = /^\s*Atom\s+(\d+) has atomic number\s+\d+ and mass\s+(\S+)/.exec(line) ?? [];
    if (atom && Number(atom) <= masses.length + 1) masses[Number(atom) - 1] = toNumber(mass);
  }
  return masses;
}

/** In angstrom, without dummy atoms. */
export function readInputGeometry(log: Lines, { from, analysis }: Span, atoms: number): number[][] | undefined {
  const heading = log.first(/(Input|Z-Matrix) orientation:/, from, analysis);
  const rows: number[][] = [];
  for (let line = heading + 5; heading >= 0 && log.words(line).length === 6; line++)
    rows.push(log.words(line).map(toNumber));
  const positions = rows.filter(([, element]) => element > 0).map((row) => row.slice(3));
  return positions.length === atoms && !positions.flat().some(Number.isNaN) ? positions : undefined;
}

/** The summary that ends a job. Undefined unless it holds the Hessian. */
export function readArchive(log: Lines, { analysis, to }: Span, count: number): Archive | undefined {
  const start = log.first(/^\s*1[\\|]1[\\|]/, analysis, to);
  if (start < 0) return undefined;
  // Gaussian for Windows separates the fields with bars.
  const text = log.all.slice(start, to).join("").replace(/\s/g, "").replaceAll("|", "\\");
  const sections = text.split("\\\\");
  const summary = sections.findIndex((section) => section.startsWith("Version="));
  const [state, ...atoms] = (sections[3] ?? "").split("\\").map((entry) => entry.split(","));
  const list = (numbers: string | undefined): number[] => numbers?.split(",").map(toNumber) ?? [];
  const field = (name: string, count: number): number[] | undefined => {
    const numbers = list(new RegExp(`\\\\${name}=([^\\\\]*)`).exec(sections[summary])?.[1]);
    return numbers.length === count && !numbers.some(Number.isNaN) ? numbers : undefined;
  };
  const positions = atoms.map((atom) => atom.slice(1).slice(-3).map(toNumber));
  const [size, triangle] = [3 * count, list(sections[summary + 1])];
  if (summary < 0 || triangle.length !== (size * (size + 1)) / 2 || triangle.some(Number.isNaN)) return undefined;
  const cartesian = summary === 4 && positions.flat().filter(Number.isFinite).length === size;
  const coordinates = Array.from({ length: size }, (_, at) => at);
  const derivatives = field("DipoleDeriv", 3 * size);
  return {
    charge: toNumber(state[0]) || 0,
    positions: cartesian ? positions : undefined,
    hessian: coordinates.map((i) =>
      coordinates.map((j) => triangle[(Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j)]),
    ),
    dipole: field("Dipole", 3),
    dipoleDerivatives: derivatives && coordinates.map((at) => derivatives.slice(3 * at, 3 * at + 3)),
  };
}
