// The mode vectors to which a Gaussian log's force constants belong. The log prints vectors to two decimals, and with
// other signs than its anharmonic analysis uses. So they are computed again from the archived Hessian, and turned until
// they reproduce the printed Coriolis constants and inertia derivatives.

import { multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import {
  AXES,
  centred,
  columnsOf,
  dot,
  eigen,
  type Geometry,
  inertiaOf,
  type Matrix,
  rowsOf,
  times,
  toTensor,
  type Vector,
} from "../../model/molecule/geometry.ts";
import { type NormalModes, normalModes, rotorOf, runsOf } from "../../model/molecule/normal-modes.ts";

/** In atomic units, and in the numbering of the anharmonic analysis. */
export interface Printed {
  frequencies: Vector;
  zeta: readonly Matrix[];
  inertiaTraces: Vector;
  /** The positions in the axes of `zeta`. */
  positions: Matrix;
}

/** In hartree: 0.05 cm-1. The archive's eight decimals fix a frequency better than this. */
const SAME_FREQUENCY = 2.3e-7;
/** Gaussian leaves out Coriolis constants below 0.001. */
const SAME_ZETA = 2e-3;

/** The orthogonal R for which R from comes nearest to `to`, and the least singular value, which tells how firm R is. */
function procrustes(from: Matrix, to: Matrix): { turn: number[][]; firmness: number } {
  return scope(() => {
    const { u, values, vh } = svd(multiply(toTensor(to), toTensor(from), "plain", "transposed"));
    return { turn: rowsOf(multiply(u, vh)), firmness: values[values.length - 1] };
  });
}

/** Turns from the axes of the archive into the printed ones. A symmetric molecule fits in several ways. */
function candidateAxes(geometry: Geometry, { positions }: Printed): Matrix[] {
  const printed = centred(geometry.masses, positions).positions;
  const fitted = procrustes(columnsOf(geometry.positions), columnsOf(printed)).turn;
  const principal = eigen(inertiaOf(geometry)).vectors;
  // Should a revision print in principal axes that it does not show, one of their six orders fits.
  const orders = AXES.flatMap((first) => [1, 2].map((step) => AXES.map((a) => principal[(first + step * a) % 3])));
  return [fitted, ...orders].flatMap((axes) =>
    Array.from({ length: 8 }, (_, flips) => axes.map((axis, a) => axis.map((x) => ((flips >> a) & 1 ? -x : x)))),
  );
}

/** Fixes the sign of each mode, and the orientation of degenerate ones, from what is known of those before. */
function align(modes: NormalModes, shells: readonly number[][], axes: Matrix, printed: Printed): Matrix | undefined {
  const rotor = rotorOf(modes);
  const size = Math.max(...printed.inertiaTraces.map(Math.abs));
  const traces = rotor.inertiaDerivatives.map(([x, y, z]) => x[0] + y[1] + z[2]);
  // A Coriolis constant is an axial vector. Left-handed axes allow for the opposite convention in its sign.
  const zeta = axes.map((axis) =>
    traces.map((_, k) =>
      traces.map((_, l) =>
        dot(
          axis,
          AXES.map((a) => rotor.zeta[a][k][l]),
        ),
      ),
    ),
  );
  /** For each mode that is fixed, its components along the computed ones. */
  const mixing = new Map<number, Vector>();
  const ours = traces.map((trace) => [trace / size]);
  const theirs = printed.inertiaTraces.map((trace) => [trace / size]);
  for (let open = shells; open.length > 0; ) {
    const fits = open.map((shell) => ({
      shell,
      ...procrustes(
        shell.map((k) => ours[k]),
        shell.map((k) => theirs[k]),
      ),
    }));
    const { shell, turn } = fits.reduce((best, fit) => (fit.firmness > best.firmness ? fit : best));
    open = open.filter((other) => other !== shell);
    shell.forEach((l, row) => {
      const components = traces.map((_, mode) => turn[row][shell.indexOf(mode)] ?? 0);
      mixing.set(l, components);
      for (const k of open.flat()) {
        ours[k].push(...zeta.map((matrix) => dot(matrix[k], components)));
        theirs[k].push(...printed.zeta.map((matrix) => matrix[k][l]));
      }
    });
  }
  const turn = traces.map((_, mode) => mixing.get(mode) ?? []);
  const agrees = (found: Vector, wanted: Vector, margin: number): boolean =>
    found.every((x, at) => Math.abs(x - wanted[at]) <= margin);
  const matches =
    agrees(times([traces], columnsOf(turn))[0], printed.inertiaTraces, SAME_ZETA * size) &&
    AXES.every((a) => agrees(times(times(turn, zeta[a]), columnsOf(turn)).flat(), printed.zeta[a].flat(), SAME_ZETA));
  return matches ? times(turn, modes.vectors) : undefined;
}

/** In the axes of the archive. Undefined if the log's parts do not agree. */
export function recoverModes(geometry: Geometry, hessian: Matrix, printed: Printed): NormalModes | undefined {
  const { frequencies } = printed;
  const computed = normalModes(geometry, hessian);
  const rising = frequencies.map((_, mode) => mode).sort((a, b) => frequencies[a] - frequencies[b]);
  // Rounding moves a low frequency most.
  const differs = (mode: number, at: number): boolean =>
    !(Math.abs(frequencies[mode] - computed.frequencies[at]) < SAME_FREQUENCY * Math.max(1, 0.005 / frequencies[mode]));
  if (computed.frequencies.length !== frequencies.length || rising.some(differs)) return undefined;
  const shells = runsOf(computed.frequencies, SAME_FREQUENCY).map((run) => run.map((at) => rising[at]));
  const modes = {
    geometry,
    frequencies,
    vectors: frequencies.map((_, mode) => computed.vectors[rising.indexOf(mode)]),
  };
  for (const axes of candidateAxes(geometry, printed)) {
    const vectors = align(modes, shells, axes, printed);
    if (vectors) return { ...modes, vectors };
  }
  return undefined;
}
