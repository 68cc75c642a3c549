// From the samples of a pass to its frames and findings.

import { scope } from "../../../bindings/memory.ts";
import { densityAxes, modesOfDensities } from "../../analysis/densities.ts";
import { potentialCut } from "../../analysis/potential-cut.ts";
import type { MetrologyReport, ParticlesReport, Remnant } from "../../model/keys/particles.ts";
import { sum } from "../../model/lists.ts";
import type { Density, Findings, Frame, Snapshot } from "../../model/result.ts";
import type { Share } from "./dynamics.ts";
import { estimateOf } from "./estimate.ts";
import { weightsOf } from "./force.ts";
import { profileOf } from "./guide.ts";
import type { Plan } from "./plan.ts";
import { naturalOrbitals } from "./rows.ts";
import { countsOf, type Moment, marginal, reducedOf, type Sample } from "./sample.ts";
import type { System } from "./system.ts";

/** What is less likely is lost in the errors of the steps, and has no state worth telling. */
const LEAST_REMNANT = 1e-9;
const LEAST_OCCUPATION = 1e-6;
const MOST_NATURAL_ORBITALS = 32;
/** Where the densities' product is a smaller part of its peak, their quotient is noise. */
const LEAST_PRODUCT = 1e-12;
/** Radians between the two states of a central difference, beyond which it is not a derivative. */
const WIDEST_ANGLE = 0.1;

const axesOf = ({ space, species }: System, modes: readonly number[]): Omit<Density, "values"> => ({
  ...densityAxes(space, modes),
  species: species.map(({ name }) => name),
});

/** Such as "2 left", or "1 a, 0 b". */
function sectorName({ species }: System, particles: readonly number[]): string {
  return particles.map((count, index) => `${count} ${species.length > 1 ? species[index].name : "left"}`).join(", ");
}

function snapshotsOf({ model, system }: Plan, time: number, profiles: readonly number[][], first: boolean): Snapshot[] {
  const { space, species, clocks } = system;
  const through = space.modes.map((_, mode) => {
    const weights = marginal(space.sizes, profiles[0], [mode]);
    return weights.indexOf(Math.max(...weights));
  });
  return modesOfDensities(space, model.watch, "watch").map((modes) => ({
    ...axesOf(system, modes),
    values: profiles.map((profile) => [marginal(space.sizes, profile, modes)]),
    ...((first || clocks.length > 0) && {
      potential: species.flatMap(({ hamiltonian }) =>
        potentialCut({ ...model, hamiltonian: hamiltonian.terms }, modes, through, time),
      ),
    }),
  }));
}

export function frameOf(plan: Plan, pass: number, samples: readonly Sample[], profiles: readonly number[][]): Frame {
  const { time, norm, energy, populations, sectors, expectations, autocorrelation } = samples[samples.length - 1];
  const points = autocorrelation ? [autocorrelation] : [];
  return {
    pass,
    time,
    norm,
    energy,
    populations,
    states: sectors.map((particles) => sectorName(plan.system, particles)),
    expectations,
    autocorrelation: {
      time: points.map(() => time - samples[0].time),
      re: points.map(({ re }) => re),
      im: points.map(({ im }) => im),
    },
    ...(plan.model.watch && { densities: snapshotsOf(plan, time, profiles, samples.length === 1) }),
  };
}

function remnantOf({ particles, probability, energy, square, species }: Share): Remnant {
  const naturals = species.map(({ density, orbitals }) => {
    const natural = naturalOrbitals(density, orbitals);
    return natural.occupations.slice(0, MOST_NATURAL_ORBITALS).flatMap((weight, index) => {
      if (weight < LEAST_OCCUPATION * probability) return [];
      const row = natural.orbitals.slice(0, index, 1).withPlanes(2);
      return { occupation: weight / probability, re: Array.from(row.re), im: Array.from(row.im) };
    });
  });
  const purity = square / (probability * probability);
  return { particles, probability, energy: energy / probability, purity, naturalOrbitals: naturals };
}

