// The mode vectors to which a Gaussian log's force constants belong. The log prints vectors to two decimals, and with
// other signs than its anharmonic analysis uses. So they are computed again from the archived Hessian, and turned until
// they reproduce the printed Coriolis constants and inertia derivatives.

import { multiply, svd } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import {
  AXES,
  columnsOf,
  dot,
  type Geometry,
  type Matrix,
  rowsOf,
  times,
  toTensor,
  type Vector,
} from "../../model/molecule/geometry.ts";
import { type NormalModes, normalModes, rotorOf, runsOf } from "../../model/molecule/normal-modes.ts";

/** In atomic units, and in the numbering of the anharmonic analysis. */
interface Printed {
  frequencies: Vector;
  zeta: readonly Matrix[];
  /** For each mode, dI/dQ as xx, xy, yy, xz, yz, zz. */
  inertiaDerivatives: Matrix;
  /** The positions in the axes of those two. */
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

/** Fixes the sign of each mode, and the orientation of degenerate ones, from what is known of those before. */
function align(modes: NormalModes, shells: readonly number[][], sense: number, printed: Printed): Matrix | undefined {
  const rotor = rotorOf(modes);
  const { turn: axes } = procrustes(columnsOf(modes.geometry.positions), columnsOf(printed.positions));
  const size = Math.max(...printed.inertiaDerivatives.flat().map(Math.abs));
  const derivatives = rotor.inertiaDerivatives.map((derivative) => {
    const [x, y, z] = times(times(axes, derivative), columnsOf(axes));
    return [x[0], x[1], y[1], x[2], y[2], z[2]];
  });
  const { frequencies } = modes;
  const zeta = axes.map((axis) =>
    frequencies.map((_, k) =>
      frequencies.map(
        (_, l) =>
          sense *
          dot(
            axis,
            AXES.map((a) => rotor.zeta[a][k][l]),
          ),
      ),
    ),
  );
  /** For each mode that is fixed, its components along the computed ones. */
  const mixing = new Map<number, Vector>();
  const [ours, theirs] = [derivatives, printed.inertiaDerivatives].map((rows) =>
    rows.map((row) => row.map((x) => x / size)),
  );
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
      const components = frequencies.map((_, mode) => turn[row][shell.indexOf(mode)] ?? 0);
      mixing.set(l, components);
      for (const k of open.flat()) {
        ours[k].push(...zeta.map((matrix) => dot(matrix[k], components)));
        theirs[k].push(...printed.zeta.map((matrix) => matrix[k][l]));
      }
    });
  }
  const turn = frequencies.map((_, mode) => mixing.get(mode) ?? []);
  const agrees = (found: Vector, wanted: Vector, margin: number): boolean =>
    found.every((x, at) => Math.abs(x - wanted[at]) <= margin);
  const matches =
    agrees(times(turn, derivatives).flat(), printed.inertiaDerivatives.flat(), SAME_ZETA * size) &&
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
  // Coriolis constants form an axial vector, and the fit of a planar molecule's axes may be a reflection.
  for (const sense of [1, -1]) {
    const vectors = align(modes, shells, sense, printed);
    if (vectors) return { ...modes, vectors };
  }
  return undefined;
}
