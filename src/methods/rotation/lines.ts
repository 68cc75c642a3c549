// Line strengths from the effective dipole U^T D U, partition functions, and intensities at a temperature
// (Cassam-Chenai and Lievin, J. Chem. Phys. 136, 174309 (2012)).

import { exp } from "../../../bindings/elementary.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Line, LineList, LineState } from "../../model/keys/rotation.ts";
import { HARTREE_IN_KELVIN, LIGHT_SPEED } from "../../model/units.ts";
import { applyProducts } from "./hamiltonian.ts";
import type { Rotor } from "./rotor.ts";
import { type LineSettings, REFERENCE_TEMPERATURE } from "./settings.ts";

/** The eigenvectors of one J, and which of them make each state of the list. */
export interface Side {
  rotor: Rotor;
  orders: readonly Tensor[];
  states: { index: number; name: string; members: number[]; spinWeight: number }[];
}

export type Strength = Pick<Line, "upper" | "lower" | "strength">;

/** A squared dipole in atomic units, below which a line is the noise of the eigensolvers. */
const LEAST_SQUARE = 1e-26;
/** A larger estimated part of the partition function gets a warning. */
const NOTABLE_REST = 0.02;

/** sum_{s + t <= order} U'_s^T D U_t, as [levels of `to`, levels of `from`]. */
function moments(dipole: readonly Tensor[], from: Side, to: Side, order: number): Tensor {
  const columns = (part: Tensor): Tensor => part.reshape(part.size / part.shape[2], part.shape[2]);
  const cosines = from.rotor.cosines(to.rotor);
  const [sum, bra] = [Tensor.zeros([to.orders[0].shape[2], from.orders[0].shape[2]], 1), to.orders[0].copy()];
  for (let s = 0; s <= order; s++) {
    if (s > 0) bra.add(to.orders[s]);
    scope(() => {
      sum.add(multiply(columns(bra), columns(applyProducts(dipole, cosines, from.orders[order - s])), "transposed"));
    });
  }
  return sum;
}

/** Between two J that differ by one, or within one. `allows` is the selection rule on the names of species. */
export function strengthsBetween(
  dipole: readonly Tensor[],
  from: Side,
  to: Side,
  order: number,
  allows: (first: string, second: string) => boolean,
): Strength[] {
  return scope(() => {
    const matrix = moments(dipole, from, to, order);
    const [entries, width] = [matrix.re, matrix.shape[1]];
    return to.states.flatMap((upper) =>
      from.states.flatMap((lower) => {
        if (upper.index <= lower.index || !allows(upper.name, lower.name)) return [];
        const elements = upper.members.flatMap((row) => lower.members.map((column) => entries[row * width + column]));
        const square = elements.reduce((sum, element) => sum + element * element, 0);
        if (square < LEAST_SQUARE) return [];
        return { upper: upper.index, lower: lower.index, strength: (square * lower.spinWeight) / lower.members.length };
      }),
    );
  });
}

/** What the list leaves out is taken for rigid symmetric tops. */
interface Unlisted {
  /** Descending. */
  constants: readonly number[];
  /** The mean nuclear spin weight of a rotational state. */
  spinWeight: number;
  /** Of all the J = 0 states, and the number of those whose levels are listed up to `highestJ`. */
  origins: readonly number[];
  bands: number;
  highestJ: number;
}

function partitionAt(kelvin: number, states: readonly LineState[], rest: Unlisted): LineList["partition"] {
  const beta = HARTREE_IN_KELVIN / kelvin;
  const listed = states.reduce((sum, { weight, energy }) => sum + weight * exp(-beta * energy), 0);
  const [a, b, c] = rest.constants;
  const [unique, mean] = a - b > b - c ? [a, Math.sqrt(b * c)] : [c, Math.sqrt(a * b)];
  const rigid = [0, 0];
  for (let J = 0; beta * c * J * J < 40; J++) {
    for (let K = 0; K <= J; K++)
      rigid[Number(J > rest.highestJ)] +=
        (K ? 2 : 1) * (2 * J + 1) * exp(-beta * (mean * (J * (J + 1) - K * K) + unique * K * K));
  }
  const unlisted = rest.origins.reduce(
    (sum, origin, band) => sum + exp(-beta * origin) * (rigid[1] + (band < rest.bands ? 0 : rigid[0])),
    0,
  );
  return { total: listed + rest.spinWeight * unlisted, listed };
}

/** Of one molecule of the gas, integrated over energy. */
function intensityAt(
  kelvin: number,
  partition: number,
  line: Pick<Line, "energy" | "strength">,
  lower: number,
): number {
  const beta = HARTREE_IN_KELVIN / kelvin;
  const population = (exp(-beta * lower) * (1 - exp(-beta * line.energy))) / partition;
  return ((4 * Math.PI * Math.PI) / (3 * LIGHT_SPEED)) * line.energy * line.strength * population;
}

export function lineListOf(
  { temperature, abundance, least, hitran }: LineSettings,
  states: LineState[],
  strengths: readonly Strength[],
  rest: Unlisted,
): { lineList: LineList; warnings: string[] } {
  const partitions = [temperature, REFERENCE_TEMPERATURE].map((kelvin) => partitionAt(kelvin, states, rest));
  const [partition] = partitions;
  const lines = strengths.flatMap(({ upper: first, lower: second, strength }): Line[] => {
    const [lower, upper] = [first, second].sort((a, b) => states[a].energy - states[b].energy);
    const energy = states[upper].energy - states[lower].energy;
    const [intensity, referenceIntensity] = [temperature, REFERENCE_TEMPERATURE].map(
      (kelvin, at) => abundance * intensityAt(kelvin, partitions[at].total, { energy, strength }, states[lower].energy),
    );
    const k = energy / LIGHT_SPEED;
    const einsteinA = (4 * k * k * k * strength) / (3 * states[upper].weight);
    return intensity < least ? [] : [{ upper, lower, energy, strength, einsteinA, intensity, referenceIntensity }];
  });
  const share = 1 - partition.listed / partition.total;
  const warning = `The listed levels miss ${Math.round(100 * share)}% of the partition function. That part is estimated from a rigid rotor, and its lines are absent: raise "J" or "bands".`;
  return {
    lineList: {
      temperature,
      abundance,
      partition,
      ...(hitran && { hitran }),
      states,
      lines: lines.sort((a, b) => a.energy - b.energy),
    },
    warnings: share > NOTABLE_REST ? [warning] : [],
  };
}
