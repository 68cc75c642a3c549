// Turns a job's `molecule` into modes, a Hamiltonian and dipole operators, which every method can treat.

import { InputError } from "../errors.ts";
import type { Expression, Job, Quantity } from "../job.ts";
import type { MoleculeSpec } from "../keys/molecule.ts";
import { Names } from "../names.ts";
import type { MoleculeSummary } from "../result.ts";
import { coordinateOperators, expandDipole, expandScalar } from "./expansion.ts";
import { AXIS_NAMES, eigen, inertiaOf } from "./geometry.ts";
import { type Molecule, readMolecule } from "./molecule.ts";
import { degreeOf, printPolynomial } from "./polynomial.ts";
import { modeNames } from "./surface.ts";
import { type WatsonTerms, watsonTerms } from "./watson.ts";

export interface Elaborated {
  /** Without the key `molecule`. */
  job: Job;
  summary: MoleculeSummary;
  molecule: Molecule;
  spec: MoleculeSpec;
  /** In the job's names, as a function of the normal coordinates. */
  potential: Pick<Potential, "terms" | "description">;
  watsonTerms: WatsonTerms;
  /** Whether the job has modes, states or terms beside the molecule's. */
  extended: boolean;
}

interface Potential {
  terms: string[];
  operators?: Record<string, Expression>;
  description: string;
  /** The degree, for the dipole to follow. */
  order: number;
}

/** Methods that need no series of the potential. */
const CURVILINEAR = ["radau", "jacobi", "jacobi-wilson"];
const DEFAULT_ORDER = 6;
const MOST_ORDER = 40;
/** In dimensionless normal coordinates: a seventh of the spread of a ground state. */
const NOTABLE_SHIFT = 0.1;
/** The default cap of an unexpanded potential, in quanta of the fastest mode. */
const CEILING_QUANTA = 25;

function readChoice(choice: boolean | Quantity | undefined, names: Names, path: string): boolean | undefined {
  if (choice === undefined || typeof choice === "boolean") return choice;
  const value = names.real(choice, path, []);
  if (value !== 0 && value !== 1) throw new InputError(`This must be true or false, or 1 or 0, not ${value}.`, path);
  return value === 1;
}

function readOrder(order: Quantity, least: number, names: Names, path: string): number {
  const value = names.whole(order, path, least);
  if (value > MOST_ORDER) throw new InputError(`A degree of ${value} is more than the limit of ${MOST_ORDER}.`, path);
  return value;
}

function readWatsonTerms(spec: MoleculeSpec, { rotor, linear, frequencies }: Molecule, names: Names): WatsonTerms {
  const [coriolis, watson] = (["coriolis", "watson"] as const).map((key) => {
    const path = `molecule.${key}`;
    const wanted = readChoice(spec[key], names, path) ?? rotor !== undefined;
    if (wanted && linear) {
      const remedy = spec[key] === key ? "--set coriolis=0 --set watson=0" : '"coriolis: false" and "watson: false"';
      throw new InputError(
        `The molecule is linear, and the Watson Hamiltonian is singular for linear molecules. Leave out its rotational terms with ${remedy}.`,
        path,
      );
    }
    if (wanted && !rotor)
      throw new InputError(
        'This term needs the atoms and the modes\' "vectors", or "rotationalConstants" and "zeta".',
        path,
      );
    return wanted;
  });
  const inertiaOrder = readOrder(spec.inertiaOrder ?? 0, 0, names, "molecule.inertiaOrder");
  if (inertiaOrder > 0 && (coriolis || watson) && !rotor?.inertiaDerivatives)
    throw new InputError("A varying inertia needs the vectors of the normal modes.", "molecule.inertiaOrder");
  const kineticModes = names.whole(spec.kineticModes ?? Math.max(2, frequencies.length), "molecule.kineticModes", 2);
  return { coriolis, watson, inertiaOrder, kineticModes };
}

