// Filter diagonalisation (Neuhauser, J. Chem. Phys. 93, 2611 (1990); Meyer, lecture notes on MCTDH, chapter 11).
// The propagator over one sample is diagonalised among states that are filtered toward a window of energies. All
// matrix elements come from the autocorrelation. It needs a Hermitian, constant H, for which C(-t) = C(t)*.

import { complex, times } from "../../bindings/complex.ts";
import { fourier } from "../../bindings/dvr.ts";
import { binary, mapUnary, phase } from "../../bindings/elementary.ts";
import { diagonalMatrix, hermitianEigen, multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import { multiplyEntries } from "../model/formula.ts";
import { cosineWindow, type EnergyRange, type Samples, type Signal, withSamples } from "./signal.ts";

export interface LineOptions extends EnergyRange {
  /** Weaker lines are left out; 1e-5 unless given. */
  least?: number;
}

export interface Line {
  energy: number;
  /** The squared overlap of the eigenstate with the start. */
  intensity: number;
  /** How far the line moves when a fifth of the autocorrelation is left out. It leaves out the error of the run. */
  error: number;
  /** The standard deviation of the energy in the state that was found: 0 for an eigenstate, more for a blend. */
  spread: number;
}

const LEAST_INTENSITY = 1e-5;
/** Filters in a window, and on each side of it. */
const FILTERS = 48;
const MARGIN = 10;
/** Filters stand this much closer than a Fourier transform resolves. */
const OVERSAMPLING = 1.25;

/** Column j holds g(t) exp(i (first + j step) t), for `count` times about 0. */
function filters(count: number, spacing: number, first: number, step: number, columns: number): Tensor {
  const half = (count - 1) / 2;
  const time = Array.from({ length: count }, (_, m) => (m - half) * spacing);
  const energies = Array.from({ length: columns }, (_, j) => first + j * step);
  const angles = multiply(Tensor.from([count, 1], time), Tensor.from([1, columns], energies));
  const waves = mapUnary("cos", angles).copy(2).add(mapUnary("sin", angles), 0, 1);
  const window = time.map((_, m) => cosineWindow(2, Math.abs(m - half) / (half + 1)) / (half + 1));
  return multiplyEntries(multiply(Tensor.from([count, 1], window), Tensor.ones([1, columns])), waves);
}

/** Row m is sum_n C(n - m + lag) columns[n], a convolution. */
function correlated({ re, im }: Samples, columns: Tensor, lag: number): Tensor {
  const [count, width] = columns.shape;
  const size = 1 << (32 - Math.clz32(2 * count));
  const kernel = { re: new Float64Array(size), im: new Float64Array(size) };
  for (let distance = 1 - count; distance < count; distance++) {
    const [at, sample] = [(distance + size) % size, lag - distance];
    kernel.re[at] = re[Math.abs(sample)] / size;
    kernel.im[at] = (Math.sign(sample) * im[Math.abs(sample)]) / size;
  }
  return scope(() => {
    const response = multiply(fourier(Tensor.from([size, 1], kernel.re, kernel.im), 0), Tensor.ones([1, width]));
    return fourier(multiplyEntries(response, fourier(columns.slice(0, 0, size), 0)), 0, true).slice(0, 0, count);
  });
}

function windowLines(samples: Samples, count: number, from: number, to: number, step: number): Omit<Line, "error">[] {
  const { spacing } = samples;
  const basis = filters(count, spacing, from - MARGIN * step, step, Math.ceil((to - from) / step) + 2 * MARGIN + 1);
  const images = correlated(samples, basis, 0);
  const { values, vectors } = hermitianEigen(multiply(basis, images, "adjoint"));
  // Exact overlaps have no negative eigenvalue, so those show the noise of the autocorrelation.
  const kept = values.filter((value) => value > Math.max(1e-13, -10 * values[0]));
  if (kept.length === 0) return [];
  const scales = kept.map((value) => 1 / Math.sqrt(value));
  const orthonormal = multiply(
    vectors.slice(1, values.length - kept.length, kept.length),
    diagonalMatrix(Tensor.from([kept.length], scales)),
  );
  const centre = (from + to) / 2;
  const turn = phase(centre * spacing);
  const propagator = multiply(
    multiply(basis, orthonormal),
    multiply(correlated(samples, basis, 1), orthonormal),
    "adjoint",
  );
  propagator.scale(turn.re, turn.im);
  // Twice sin((H - centre) spacing), which is Hermitian and has the eigenvectors of H.
  const states = hermitianEigen(propagator.copy().add(propagator.transpose().conjugate(), -1).scale(0, 1)).vectors;
  const diagonal = multiply(states, multiply(propagator, states), "adjoint");
  const overlaps = multiply(multiply(images.slice(0, (count - 1) / 2, 1), orthonormal), states).weights(1);
  return overlaps.map((intensity, index) => {
    const value = diagonal.at(index * (kept.length + 1));
    const square = times(value, complex(value.re, -value.im)).re;
    const energy = centre - binary("atan2", value.im, value.re) / spacing;
    return { energy, intensity, spread: Math.sqrt(Math.abs(1 - square)) / spacing };
  });
}

/** From the first `length` samples. */
function linesOf(samples: Samples, length: number, from: number, to: number): Omit<Line, "error">[] {
  const count = length - 1 - (length % 2);
  const step = (2 * Math.PI) / (OVERSAMPLING * count * samples.spacing);
  const windows = Math.ceil((to - from) / Math.min(FILTERS * step, Math.PI / (2 * samples.spacing)));
  const found: Omit<Line, "error">[] = [];
  for (let window = 1, seam = from; window <= windows; window++) {
    const end = from + (window * (to - from)) / windows;
    const lines = scope(() => windowLines(samples, count, seam, end, step));
    // The seam moves away from any line, which could else be given twice or not at all.
    const room = (at: number): number => Math.min(step, ...lines.map(({ energy }) => Math.abs(energy - at)));
    const seams =
      window < windows ? [0, 1, 2, 3, 4].map((back) => end - (back * Math.min(step, end - seam)) / 5) : [end];
    const next = seams.reduce((best, at) => (room(at) > room(best) ? at : best));
    found.push(...lines.filter(({ energy }) => energy >= seam && energy < next));
    seam = next;
  }
  return found.sort((a, b) => a.energy - b.energy);
}

/** The lines in a result's autocorrelation, ascending, and far sharper than its Fourier transform shows them. */
export function spectralLines(
  signal: Signal,
  options: LineOptions = {},
): Promise<{ lines: Line[]; warnings: string[] }> {
  return withSamples(
    signal,
    options,
    (samples, names) => {
      const { even, spacing, from, to, shift, warnings } = samples;
      if (even < 16) throw new InputError("Filter diagonalisation needs 16 evenly spaced times or more.");
      if (signal.norm?.some((norm) => Math.abs(norm - 1) > 1e-3))
        throw new InputError(
          "Filter diagonalisation needs a bound system, but this run's norm changes. Use its spectrum.",
        );
      if (to - from > (4 * Math.PI) / spacing)
        throw new InputError(
          `The autocorrelation's times tell energies apart over ${(2 * Math.PI) / spacing} hartree, and no more.`,
        );
      const least = names.positive(options.least ?? LEAST_INTENSITY, "least", []);
      const resolution = Math.PI / ((even - 1) * spacing);
      if (signal.energy?.some((energy, _, [first]) => Math.abs(energy - first) > resolution))
        throw new InputError("Filter diagonalisation needs a constant Hamiltonian, but this run's energy changes.");
      const shorter = linesOf(samples, Math.round(0.8 * even), from - resolution, to + resolution).filter(
        ({ intensity }) => intensity >= least / 4,
      );
      const lines = linesOf(samples, even, from, to)
        .filter(({ intensity }) => intensity >= least)
        .map(({ energy, intensity, spread }) => ({
          energy: energy + shift,
          intensity,
          error: shorter.reduce((nearest, other) => Math.min(nearest, Math.abs(other.energy - energy)), to - from),
          spread,
        }));
      const blends = lines.filter(({ error, spread }) => Math.max(error, spread) > resolution / 10).length;
      const doubt = `${blends} of ${lines.length} lines are blends or noise, as their errors and spreads show. Propagate for longer, or more accurately.`;
      return { lines, warnings: blends > 0 ? [...warnings, doubt] : warnings };
    },
    options.least ?? LEAST_INTENSITY,
  );
}