function pairsOf(
  { space, species, points }: System,
  { runs, states }: Moment,
  shares: Share[],
): ParticlesReport["pairs"] {
  const weights = Array.from(weightsOf(space).re);
  const profiles = reducedOf(shares).map(({ density, orbitals }) => Array.from(profileOf(density, orbitals).re));
  return species.flatMap((first, a) =>
    species.slice(a).map((second, offset) => {
      const [left, right] = [profiles[a], profiles[a + offset]];
      const pairs = runs[0].pairs(states[0], a, a + offset).re.slice();
      const least = LEAST_PRODUCT * left.reduce((x, y) => Math.max(x, y)) * right.reduce((x, y) => Math.max(x, y));
      const table = (over: (x: number, y: number) => number): number[][] =>
        weights.map((_, x) => weights.map((_, y) => Math.max(0, pairs[x * points + y]) / over(x, y)));
      return {
        species: [first.name, second.name],
        density: table((x, y) => weights[x] * weights[y]),
        correlation: table((x, y) => (left[x] * right[y] > least ? left[x] * right[y] : Infinity)),
      };
    }),
  );
}

function metrologyOf(plan: Plan, samples: readonly Sample[], { runs, states }: Moment): [MetrologyReport, string[]] {
  const { parameter, region, estimation, system } = plan;
  const report: MetrologyReport = parameter ? { parameter: parameter.name, value: parameter.value } : {};
  const warnings: string[] = [];
  for (const key of ["quantumFisher", "classicalFisher"] as const) {
    if (samples[0][key] !== undefined) report[key] = samples.map((sample) => sample[key] ?? 0);
  }
  if (region) report.counts = samples.map(({ counts = [] }) => counts);
  const information = (report.quantumFisher ?? report.classicalFisher ?? []).reduce((a, b) => Math.max(a, b), 0);
  if (parameter && Math.sqrt(information) * parameter.step > WIDEST_ANGLE)
    warnings.push(
      `The state changes much within the step ${parameter.step} of ${parameter.name}. Give a smaller "step".`,
    );
  if (parameter && system.absorbs)
    warnings.push("With absorbers the state is mixed, and its quantum Fisher information is not computed.");
  if (!estimation) return [report, warnings];
  const counts = estimation.values.map((_, index) => countsOf(plan, runs[index + 3], states[index + 3]));
  const found = estimateOf(estimation, counts, samples[samples.length - 1].counts ?? []);
  return [{ ...report, estimate: found.estimate }, [...warnings, ...found.warnings]];
}

function seriesOf(samples: readonly Sample[]): Omit<Findings, "warnings"> {
  const [first] = samples;
  const correlations = samples.flatMap(({ autocorrelation }) => autocorrelation ?? []);
  return {
    time: samples.map(({ time }) => time),
    norm: samples.map(({ norm }) => norm),
    energy: samples.map(({ energy }) => energy),
    populations: first.populations.map((_, index) => samples.map(({ populations }) => populations[index])),
    ...(first.autocorrelation && {
      autocorrelation: {
        time: samples.map(({ time }) => time - first.time),
        re: correlations.map(({ re }) => re),
        im: correlations.map(({ im }) => im),
      },
    }),
  };
}

/** `last` is the moment of the last sample. */
export function findingsOf(plan: Plan, samples: readonly Sample[], last: Moment, particles: ParticlesReport): Findings {
  const { system, densities } = plan;
  const { space, species, spec, task } = system;
  return scope(() => {
    const shares = last.runs[0].shares(last.time, last.states[0]);
    const [metrology, warnings] = spec.metrology ? metrologyOf(plan, samples, last) : [undefined, []];
    const expectations = Object.keys(samples[0].expectations).map((name) => {
      const values = samples.map((sample) => sample.expectations[name]);
      return [name, { re: values.map(({ re }) => re), im: values.map(({ im }) => im) }] as const;
    });
    const remaining = shares.filter((share) => share.probability > LEAST_REMNANT && sum(share.particles) > 0);
    return {
      ...(task.kind === "propagate" && {
        ...seriesOf(samples),
        states: shares.map((own) => sectorName(system, own.particles)),
      }),
      ...(expectations.length > 0 && { expectations: Object.fromEntries(expectations) }),
      naturalPopulations: species.map(({ name }, index) => ({
        modes: space.modes.map((mode) => mode.name),
        species: name,
        values: samples.map(({ occupations }) => occupations[index]),
      })),
      ...(densities.length > 0 && {
        densities: densities.map((modes, list) => ({
          ...axesOf(system, modes),
          values: species.map((_, index) => samples.map((sample) => sample.densities[list][index])),
        })),
      }),
      particles: {
        ...particles,
        ...((spec.record?.includes("pairs") || shares.length > 1) && {
          grid: densityAxes(space, [...space.modes.keys()]),
        }),
        ...(spec.record?.includes("pairs") && { pairs: pairsOf(system, last, shares) }),
        ...(shares.length > 1 && { remnants: remaining.map(remnantOf) }),
      },
      ...(metrology && { metrology }),
      warnings,
    };
  });
}
