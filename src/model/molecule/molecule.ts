// A job's molecule in numbers: its harmonic reference, and its surfaces as the job gave them.

import { InputError } from "../errors.ts";
import type { Job } from "../job.ts";
import type { MoleculeSpec } from "../keys/molecule.ts";
import type { Names } from "../names.ts";
import { BOHR_IN_ANGSTROM } from "../units.ts";
import { parentGeometry, readFrequencies, readGeometry, readModes, readRotor } from "./atoms.ts";
import { AXIS_NAMES, type Geometry, internalMotions, isLinear, type Matrix, type Vector } from "./geometry.ts";
import { substitutedModes } from "./isotopologue.ts";
import { modesAtMinimum } from "./minimum.ts";
import { type NormalModes, type Rotor, rotorOf } from "./normal-modes.ts";
import { degreeOf } from "./polynomial.ts";
import { type Surface, Surfaces } from "./surface.ts";

export interface Molecule {
  frequencies: Vector;
  geometry?: Geometry;
  modes?: NormalModes;
  /** For an isotopologue of a force field in normal coordinates: the modes in which that field is written. */
  parent?: NormalModes;
  /** Unknown if the job gives only frequencies. */
  rotor?: Rotor;
  linear: boolean;
  potential: Surface;
  /** Along x, y and z. */
  dipole: readonly (Surface | undefined)[];
  /** The formula of each of the job's coordinates. */
  coordinates: Record<string, string>;
  remarks: string[];
}

type Reference = Pick<Molecule, "frequencies" | "geometry" | "modes" | "parent" | "rotor" | "remarks">;

/** In bohr. A shorter way to the minimum is the rounding of the geometry. */
const NOTABLE_SHIFT = 0.02;

const referenceOf = (modes: NormalModes): Reference => ({ ...modes, modes, rotor: rotorOf(modes), remarks: [] });

function foundReference(potential: Surface, geometry: Geometry): Reference {
  const reference = referenceOf(modesAtMinimum(potential, geometry));
  const found = reference.geometry?.positions.flat() ?? [];
  const shift = Math.max(...geometry.positions.flat().map((x, at) => Math.abs(x - found[at])));
  if (shift > NOTABLE_SHIFT) {
    reference.remarks.push(
      `The geometry is not the minimum of the potential; atoms were moved there, by up to ${(shift * BOHR_IN_ANGSTROM).toFixed(3)} angstrom.`,
    );
  }
  return reference;
}

function incompleteness({ polynomial = [] }: Surface, modes: number): string[] {
  if (modes < 4 || degreeOf(polynomial) < 4 || polynomial.some(({ variables }) => new Set(variables).size > 3))
    return [];
  return [
    "The force field has no quartic terms of four different modes, and an isotopologue needs them. Its levels can be off by several cm-1, most where it has a lower symmetry.",
  ];
}

function readReference(spec: MoleculeSpec, names: Names, potential: Surface, geometry?: Geometry): Reference {
  const stated = spec.normalModes;
  if (!stated) {
    if (!geometry) throw new InputError('A molecule needs "atoms" or "normalModes".', "molecule");
    return foundReference(potential, geometry);
  }
  const frequencies = readFrequencies(stated);
  const rotor = readRotor(stated);
  if (!geometry && (stated.vectors || stated.masses))
    throw new InputError('Mode vectors and masses need the "atoms".', "molecule.normalModes");
  if (rotor && stated.vectors)
    throw new InputError(
      'The "vectors" determine "zeta" and "rotationalConstants"; give one or the other.',
      "molecule.normalModes",
    );
  const original = geometry && parentGeometry(stated, geometry, names);
  if (!geometry || !original || !stated.vectors) {
    if (original !== geometry)
      throw new InputError(
        "The masses cannot be changed: the vectors of the normal modes are not known.",
        "molecule.atoms",
      );
    return { frequencies, geometry, rotor, remarks: [] };
  }
  const parent = readModes(stated.vectors, frequencies, original);
  if (original === geometry) return referenceOf(parent);
  if (frequencies.length < internalMotions(geometry).length)
    throw new InputError("The masses cannot be changed: some of the normal modes are not given.", "molecule.atoms");
  const modes = potential.of === "modes" ? substitutedModes(parent, potential, geometry) : undefined;
  if (modes) return { ...referenceOf(modes), parent, remarks: incompleteness(potential, frequencies.length) };
  throw new InputError(
    'A potential of the positions has modes of its own for any masses; leave out "normalModes".',
    "molecule.normalModes.masses",
  );
}

function scaledRotor({ rotor }: Reference, { inertiaScale }: MoleculeSpec, names: Names): Rotor | undefined {
  if (!rotor || inertiaScale === undefined) return rotor;
  const scale = names.positive(inertiaScale, "molecule.inertiaScale", []);
  const scaled = (matrix: Matrix, factor: number): Matrix => matrix.map((row) => row.map((x) => factor * x));
  return {
    zeta: rotor.zeta,
    inertia: scaled(rotor.inertia, scale * scale),
    inertiaDerivatives: rotor.inertiaDerivatives?.map((derivative) => scaled(derivative, scale)),
  };
}

/** `names` knows the job's parameters. */
export function readMolecule(job: Job, spec: MoleculeSpec, names: Names): Molecule {
  const geometry = readGeometry(spec, names);
  const surfaces = new Surfaces(job, geometry?.positions ?? [], spec.normalModes?.frequencies.length ?? 0);
  const potential = surfaces.read(spec.potential, "energy", "molecule.potential");
  const dipole = AXIS_NAMES.map((axis) => {
    const component = spec.dipole?.[axis];
    return component === undefined ? undefined : surfaces.read(component, "dipole", `molecule.dipole.${axis}`);
  });
  const reference = readReference(spec, names, potential, geometry);
  const unplaced = [potential, ...dipole].find((surface) => surface?.of === "positions" && !reference.modes);
  if (unplaced)
    throw new InputError('A function of the positions needs the "vectors" of the normal modes.', unplaced.path);
  const linear = reference.geometry !== undefined && isLinear(reference.geometry);
  return {
    ...reference,
    rotor: scaledRotor(reference, spec, names),
    linear,
    potential,
    dipole,
    coordinates: surfaces.coordinates,
  };
}
