// The dipole surface of a Gaussian log.

import type { MoleculeSpec } from "../../model/keys/molecule.ts";
import { AXES, columnsOf, times } from "../../model/molecule/geometry.ts";
import { displacements, type NormalModes } from "../../model/molecule/normal-modes.ts";
import type { Archive, Row, Span } from "./gaussian-log.ts";
import type { Lines } from "./lines.ts";

export function readDipole(
  _log: Lines,
  _span: Span,
  { dipole, dipoleDerivatives }: Archive,
  modes: NormalModes,
  _derivatives: readonly Row[],
): { dipole?: MoleculeSpec["dipole"]; remarks: string[] } {
  if (!dipole || !dipoleDerivatives) return { remarks: [] };
  const slopes = times(columnsOf(dipoleDerivatives), displacements(modes));
  const [x, y, z] = AXES.map((axis) => ({
    derivatives: [[dipole[axis]], ...slopes[axis].map((slope, mode) => [slope, mode + 1])],
  }));
  return {
    dipole: { x, y, z },
    remarks: [
      "The log gives first derivatives of the dipole only, so intensities of overtones and combinations are rough.",
    ],
  };
}
