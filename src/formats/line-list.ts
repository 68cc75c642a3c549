// A line list as people and other programs read it: HITRAN's records of 160 columns, as its reader HAPI defines them, and
// ExoMol's states and transitions. Pages import this, so it uses no kernel.

import type { Line, LineList, LineState } from "../model/keys/rotation.ts";
import type { Result } from "../model/result.ts";
import { HARTREE_IN_WAVENUMBERS, LINE_INTENSITY, UNIT_OF_RATE } from "../model/units.ts";
import type { Column } from "./csv.ts";
import { counted, type DisplayUnit, printRounded } from "./display.ts";

const BRANCHES = ["P", "Q", "R"];

const wavenumber = (energy: number): number => energy * HARTREE_IN_WAVENUMBERS;
const branchOf = ({ states }: LineList, { upper, lower }: Line): string =>
  BRANCHES[1 + states[upper].J - states[lower].J];

/** Fortran's Fw.d, with fewer decimals where the number would not fit. */
function fixed(value: number, width: number, decimals: number): string {
  const text = Math.abs(value) < Number(`5e-${decimals + 1}`) ? (0).toFixed(decimals) : value.toFixed(decimals);
  return text.length > width && decimals > 0 ? fixed(value, width, decimals - 1) : text.padStart(width);
}

/** Fortran's ESw.d. An exponent has two digits, so a smaller number is 0. */
const scientific = (value: number, width: number, decimals: number): string =>
  (value < 1e-99 ? 0 : value)
    .toExponential(decimals)
    .replace(/e([+-])(\d)$/, "e$10$2")
    .toUpperCase()
    .padStart(width);

const whole = (value: number, width: number): string => String(value).padStart(width);

