// Second-order vibrational perturbation theory, with Fermi and Darling-Dennison resonances diagonalised. It sees the
// Hamiltonian to degree four about its minimum, and no basis. It fails for floppy motions and for more than one well.

import { type Formula, hasRealConstants } from "../../model/formula.ts";
import type { Model } from "../../model/model.ts";
import { AXIS_NAMES } from "../../model/molecule/geometry.ts";
import type { Findings, Level } from "../../model/result.ts";
import type { Space } from "../../model/space.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import type { Method } from "../method.ts";
import { configurationLabel, mixtureLabel } from "../vibrations/labels.ts";
import { Effective, effectiveBytes } from "./effective.ts";
import { errorEstimator } from "./error.ts";
import { findHarmonic } from "./harmonic.ts";
import { transitionMoments } from "./intensities.ts";
import { Ladder, quantaOf, type State } from "./ladder.ts";
import { type Eigenstate, PolyadSearch, solvePolyad } from "./polyads.ts";
import { type Criteria, type Fermi, findFermi, type Shell, shellsOf } from "./resonances.ts";
import { lowestMultiplets, withPartners } from "./states.ts";

const MOST_LISTED = 12;
/** A level whose estimated error is this share of its excitation energy is not to be trusted. */
const DOUBTFUL = 0.15;

const labelOf = (state: State, space: Space): string =>
  configurationLabel(
    space,
    space.modes.map((_, mode) => quantaOf(state, mode)),
  );

function readCriteria({ job, space: { names } }: Model): Criteria {
  return {
    treated: job.vpt2?.resonances !== "none",
    window: names.positive(job.vpt2?.window ?? "200 cm-1", "vpt2.window", ["energy"]),
    threshold: names.positive(job.vpt2?.threshold ?? "1 cm-1", "vpt2.threshold", ["energy"]),
  };
}

function describeFermi(resonances: readonly Fermi[], shells: readonly Shell[], space: Space): string {
  const label = (excited: State): string =>
    labelOf(
      excited.map((shell) => shells[shell].modes[0]).sort((a, b) => a - b),
      space,
    );
  const listed = resonances.slice(0, MOST_LISTED).map(({ single, pair }) => `${label([single])} with ${label(pair)}`);
  const more = resonances.length > MOST_LISTED ? `; and ${resonances.length - MOST_LISTED} more` : "";
  return `${listed.join("; ")}${more}`;
}