function unexpanded(spec: MoleculeSpec, molecule: Molecule, names: Names): Potential {
  const { potential, frequencies, parent } = molecule;
  if (parent)
    throw new InputError(
      "An isotopologue of a force field in normal coordinates needs a whole number here.",
      "molecule.order",
    );
  const floor = expandScalar(molecule, potential, 0)[0]?.coefficient ?? 0;
  const ceiling = names.positive(spec.ceiling ?? CEILING_QUANTA * Math.max(...frequencies), "molecule.ceiling", [
    "energy",
  ]);
  return {
    terms: [`min(potential, ${floor + ceiling})`],
    operators: { ...coordinateOperators(molecule), potential: potential.expression() },
    description: `the unexpanded potential, capped ${ceiling.toPrecision(3)} hartree above its minimum`,
    order: DEFAULT_ORDER,
  };
}

function readPotential(spec: MoleculeSpec, molecule: Molecule, names: Names): Potential {
  if (spec.order === "exact") return unexpanded(spec, molecule, names);
  if (spec.ceiling !== undefined)
    throw new InputError('Only a potential of "order: exact" is capped.', "molecule.ceiling");
  const { potential, frequencies } = molecule;
  const own = potential.degree <= MOST_ORDER ? Math.max(2, potential.degree) : DEFAULT_ORDER;
  if (spec.order === undefined && own < potential.degree) {
    molecule.remarks.push(
      `The potential's series was cut at degree ${own}, which can move the stretches of hydrogen by tens of cm-1. No error estimate covers that: choose an "order", and compare.`,
    );
  }
  const order = readOrder(spec.order ?? own, 2, names, "molecule.order");
  const polynomial = expandScalar(molecule, potential, order);
  const curved = polynomial.filter(
    ({ variables: q, coefficient }) => q.length === 2 && q[0] === q[1] && coefficient > 0,
  );
  const flat = frequencies.findIndex((_, mode) => !curved.some(({ variables }) => variables[0] === mode));
  if (flat >= 0) {
    throw new InputError(
      `The potential has no positive term in q${flat + 1}^2. It must hold its harmonic terms, and have a minimum.`,
      potential.path,
    );
  }
  for (const { coefficient, variables } of curved) {
    const ratio = (2 * coefficient) / frequencies[variables[0]];
    if (ratio > 0.6 && ratio < 1.7) continue;
    molecule.remarks.push(
      `The term in q${variables[0] + 1}^2 is ${ratio.toPrecision(3)} times half the frequency. Check its unit and its factorial.`,
    );
  }
  const description = `the potential to degree ${Math.min(order, degreeOf(polynomial))}`;
  return { terms: printPolynomial(polynomial, modeNames(frequencies.length)), description, order };
}

/** A geometry that the job states with its modes is taken as it is, so it may lie on a slope. */
function checkStationary(job: Job, molecule: Molecule): void {
  const { potential, frequencies, remarks } = molecule;
  for (const { coefficient, variables } of expandScalar(molecule, potential, 1)) {
    const [mode] = variables;
    const shift = variables.length === 1 ? -coefficient / frequencies[mode] : 0;
    if (Math.abs(shift) < NOTABLE_SHIFT) continue;
    const reason = `The geometry is no minimum of the potential, which falls until q${mode + 1} is about ${shift.toPrecision(2)}.`;
    if (job.rotation)
      throw new InputError(`${reason} Rotation needs the atoms and the modes of the minimum.`, potential.path);
    remarks.push(reason);
  }
}

function summarise(molecule: Molecule, potential: Potential, wanted: WatsonTerms): MoleculeSummary {
  const { frequencies, rotor, geometry, linear } = molecule;
  const titles = { coriolis: "the Coriolis (vibrational angular momentum) term", watson: "the Watson term" };
  const keys = ["coriolis", "watson"] as const;
  const [included, omitted] = [true, false].map((value) => keys.filter((key) => wanted[key] === value));
  const sentences = [`Included: ${[potential.description, ...included.map((key) => titles[key])].join(", ")}.`];
  if (omitted.length > 0) sentences.push(`Left out: ${omitted.map((key) => titles[key]).join(", ")}.`);
  if (included.length > 0) {
    const inertia =
      wanted.inertiaOrder === 0 ? "is that of the equilibrium" : `is expanded to degree ${wanted.inertiaOrder}`;
    const coupling =
      wanted.kineticModes < frequencies.length ? `, and a term couples up to ${wanted.kineticModes} modes` : "";
    sentences.push(`The inverse inertia ${inertia}${coupling}.`);
  }
  const inertia = rotor?.inertia ?? (geometry && inertiaOf(geometry));
  const moments = inertia && eigen(inertia).values.slice(linear ? 1 : 0);
  return {
    terms: ["potential", ...included],
    description: sentences.join(" "),
    frequencies: [...frequencies],
    ...(moments && { rotationalConstants: moments.map((moment) => 0.5 / moment) }),
    ...(geometry && { masses: [...geometry.masses] }),
  };
}

