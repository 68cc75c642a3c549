// The atoms of a job, and the normal modes that it states, in numbers.

import { InputError } from "../errors.ts";
import type { Quantity } from "../job.ts";
import type { MoleculeSpec, NormalModesSpec } from "../keys/molecule.ts";
import type { Names } from "../names.ts";
import { DALTON } from "../units.ts";
import { isotopeMass } from "./elements.ts";
import { AXES, AXIS_NAMES, centred, dot, type Geometry, rigidMotions, type Vector } from "./geometry.ts";
import type { NormalModes, Rotor } from "./normal-modes.ts";
import { unitSize } from "./polynomial.ts";

const PATH = "molecule.normalModes";
/** Below muonium. A smaller mass is one whose unit was forgotten. */
const LEAST_MASS = 0.11 * DALTON;
/** In bohr. */
const LEAST_DISTANCE = 0.1;
/** What vectors of five printed decimals can miss by. */
const ORTHONORMAL = 1e-4;

function readMass(mass: Quantity, names: Names, path: string): number {
  const value = names.positive(mass, path, ["mass"]);
  if (value >= LEAST_MASS) return value;
  const place = typeof mass === "string" && /^\w+$/.test(mass) ? `parameters.${mass}` : path;
  throw new InputError(`A mass of ${value} electron masses is no atom's. Did you mean "${value} amu"?`, place);
}

export function readGeometry({ atoms, unit }: MoleculeSpec, names: Names): Geometry | undefined {
  if (!atoms) return undefined;
  if (atoms.length < 2) throw new InputError("A molecule needs two atoms or more.", "molecule.atoms");
  const length = unitSize(unit, "length", "molecule.unit");
  const masses = atoms.map(({ element, mass }, atom) => {
    if (mass !== undefined) return readMass(mass, names, `molecule.atoms.${atom}.mass`);
    const known = isotopeMass(element ?? "");
    if (known !== undefined) return known * DALTON;
    const cause = element ? `The mass of "${element}" is not built in` : 'This atom has no "element"';
    throw new InputError(`${cause}; give its "mass", as in "18.998 amu".`, `molecule.atoms.${atom}`);
  });
  const positions = atoms.map(({ position }, atom) =>
    position.map((x, axis) => {
      const path = `molecule.atoms.${atom}.position.${axis}`;
      if (typeof x === "number") return x * length;
      if (unit === undefined) return names.real(x, path, ["length"]);
      throw new InputError(`Beside "unit", positions are plain numbers. Leave it out to write "${x}".`, path);
    }),
  );
  positions.forEach((position, atom) => {
    const near = positions.findIndex((other) => other.every((x, a) => Math.abs(x - position[a]) < LEAST_DISTANCE));
    if (near < atom) throw new InputError(`Atoms ${near + 1} and ${atom + 1} coincide.`, `molecule.atoms.${atom}`);
  });
  return centred(masses, positions);
}

export function readFrequencies({ frequencies, unit }: NormalModesSpec): number[] {
  if (frequencies.length === 0) throw new InputError("There are no frequencies.", `${PATH}.frequencies`);
  const size = unitSize(unit, "energy", `${PATH}.unit`);
  return frequencies.map((frequency, mode) => {
    const path = `${PATH}.frequencies.${mode}`;
    if (!(frequency > 0))
      throw new InputError(
        `Mode ${mode + 1} has the imaginary or zero frequency ${frequency}; levels need a minimum.`,
        path,
      );
    if (frequency * size > 1)
      throw new InputError(`A frequency of ${frequency * size} hartree is no molecule's. Give "unit: cm-1".`, path);
    return frequency * size;
  });
}

/** The geometry with the masses to which the stated modes belong; the same object if those are the atoms' own. */
export function parentGeometry(spec: NormalModesSpec, geometry: Geometry, names: Names): Geometry {
  if (!spec.masses) return geometry;
  if (spec.masses.length !== geometry.masses.length)
    throw new InputError(
      `There are ${spec.masses.length} masses for ${geometry.masses.length} atoms.`,
      `${PATH}.masses`,
    );
  const masses = spec.masses.map((mass, atom) => readMass(mass, names, `${PATH}.masses.${atom}`));
  if (masses.every((mass, atom) => Math.abs(mass - geometry.masses[atom]) <= 1e-12 * mass)) return geometry;
  return centred(
    masses,
    geometry.positions.map((position) => position.map((x, axis) => x + geometry.centre[axis])),
  );
}

export function readModes(vectors: number[][], frequencies: Vector, geometry: Geometry): NormalModes {
  const size = 3 * geometry.masses.length;
  const rigid = rigidMotions(geometry);
  if (vectors.length !== frequencies.length || vectors.length > size - rigid.length) {
    throw new InputError(
      `There are ${vectors.length} vectors for ${frequencies.length} frequencies, and the atoms have ${size - rigid.length} modes.`,
      `${PATH}.vectors`,
    );
  }
  vectors.forEach((vector, mode) => {
    const fail = (cause: string): never => {
      throw new InputError(`The vector of mode ${mode + 1} ${cause}.`, `${PATH}.vectors.${mode}`);
    };
    if (vector.length !== size) fail(`has ${vector.length} components, not ${size}`);
    for (let other = 0; other <= mode; other++) {
      if (Math.abs(dot(vector, vectors[other]) - Number(other === mode)) > ORTHONORMAL)
        fail(
          `is not ${other === mode ? "normalised" : `orthogonal to that of mode ${other + 1}`}; it must be mass-weighted`,
        );
    }
    if (rigid.some((motion) => Math.abs(dot(motion, vector)) > ORTHONORMAL))
      fail(
        'moves or turns the whole molecule. For an isotopologue, give the modes\' own masses as "normalModes.masses"',
      );
  });
  return { geometry, frequencies, vectors };
}

/** From rotational and Coriolis constants, if they are given. */
export function readRotor({ rotationalConstants, zeta, unit, frequencies }: NormalModesSpec): Rotor | undefined {
  if (!rotationalConstants && !zeta) return undefined;
  if (!rotationalConstants || !zeta) throw new InputError('Give both "rotationalConstants" and "zeta".', PATH);
  if (rotationalConstants.some((constant) => !(constant > 0))) {
    throw new InputError(
      "Rotational constants must be positive. A linear molecule, which has only two, must leave them out.",
      `${PATH}.rotationalConstants`,
    );
  }
  const size = unitSize(unit, "energy", `${PATH}.unit`);
  const matrices = AXES.map(() => frequencies.map(() => frequencies.map(() => 0)));
  zeta.forEach(([axis, k, l, value], row) => {
    const matrix = matrices[AXIS_NAMES.indexOf(axis)];
    if (k === l || Math.max(k, l) > frequencies.length || Math.abs(value) > 1 + ORTHONORMAL || matrix[k - 1][l - 1]) {
      throw new InputError(
        `A Coriolis constant joins two of the ${frequencies.length} modes, stands once, and lies between -1 and 1.`,
        `${PATH}.zeta.${row}`,
      );
    }
    [matrix[k - 1][l - 1], matrix[l - 1][k - 1]] = [value, -value];
  });
  return {
    inertia: AXES.map((a) => AXES.map((b) => (a === b ? 0.5 / (size * rotationalConstants[a]) : 0))),
    zeta: matrices,
  };
}