/** Yields the fraction that is done. */
function* solve(model: Model, count: number): Generator<number, Findings> {
  const { job, space } = model;
  const names = space.modes.map(({ name }) => name);
  const criteria = readCriteria(model);
  const { frequencies, purity, expand } = findHarmonic(model);
  const { terms, cut } = expand(model.hamiltonian, 4);
  const hamiltonian = new Ladder(terms, names.length);
  const shells = shellsOf(frequencies);
  const resonances = findFermi(hamiltonian, shells, criteria, names);
  const effective = new Effective(hamiltonian, frequencies, shells, resonances);
  yield 0.2;
  const quanta = job.vpt2?.quanta ?? Infinity;
  const multiplets = withPartners(lowestMultiplets(shells, count, quanta), shells, resonances);
  // Most computed fields lack quartic terms of four modes. Without those, which nearly cancel the cubic part of a
  // coupling of four modes, such couplings would be far too large.
  const complete = terms.some(({ variables }) => new Set(variables).size === 4 && variables[3] < names.length);
  const search = new PolyadSearch(effective, shells, multiplets, criteria.treated ? 3 + Number(complete) : 0);
  for (let multiplet = 0; multiplet < multiplets.length; multiplet++) {
    search.couple(multiplet);
    yield 0.2 + (0.4 * multiplet) / multiplets.length;
  }
  const coupled = search.coupled();
  const moments = AXIS_NAMES.flatMap((axis) => {
    const component = job.dipole?.[axis];
    if (component === undefined) return [];
    const dipole = new Ladder(expand(space.operator(component, `dipole.${axis}`), 3).terms, names.length);
    return [transitionMoments(effective, dipole, coupled)];
  });
  const errorOf = errorEstimator(effective);
  const polyads = search.polyads();
  const eigenstates: Eigenstate[] = [];
  for (const [done, polyad] of polyads.entries()) {
    const amplitudes = moments.map((moment) => polyad.states.map(moment));
    eigenstates.push(...solvePolyad(polyad, amplitudes, [polyad.states.map(errorOf)]));
    yield 0.6 + (0.4 * done) / polyads.length;
  }
  const ground = effective.energy([]);
  const listed = eigenstates.filter(({ leading }) => leading.length <= quanta);
  const sunken = listed.filter(({ leading, energy }) => leading.length > 0 && energy <= ground);
  const levels = listed
    .filter((eigenstate) => !sunken.includes(eigenstate))
    .sort((a, b) => a.energy - b.energy)
    .slice(0, count)
    .map(({ energy, leading, weight, second, sums }) => ({
      energy,
      label: mixtureLabel(
        { label: labelOf(leading, space), weight },
        second && { label: labelOf(second.state, space), weight: second.weight },
      ),
      J: 0,
      error: sums[moments.length],
      ...(moments.length > 0 && { intensity: sums.slice(0, -1).reduce((sum, moment) => sum + moment * moment, 0) }),
    })) satisfies Level[];
  const estimate = levels.reduce((most, { error }) => Math.max(most, error), 0);
  const doubtful = levels.filter(
    ({ energy, error, label }) => label !== "ground" && error - errorOf([]) > DOUBTFUL * (energy - ground),
  );
  const untreated = criteria.treated ? [] : findFermi(hamiltonian, shells, { ...criteria, treated: true }, names);
  const warnings = [
    estimate > 0 &&
      "VPT2 cannot be converged. Its errors are estimates of the distance to this Hamiltonian's exact levels, from the size of the second order, and no bounds.",
    cut && "Terms beyond degree four do not enter VPT2 or its error.",
    resonances.length > 0 && `Fermi resonances were diagonalised: ${describeFermi(resonances, shells, space)}.`,
    untreated.length > 0 && `Fermi resonances were not treated: ${describeFermi(untreated, shells, space)}.`,
    doubtful.length > 0 &&
      `Perturbation theory is unreliable for ${doubtful.length} of the levels, first for ${doubtful[0].label}: the anharmonicity is too large.`,
    sunken.length > 0 &&
      `Perturbation theory puts ${labelOf(sunken[0].leading, space)} below the ground state; ${sunken.length} such levels are left out.`,
    purity < 0.5 && "The job's modes are far from normal modes; a label names the normal mode that resembles one most.",
    quanta < Infinity && `Only levels of up to ${quanta} quanta are listed.`,
  ].filter((warning) => typeof warning === "string");
  return { levels, error: { estimate, kind: "perturbation" }, warnings };
}

function isAnalytic(formula: Formula | undefined, seen = new Set<Formula>()): boolean {
  if (!formula || !("operands" in formula) || seen.has(formula)) return true;
  seen.add(formula);
  return (
    formula.kind !== "curve" && formula.kind !== "external" && formula.operands.every((part) => isAnalytic(part, seen))
  );
}

export const vpt2: Method = {
  refuses({ task, space, hamiltonian }) {
    if (task.kind !== "levels") return `${task.kind}; it finds levels`;
    if (space.electronic !== undefined) return "treat several electronic states";
    const atoms = [...new Set(hamiltonian.flatMap(({ factors }) => factors))].flatMap((factor) => factor.atoms);
    const formulas = [
      ...atoms.map((atom) => (atom.kind === "function" ? atom.base : undefined)),
      ...hamiltonian.map((term) => term.potential),
    ];
    if (atoms.some((atom) => atom.kind === "table") || !formulas.every((formula) => isAnalytic(formula)))
      return "expand a table or a function of the program; it needs formulas";
    if (space.modes.some(({ basis }) => basis.kind === "legendre")) return "treat a rotor; it needs a harmonic minimum";
    if (hamiltonian.some(({ coefficient }) => coefficient.im !== 0) || !formulas.every(hasRealConstants))
      return "treat a complex Hamiltonian";
    return undefined;
  },
  takesPotentials: () => true,
  memory: ({ space }) => effectiveBytes(space.modes.length),
  start(model) {
    function* pieces(): Pieces<Solved> {
      return { findings: yield* solve(model, model.task.kind === "levels" ? model.task.count : 1) };
    }
    return new PiecewiseSolver(pieces());
  },
};
