// A job: plain, serialisable data that every reader produces and every method consumes. See docs/jobs.md.

import type { EigenKeys } from "./keys/eigen.ts";
import type { FitKeys } from "./keys/fit.ts";
import type { ManyModeKeys } from "./keys/many.ts";
import type { MctdhKeys } from "./keys/mctdh.ts";
import type { MoleculeKeys } from "./keys/molecule.ts";
import type { ParticlesKeys } from "./keys/particles.ts";
import type { RateKeys } from "./keys/rate.ts";
import type { RecordKeys } from "./keys/record.ts";
import type { RotationKeys } from "./keys/rotation.ts";
import type { TrajectoryKeys } from "./keys/trajectories.ts";
import type { TtSoftKeys } from "./keys/tt-soft.ts";
import type { VibrationsKeys } from "./keys/vibrations.ts";

/** A number in atomic units, or a formula of numbers, units and parameters: `"60 fs"`, `"w / 2"`. */
export type Quantity = number | string;

/** An operator as on paper. The entries of a list are added. */
export type Expression = string | number | (string | number)[];

export interface OscillatorBasis {
  /** `radial` has the odd functions alone, on the half line above the centre. */
  basis: "oscillator" | "radial";
  /** Without it, the basis is sized for the tolerance. */
  points?: Quantity;
  /** `points` is only where that search begins. */
  grows?: boolean;
  centre?: Quantity;
  frequency?: Quantity;
  mass?: Quantity;
  /** The outer points, in place of centre, frequency and mass. */
  from?: Quantity;
  to?: Quantity;
}

export interface SineBasis {
  /** At the walls, sines vanish and cosines are flat. */
  basis: "sine" | "cosine";
  points: Quantity;
  /** The outer points; the walls stand one spacing beyond them, or half a spacing for cosines. */
  from: Quantity;
  to: Quantity;
  /** `from` and `to` are the walls instead. */
  walls?: boolean;
}

export interface FourierBasis {
  basis: "fourier";
  points: Quantity;
  from: Quantity;
  /** The last point; for a periodic coordinate, the end of the period, which is no point. */
  to: Quantity;
  periodic?: boolean;
}

export interface LegendreBasis {
  basis: "legendre";
  points: Quantity;
  m?: Quantity;
  /** Only these degrees, on angles up to pi/2. */
  parity?: "even" | "odd";
  /** Points outside these angles are dropped. */
  from?: Quantity;
  to?: Quantity;
}

/** A spin or a set of levels: with `lower`, `raise` and `number` and no derivative. */
export interface DiscreteBasis {
  basis: "discrete";
  points: Quantity;
  /** The levels go on beyond the last point, so weight there is reported. */
  truncated?: boolean;
  /** The coordinate's first and last value. Without them, it counts from 0. */
  from?: Quantity;
  to?: Quantity;
}

export type BasisSpec = OscillatorBasis | SineBasis | FourierBasis | LegendreBasis | DiscreteBasis;

/** Numbers that expressions use as `name(x)`: a curve to interpolate, a value at each grid point, or a matrix on the grid. */
export type Table =
  { x: number[]; y: number[] } | { values: number[] } | { matrix: number[][]; imaginary?: number[][] };

/** A formula in the mode's coordinate, or one of the named forms. It need not be normalised. */
export type ModeFunction =
  | string
  | number
  /** `width` is the standard deviation of the density. */
  | { gaussian: { centre?: Quantity; width: Quantity; momentum?: Quantity } }
  /** Counted from 0: an eigenfunction of a one-mode operator, or without `of` a function of the basis. */
  | { eigenstate: Quantity; of?: Expression }
  /** A formula times the polynomial of this degree that makes it orthogonal to those of lower degrees. */
  | { degree: Quantity; times: string }
  /** The amplitudes at the grid points, weights included. */
  | { values: number[]; imaginary?: number[] };

export interface ProductSpec {
  /** A state's name, or its number from 1. */
  state?: string | number;
  modes?: Record<string, ModeFunction>;
}

/** An eigenfunction, counted from 0, of an operator on a few modes. */
export interface JointFunction {
  modes: string[];
  eigenstate: Quantity;
  of: Expression;
}

export interface StartSpec extends ProductSpec {
  /** Functions of several modes at once, in place of their own. */
  joint?: JointFunction[];
  /** A superposition. Each member takes from the keys beside `sum` what it does not give itself. */
  sum?: (ProductSpec & { weight?: Quantity })[];
  /** Operators to apply, in this order, before the start is normalised. */
  apply?: Expression[];
}

/** A mode's name (`el` for the electronic states), a node as the list of its children, or a node with its bond's rank. */
export type TreeShape = string | TreeShape[] | { rank: Quantity; of: TreeShape[] };

export interface TreeSpec {
  /** Without it, the tree is built from the couplings. */
  shape?: "train" | "star" | TreeShape[];
  /** For every bond that has none of its own. */
  rank?: Quantity;
  /** With it, ranks are caps, and each bond keeps the Schmidt values above it. Without it, ranks are fixed. */
  threshold?: Quantity;
  /** The time that one sweep covers. Without it, steps follow the dynamics. */
  step?: Quantity;
  /** The arithmetic in which the Hamiltonian is applied. */
  precision?: "single" | "double";
}

export interface PropagateSpec {
  from?: Quantity;
  until: Quantity;
  /** The spacing of the results. */
  every?: Quantity;
  /** The spacing of the autocorrelation, if it is another. */
  correlationEvery?: Quantity;
  /** False ends the autocorrelation with the run, even where symmetry would take it twice as far. */
  mirror?: boolean;
}

export interface RelaxSpec {
  /** The imaginary time. Without it, the run ends when the energy has settled. */
  until?: Quantity;
  every?: Quantity;
}

export interface Origin {
  file: string;
  line?: number;
}

export interface Job
  extends MctdhKeys,
    EigenKeys,
    TtSoftKeys,
    FitKeys,
    RecordKeys,
    RateKeys,
    ParticlesKeys,
    ManyModeKeys,
    MoleculeKeys,
    TrajectoryKeys,
    RotationKeys,
    VibrationsKeys {
  /** Of this format. */
  version?: 1;
  title?: string;
  parameters?: Record<string, Quantity>;
  /** The electronic states: their number or their names. */
  states?: number | string[];
  /** Needed, as is `hamiltonian`, unless `molecule` supplies them. */
  modes?: Record<string, BasisSpec>;
  tables?: Record<string, Table>;
  /** Named pieces that other expressions may use. */
  operators?: Record<string, Expression>;
  hamiltonian?: Expression;
  start?: StartSpec;
  expectations?: Record<string, Expression>;
  /** The task is one of `propagate`, `relax` and `levels`. */
  propagate?: PropagateSpec;
  relax?: RelaxSpec;
  levels?: number;
  method?: string;
  tolerance?: Quantity;
  tree?: TreeSpec;
  /** Set by readers: where each key stood, by its path, as in `modes.x.points`; the empty path names the file. */
  origins?: Record<string, Origin>;
  /** Set by readers: what they assumed or changed. These become warnings of the result. */
  remarks?: string[];
}