/** As one word of plain ASCII: "2 q1 + q3 (61%), ..." becomes "2q1+q3". */
const bandOf = ({ band }: LineState): string => band.replace(/ \(.*/, "").replace(/[^!-~]/g, "") || "?";

/** HITRAN's layouts for asymmetric tops, for spherical ones, and for symmetric ones. */
function localQuanta({ J, Ka, Kc, symmetry, number }: LineState): string {
  if (Ka !== undefined && Kc !== undefined)
    return [J, Ka, Kc]
      .map((value) => whole(value, 3))
      .join("")
      .padEnd(15);
  const K = Ka ?? Kc;
  if (K === undefined) return `  ${whole(J, 3)}${symmetry.padEnd(2)}${whole(number, 3)}`.padEnd(15).slice(0, 15);
  return `${whole(J, 3)}${whole(K, 3)}  ${symmetry}`.padEnd(15).slice(0, 15);
}

/** Always at 296 K, as the format has it. Widths, shifts, uncertainties and references are unknown, and stand as 0. */
function printHitran({ hitran, states, lines }: LineList): string {
  const { molecule = 0, isotopologue = 1 } = hitran ?? {};
  const head = whole(molecule, 2) + "1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ"[isotopologue - 1];
  const records = lines.map((line) => {
    const pair = [states[line.upper], states[line.lower]];
    return [
      head,
      fixed(wavenumber(line.energy), 12, 6),
      scientific(line.referenceIntensity * LINE_INTENSITY, 10, 3),
      scientific(line.einsteinA * UNIT_OF_RATE, 10, 3),
      ".00000.000",
      fixed(wavenumber(pair[1].energy), 10, 4),
      "0.000.000000",
      ...pair.map((state) => bandOf(state).slice(0, 15).padStart(15)),
      ...pair.map(localQuanta),
      "000000 0 0 0 0 0 0 ",
      ...pair.map(({ weight }) => fixed(weight, 7, 1)),
      "\n",
    ].join("");
  });
  return records.join("");
}

/** Number, energy, weight and J; then the species, the count within J and species, the band, and the K that the top has. */
function printExomolStates({ states }: LineList): string {
  const width = states.reduce((most, state) => Math.max(most, bandOf(state).length), 0);
  const rows = states.map((state, index) => [
    whole(index + 1, 12),
    fixed(wavenumber(state.energy), 12, 6),
    whole(state.weight, 6),
    whole(state.J, 7),
    state.symmetry.padStart(4),
    whole(state.number, 6),
    bandOf(state).padStart(width),
    ...[state.Ka, state.Kc].flatMap((K) => (K === undefined ? [] : whole(K, 3))),
  ]);
  return rows.map((cells) => `${cells.join(" ")}\n`).join("");
}

function printExomolTransitions({ lines }: LineList): string {
  const rows = lines.map(({ upper, lower, einsteinA, energy }) => [
    whole(upper + 1, 12),
    whole(lower + 1, 12),
    scientific(einsteinA * UNIT_OF_RATE, 10, 4),
    fixed(wavenumber(energy), 15, 6),
  ]);
  return rows.map((cells) => `${cells.join(" ")}\n`).join("");
}

/** By their names. */
export const lineFiles = (list: LineList): [string, string][] => [
  ["lines.par", printHitran(list)],
  ["lines.states", printExomolStates(list)],
  ["lines.trans", printExomolTransitions(list)],
];

function stateName(state: LineState): string {
  const K = [state.Ka, state.Kc].filter((value) => value !== undefined);
  const turning = K.length > 0 ? `(${K.join(",")}) ${state.symmetry}` : ` ${state.symmetry} ${state.number}`;
  return `${state.band.replace(/ \(.*/, "")}; ${state.J}${turning}`;
}

export function lineColumns(list: LineList, { name, scale }: DisplayUnit): Column[] {
  const { states, lines, temperature } = list;
  return [
    [`position (${name})`, lines.map(({ energy }) => energy * scale)],
    [
      `intensity at ${printRounded(temperature, 6)} K (cm/molecule)`,
      lines.map((line) => line.intensity * LINE_INTENSITY),
    ],
    ["Einstein A (1/s)", lines.map(({ einsteinA }) => einsteinA * UNIT_OF_RATE)],
    [`lower energy (${name})`, lines.map(({ lower }) => states[lower].energy * scale)],
    ["branch", lines.map((line) => branchOf(list, line))],
    ["upper", lines.map(({ upper }) => stateName(states[upper]))],
    ["lower", lines.map(({ lower }) => stateName(states[lower]))],
  ];
}

/** A title row, and the strongest lines by rising position. */
export function strongestRows(list: LineList, unit: DisplayUnit, count: number): string[][] {
  const strongest = new Set(list.lines.toSorted((a, b) => b.intensity - a.intensity).slice(0, count));
  const columns = lineColumns({ ...list, lines: list.lines.filter((line) => strongest.has(line)) }, unit);
  const digits = [8, 4, 4, 8];
  const print = (cell: Column[1][number], at: number): string =>
    typeof cell !== "number" ? (cell ?? "") : digits[at] > 4 ? cell.toPrecision(digits[at]) : cell.toExponential(3);
  return [
    columns.map(([title]) => title),
    ...[...strongest].map((_, row) => columns.map(([, cells], at) => print(cells[row], at))),
  ];
}

/** Each branch that has lines. The intensities are in `unit`, a power of ten that brings the largest near 1. */
export function branchesOf(list: LineList, { scale }: DisplayUnit) {
  const largest = list.lines.reduce((most, { intensity }) => Math.max(most, intensity), 0) * LINE_INTENSITY;
  const power = `1e${Number(largest.toExponential().split("e")[1])}`;
  const branches = BRANCHES.flatMap((branch) => {
    const lines = list.lines.filter((line) => branchOf(list, line) === branch);
    const x = lines.map(({ energy }) => energy * scale);
    const y = lines.map(({ intensity }) => (intensity * LINE_INTENSITY) / Number(power));
    return lines.length > 0 ? { name: `${branch} branch`, x, y } : [];
  });
  return { unit: `${power} cm/molecule`, branches };
}

/** Rows of a name and a text. */
export function rotationFacts({ rotation, lineList }: Result, { name, scale }: DisplayUnit): string[][] {
  if (!rotation) return [];
  const energy = (value: number): string => `${printRounded(value * scale, 3)} ${name}`;
  const { states, pointGroup, perturbation } = rotation;
  const group = pointGroup ? `; point group ${pointGroup}` : "";
  const rows = [
    ["rotation", `${perturbation ? "a series" : "variational"} in ${counted(states, "state")} of J = 0${group}`],
  ];
  if (perturbation) {
    const { order, series, smallestDenominator } = perturbation;
    const last = series.map(({ J, terms }) => ({ J, term: terms.at(-1) ?? 0 })).sort((a, b) => b.term - a.term)[0];
    const parts = [
      `order ${order}`,
      order > 0 && last && `last term up to ${energy(last.term)}, at J = ${last.J}`,
      smallestDenominator !== undefined && `smallest denominator ${energy(smallestDenominator)}`,
    ];
    rows.push(["series", parts.filter(Boolean).join("; ")]);
  }
  if (lineList) {
    const { lines, temperature, partition } = lineList;
    const [total, listed] = [partition.total, partition.listed].map((value) => printRounded(value, 5));
    rows.push([
      "lines",
      `${lines.length} at ${printRounded(temperature, 6)} K; partition function ${total}, of which the listed levels give ${listed}`,
    ]);
  }
  return rows;
}