/** The job must have passed `validateJob`. Beside `molecule`, its `modes` set bases, and its `hamiltonian` is added. */
export function elaborate({ molecule: given, ...job }: Job): Elaborated {
  if (!given) throw new InputError('"molecule" is missing.', "molecule");
  const isCurvilinear = job.polyspherical !== undefined || CURVILINEAR.includes(job.method ?? "");
  const spec = isCurvilinear && !given.normalModes ? { ...given, order: given.order ?? "exact" } : given;
  const names = new Names({ parameters: job.parameters });
  const molecule = readMolecule({ ...job, molecule: spec }, spec, names);
  const { frequencies, rotor } = molecule;
  if (job.rotation && molecule.linear)
    throw new InputError("The molecule is linear, and rotation is treated for nonlinear molecules only.", "rotation");
  const modes = modeNames(frequencies.length);
  const wanted = readWatsonTerms(spec, molecule, names);
  const potential = readPotential(spec, molecule, names);
  if (spec.normalModes) checkStationary(job, molecule);
  const operators = { ...potential.operators };
  let dipole = job.dipole;
  if (spec.dipole) {
    if (dipole) throw new InputError('Give the dipole once: here, or in "molecule".', "dipole");
    const degrees = molecule.dipole.map((surface) => surface?.degree ?? 0).filter((degree) => degree <= MOST_ORDER);
    const order = molecule.parent ? Math.max(3, ...degrees) : Math.max(potential.order, ...degrees);
    expandDipole(molecule, order, spec.charge ?? 0).forEach((component, axis) => {
      operators[`dipole_${AXIS_NAMES[axis]}`] = [0, ...printPolynomial(component, modes)];
    });
    dipole = { x: "dipole_x", y: "dipole_y", z: "dipole_z" };
  }
  const twice = Object.keys(job.operators ?? {}).find((name) => Object.hasOwn(operators, name));
  if (twice) throw new InputError(`The molecule defines "${twice}"; choose another name.`, `operators.${twice}`);
  const stray = Object.keys(job.modes ?? {}).find((name) => /^q\d+$/.test(name) && !modes.includes(name));
  if (stray) throw new InputError(`The molecule's modes are q1 to q${modes.length}.`, `modes.${stray}`);
  const hamiltonian = [
    // First, so that an error in one of these terms is still traced to its line.
    ...[job.hamiltonian ?? []].flat(),
    ...frequencies.map((frequency, mode) => `${-frequency / 2}*d2(${modes[mode]})`),
    ...potential.terms,
    ...(rotor && (wanted.coriolis || wanted.watson) ? watsonTerms(rotor, frequencies, modes, wanted) : []),
  ];
  return {
    job: {
      ...job,
      modes: { ...Object.fromEntries(modes.map((name) => [name, { basis: "oscillator" as const }])), ...job.modes },
      operators: { ...job.operators, ...operators },
      hamiltonian,
      ...(dipole && { dipole }),
      remarks: [...(job.remarks ?? []), ...molecule.remarks],
    },
    summary: summarise(molecule, potential, wanted),
    molecule,
    spec,
    potential,
    watsonTerms: wanted,
    extended:
      job.hamiltonian !== undefined ||
      job.states !== undefined ||
      Object.keys(job.modes ?? {}).some((name) => !modes.includes(name)),
  };
}
