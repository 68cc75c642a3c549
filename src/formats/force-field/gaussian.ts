// A Gaussian 09 or 16 Freq=Anharmonic log as a job.

import { withMemory } from "../../../bindings/memory.ts";
import { InputError, suggestion } from "../../model/errors.ts";
import type { Origin, Quantity } from "../../model/job.ts";
import type { MoleculeSpec, NormalModesSpec } from "../../model/keys/molecule.ts";
import { isotopeMass } from "../../model/molecule/elements.ts";
import {
  AXES,
  AXIS_NAMES,
  centred,
  dot,
  eigen,
  type Geometry,
  inertiaOf,
  isLinear,
  type Matrix,
  type Vector,
} from "../../model/molecule/geometry.ts";
import { BOHR_IN_ANGSTROM, DALTON, HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import type { Reader } from "../reader.ts";
import { readDipole } from "./gaussian-dipole.ts";
import {
  findJob,
  type Row,
  readArchive,
  readCoriolis,
  readEckartGeometry,
  readForceConstants,
  readInertiaDerivatives,
  readInputGeometry,
  readMasses,
  type Span,
} from "./gaussian-log.ts";
import { recoverModes } from "./gaussian-modes.ts";
import { Lines } from "./lines.ts";
import { defaultTask } from "./task.ts";

/** Beyond this the Coriolis terms of four modes outnumber all others, and the log has no such terms of the potential. */
const MOST_MODES_COUPLED_FULLY = 15;
/** Parameters, so that `--set m2=D` works. */
const ISOTOPES = ["H", "D", "T", "C12", "C13", "N14", "N15", "O16", "O17", "O18", "S34", "Cl37", "Br81"];

/** What the log tells of the molecule's body, in the keys of a job. */
interface Body {
  molecule: Partial<MoleculeSpec>;
  normalModes: Partial<NormalModesSpec>;
  masses: Vector;
  remarks: string[];
}

const toTriple = ([x, y, z]: Vector): [number, number, number] => [x, y, z];

function zetaMatrices(log: Lines, rows: readonly Row[], modes: number): Matrix[] {
  const zeta = AXES.map(() => Array.from({ length: modes }, () => new Array<number>(modes).fill(0)));
  for (const { indices, value, line } of rows) {
    const [axis, k, l] = indices.map((index) => index - 1);
    if (axis > 2 || Math.max(k, l) >= modes) log.fail(`The molecule has three axes and ${modes} modes.`, line);
    [zeta[axis][k][l], zeta[axis][l][k]] = [value, -value];
  }
  return zeta;
}

/** The rotational and Coriolis constants in principal axes. Version 09 prints the latter in the input orientation. */
function principalConstants(geometry: Geometry, zeta: readonly Matrix[]): Partial<NormalModesSpec> {
  if (isLinear(geometry)) return {};
  const { values, vectors } = eigen(inertiaOf(geometry));
  const rows: NormalModesSpec["zeta"] = [];
  for (const a of AXES) {
    for (let k = 0; k < zeta[a].length; k++) {
      for (let l = 0; l < k; l++) {
        const value = dot(
          vectors[a],
          AXES.map((b) => zeta[b][k][l]),
        );
        if (Math.abs(value) > 1e-6) rows.push([AXIS_NAMES[a], k + 1, l + 1, value]);
      }
    }
  }
  return { rotationalConstants: toTriple(values.map((moment) => HARTREE_IN_WAVENUMBERS / (2 * moment))), zeta: rows };
}

function readBody(log: Lines, span: Span, frequencies: Vector, derivatives: readonly Row[]): Body {
  const masses = readMasses(log, span);
  const archive = readArchive(log, span, masses.length);
  const eckart = readEckartGeometry(log, span, masses.length);
  const input = archive?.positions ?? readInputGeometry(log, span, masses.length);
  const positions = input ?? eckart;
  if (masses.length < 2 || !positions || !masses.every((mass) => mass > 0)) {
    const remark = "The log lacks the atoms' masses or positions, so it gives no rotational terms and no intensities.";
    return { molecule: {}, normalModes: {}, masses: [], remarks: [remark] };
  }
  const bodyAt = (angstroms: Matrix): Geometry =>
    centred(
      masses.map((mass) => mass * DALTON),
      angstroms.map((position) => position.map((x) => x / BOHR_IN_ANGSTROM)),
    );
  const printedFrame = bodyAt(eckart ?? positions);
  const coriolis = readCoriolis(log, span, frequencies);
  const zeta = coriolis && zetaMatrices(log, coriolis, frequencies.length);
  const slopes = readInertiaDerivatives(log, span, frequencies.length);
  const modes =
    archive &&
    input &&
    zeta &&
    slopes &&
    recoverModes(bodyAt(input), archive.hessian, {
      frequencies: frequencies.map((frequency) => frequency / HARTREE_IN_WAVENUMBERS),
      zeta,
      inertiaDerivatives: slopes.map((row) => row.map((x) => (x * Math.sqrt(DALTON)) / BOHR_IN_ANGSTROM)),
      positions: printedFrame.positions,
    });
  const { dipole, remarks } = modes
    ? readDipole(log, span, archive, modes, derivatives)
    : { remarks: ["The log's mode vectors could not be recovered, so there are no intensities and no isotopologues."] };
  return {
    molecule: {
      atoms: positions.map((position, atom) => ({ mass: `m${atom + 1}`, position: toTriple(position) })),
      unit: "angstrom",
      ...(dipole && { dipole, charge: archive?.charge }),
    },
    normalModes: {
      masses: masses.map((mass) => `${mass} amu`),
      ...(modes
        ? { vectors: modes.vectors.map((vector) => [...vector]) }
        : zeta && principalConstants(printedFrame, zeta)),
    },
    masses,
    remarks,
  };
}

export const readGaussian: Reader = ({ name, text, set = {} }) => {
  const log = new Lines(name, text);
  const span = findJob(log);
  const { frequencies: quadratic, derivatives } = readForceConstants(log, span);
  const frequencies = quadratic.map(({ value }) => value);
  const body = withMemory(() => readBody(log, span, frequencies, derivatives));
  const rows = [...quadratic, ...derivatives];
  const origins: Record<string, Origin> = { "": { file: name }, molecule: log.origin(span.analysis) };
  rows.forEach(({ line }, row) => {
    origins[`molecule.potential.derivatives.${row}`] = log.origin(line);
  });
  const parameters: Record<string, Quantity> = {};
  // A linear molecule is refused until these are set to 0.
  const rotates =
    body.normalModes.vectors ?? body.normalModes.zeta ?? frequencies.length === 3 * body.masses.length - 5;
  for (const term of ["coriolis", "watson"]) parameters[term] = rotates ? 1 : 0;
  body.masses.forEach((mass, atom) => {
    parameters[`m${atom + 1}`] = `${mass} amu`;
  });
  if (body.normalModes.vectors) parameters.inertiaOrder = 0;
  if (body.masses.length > 0) for (const isotope of ISOTOPES) parameters[isotope] = `${isotopeMass(isotope)} amu`;
  for (const [parameter, value] of Object.entries(set)) {
    if (!Object.hasOwn(parameters, parameter)) {
      const known = Object.keys(parameters).filter((key) => !ISOTOPES.includes(key));
      throw new InputError(`This log has no "${parameter}" to set.${suggestion(parameter, known)}`);
    }
    parameters[parameter] = value;
    origins[`parameters.${parameter}`] = { file: "--set" };
  }
  const remarks = body.remarks;
  if (log.first(/Anharmonic Analysis/i, 0, span.analysis) >= 0)
    remarks.push("The log holds several anharmonic jobs; the last was read.");
  const harmonic = frequencies.flatMap((_, mode) =>
    derivatives.some(({ indices }) => indices.length === 4 && indices.every((index) => index === mode + 1))
      ? []
      : mode + 1,
  );
  if (harmonic.length > 0)
    remarks.push(`The log has no diagonal quartic constant for mode ${harmonic.join(", ")}. Were some modes inactive?`);
  return {
    title: `Gaussian force field, ${name.split("/").at(-1)}`,
    parameters,
    molecule: {
      ...body.molecule,
      normalModes: { unit: "cm-1", frequencies, ...body.normalModes },
      potential: { unit: "cm-1", derivatives: rows.map(({ indices, value }) => [value, ...indices]) },
      coriolis: "coriolis",
      watson: "watson",
      ...(body.normalModes.vectors && { inertiaOrder: "inertiaOrder" }),
      ...(frequencies.length > MOST_MODES_COUPLED_FULLY && { kineticModes: 3 }),
    },
    ...defaultTask(frequencies),
    origins,
    remarks,
  };
};
