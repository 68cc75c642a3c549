// Units, with the constants of the Heidelberg MCTDH package (CODATA 2006), so that its users' phases carry over.

export type Dimension = "energy" | "time" | "length" | "mass" | "angle" | "inverse length" | "dipole";

const HARTREE_IN_EV = 27.21138386;
export const HARTREE_IN_WAVENUMBERS = 219474.63137;
export const FEMTOSECOND = 41.34137333656;
export const BOHR_IN_ANGSTROM = 0.52917720859;
export const DALTON = 1822.88848325;
export const HARTREE_IN_KELVIN = 315774.65;

/** x of a unit is x * times / over in atomic units. */
export interface Unit {
  times: number;
  over: number;
  dimension?: Dimension;
}

const unit = (dimension: Dimension | undefined, times: number, over = 1): Unit => ({ dimension, times, over });

export const UNITS: ReadonlyMap<string, Unit> = new Map([
  ["au", unit(undefined, 1)],
  ["hartree", unit("energy", 1)],
  ["eV", unit("energy", 1, HARTREE_IN_EV)],
  ["meV", unit("energy", 1, 27211.38386)],
  ["cm-1", unit("energy", 1, HARTREE_IN_WAVENUMBERS)],
  ["kcal/mol", unit("energy", 1, 627.509469)],
  ["kJ/mol", unit("energy", 1, 2625.49962)],
  ["aJ", unit("energy", 1, 4.35974394)],
  ["kelvin", unit("energy", 1, HARTREE_IN_KELVIN)],
  ["fs", unit("time", FEMTOSECOND)],
  ["ps", unit("time", 41341.37333656)],
  ["bohr", unit("length", 1)],
  ["angstrom", unit("length", 1, BOHR_IN_ANGSTROM)],
  ["pm", unit("length", 1, 52.917720859)],
  ["nm", unit("length", 1, 0.052917720859)],
  ["angstrom-1", unit("inverse length", BOHR_IN_ANGSTROM)],
  ["amu", unit("mass", DALTON)],
  ["deg", unit("angle", Math.PI, 180)],
  ["rad", unit("angle", 1)],
  ["debye", unit("dipole", 0.39343027)],
]);

const BY_LOWER_CASE = new Map([...UNITS].map(([name, value]) => [name.toLowerCase(), value]));

/** Case is ignored, except that MeV is not meV. */
export function findUnit(name: string): Unit | undefined {
  return name === "MeV" ? undefined : BY_LOWER_CASE.get(name.toLowerCase());
}

/** In atomic units. */
export const LIGHT_SPEED = 137.035999679;
/** A cross section that is integrated over energy, from atomic units to cm/molecule. */
export const LINE_INTENSITY = 1e-16 * BOHR_IN_ANGSTROM * BOHR_IN_ANGSTROM * HARTREE_IN_WAVENUMBERS;
/** A rate, from atomic units to 1/s. */
export const UNIT_OF_RATE = 1e15 * FEMTOSECOND;
