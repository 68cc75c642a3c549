// A Gaussian 09 or 16 Freq=Anharmonic log as a job.

import { withMemory } from "../../../bindings/memory.ts";
import type { Origin, Quantity } from "../../model/job.ts";
import type { MoleculeSpec, NormalModesSpec } from "../../model/keys/molecule.ts";
import { isotopeMass } from "../../model/molecule/elements.ts";
import { AXES, AXIS_NAMES, centred, type Matrix, type Vector } from "../../model/molecule/geometry.ts";
import { BOHR_IN_ANGSTROM, DALTON, HARTREE_IN_WAVENUMBERS } from "../../model/units.ts";
import type { Reader } from "../reader.ts";
import { readDipole } from "./gaussian-dipole.ts";
import {
  findJob,
  type Row,
  readArchive,
  readAxisOrder,
  readCoriolis,
  readEckartGeometry,
  readForceConstants,
  readInertiaTraces,
  readMasses,
  readRotationalConstants,
  type Span,
} from "./gaussian-log.ts";
import { recoverModes } from "./gaussian-modes.ts";
import { Lines } from "./lines.ts";
import { defaultTask } from "./task.ts";

const GIGAHERTZ_PER_WAVENUMBER = 29.9792458;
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

function readBody(log: Lines, span: Span, frequencies: Vector, derivatives: readonly Row[]): Body {
  const [archive, masses, coriolis] = [readArchive(log, span), readMasses(log, span), readCoriolis(log, span, frequencies)];
  const [axisOrder, traces] = [readAxisOrder(log, span), readInertiaTraces(log, span, frequencies.length)];
  const known = archive?.positions.length === masses.length && masses.every((mass) => mass > 0) ? archive : undefined;
  const atoms = known?.positions.map((position, atom) => ({
    element: known.elements[atom],
    mass: `m${atom + 1}`,
    position: toTriple(position),
  }));
  const body: Body = {
    molecule: atoms ? { atoms, unit: "angstrom" } : {},
    normalModes: atoms ? { masses: masses.map((mass) => `${mass} amu`) } : {},
    masses: atoms ? masses : [],
    remarks: [],
  };
  const inBohr = (positions: Matrix): Matrix => positions.map((position) => position.map((x) => x / BOHR_IN_ANGSTROM));
  const recovered =
    known &&
    coriolis &&
    traces &&
    recoverModes(
      centred(
        masses.map((mass) => mass * DALTON),
        inBohr(known.positions),
      ),
      known.hessian,
      {
        frequencies: frequencies.map((frequency) => frequency / HARTREE_IN_WAVENUMBERS),
        zeta: zetaMatrices(log, coriolis, frequencies.length),
        inertiaTraces: traces.map((trace) => (trace * Math.sqrt(DALTON)) / BOHR_IN_ANGSTROM),
        axisOrder,
        positions: readEckartGeometry(log, span, masses.length),
      },
    );
  if (recovered) {
    const { dipole, remarks } = readDipole(log, span, known, recovered, derivatives);
    return {
      molecule: { ...body.molecule, ...(dipole && { dipole, charge: known.charge }) },
      normalModes: { ...body.normalModes, vectors: recovered.vectors.map((vector) => [...vector]) },
      masses,
      remarks,
    };
  }
  body.remarks.push("The log's mode vectors could not be recovered, so there are no intensities and no isotopologues.");
  const constants = readRotationalConstants(log, span);
  if (coriolis && axisOrder && constants.length === 3) {
    body.normalModes.rotationalConstants = toTriple(
      axisOrder.map((axis) => constants[axis] / GIGAHERTZ_PER_WAVENUMBER),
    );
    body.normalModes.zeta = coriolis.map(({ indices: [axis, k, l], value }) => [AXIS_NAMES[axis - 1], k, l, value]);
  }
  return body;
}

export const readGaussian: Reader = ({ name, text }) => {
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
  const parameters: Record<string, Quantity> = { coriolis: 1, watson: 1 };
  body.masses.forEach((mass, atom) => {
    parameters[`m${atom + 1}`] = `${mass} amu`;
  });
  if (body.normalModes.vectors) parameters.inertiaOrder = 0;
  if (body.masses.length > 0) for (const isotope of ISOTOPES) parameters[isotope] = `${isotopeMass(isotope)} amu`;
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
    modes: {},
    hamiltonian: [],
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
