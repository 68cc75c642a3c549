// The state at the start: given orbitals and occupations, a ground state, and particles created on top of either.

import { complex, magnitude } from "../../../bindings/complex.ts";
import { countConfigurations, embedded, Holes, Raising, type Shell } from "../../../bindings/fock.ts";
import { hermitianEigen, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { outerProduct } from "../../model/diagonal.ts";
import { InputError } from "../../model/errors.ts";
import type { Orbital, SpeciesStart } from "../../model/keys/particles.ts";
import { sum } from "../../model/lists.ts";
import { buildStart } from "../../model/start.ts";
import { overlaps } from "../eigen/davidson.ts";
import { filledUp, type Guide } from "./guide.ts";
import { OneBody } from "./one-body.ts";
import { adjoint, newDirection } from "./rows.ts";
import type { State } from "./sectors.ts";
import type { Species, System } from "./system.ts";

/** An orbital with less than this outside the earlier ones adds no direction to them. */
const DEPENDENT = 1e-7;

const addedTo = ({ spec }: Species): number => spec.added?.length ?? 0;

/** The fewest orbitals that hold a species' start. */
export function leastOrbitals(species: Species): number {
  const rest = species.particles - addedTo(species);
  return addedTo(species) + (species.spec.start?.orbitals.length ?? (species.fermions ? rest : Math.min(1, rest)));
}

/** The particles that start in their ground state. A species with none has one orbital, which stays empty. */
export function relaxedShells({ species }: System, shells: readonly Shell[]): Shell[] {
  return species.map((own, index) => {
    const particles = own.spec.start ? 0 : own.particles - addedTo(own);
    return { fermions: own.fermions, particles, orbitals: particles > 0 ? shells[index].orbitals - addedTo(own) : 1 };
  });
}

function orbitalOf({ space, points }: System, spec: Orbital, path: string): Tensor {
  const several = typeof spec === "object" && "modes" in spec;
  if (!several && space.modes.length > 1)
    throw new InputError("With several modes, write an orbital as { modes: { x: ..., y: ... } }.", path);
  const [{ functions }] = buildStart(space, several ? spec : { modes: { [space.modes[0].name]: spec } }, false, path);
  return outerProduct(functions).reshape(1, points).withPlanes(2);
}

const withRow = (rows: Tensor | undefined, row: Tensor): Tensor => (rows ? Tensor.join(0, [rows, row]) : row);

/** The eigenfunctions of an operator among the rows, each real and positive where it is largest. */
function localised(rows: Tensor, operator: OneBody, path: string): Tensor {
  const matrix = overlaps(rows, operator.apply(rows, 0));
  if (adjoint(matrix).add(matrix, -1).largest() > 1e-9 * matrix.largest())
    throw new InputError("The operator that localises the orbitals must be Hermitian.", path);
  const mixed = multiply(hermitianEigen(matrix).vectors, rows, "transposed");
  const phased = Array.from({ length: rows.shape[0] }, (_, index) => {
    const row = mixed.slice(0, index, 1);
    const weights = row.weights(1);
    const peak = row.at(weights.indexOf(weights.reduce((a, b) => Math.max(a, b))));
    return row.scale(peak.re / magnitude(peak), -peak.im / magnitude(peak));
  });
  return Tensor.join(0, phased);
}

function givenOrbitals(system: System, { orbitals, localise, coherent }: SpeciesStart, path: string): Tensor {
  const { space } = system;
  let rows = orbitals.reduce<Tensor | undefined>((earlier, spec, index) => {
    const where = `${path}.orbitals.${index}`;
    const row = newDirection(orbitalOf(system, spec, where), earlier, DEPENDENT);
    if (!row) throw new InputError("This orbital is a combination of those before it.", where);
    return withRow(earlier, row);
  }, undefined);
  if (!rows) throw new InputError("A start needs at least one orbital.", `${path}.orbitals`);
  if (localise !== undefined) {
    const where = `${path}.localise`;
    rows = localised(rows, new OneBody(space, space.operator(localise, where)), where);
  }
  if (!coherent) return rows;
  if (coherent.length !== orbitals.length)
    throw new InputError(`Give ${orbitals.length} weights, one for each orbital.`, `${path}.coherent`);
  const weights = coherent.map((weight, index) => space.names.complex(weight, `${path}.coherent.${index}`));
  const [re, im] = [weights.map((weight) => weight.re), weights.map((weight) => weight.im)];
  let mixing = newDirection(Tensor.from([1, weights.length], re, im), undefined, 0);
  if (!mixing) throw new InputError("The weights are all zero.", `${path}.coherent`);
  // The condensate's orbital comes first, and the others complete the same space.
  const sizes = weights.map(magnitude);
  for (const index of [...sizes.keys()].toSpliced(sizes.indexOf(Math.max(...sizes)), 1)) {
    const unit = Tensor.identity(sizes.length).slice(0, index, 1);
    mixing = withRow(mixing, newDirection(unit, mixing, 0) as Tensor);
  }
  return multiply(mixing, rows);
}

/** As a column. */
function givenAmplitudes({ space: { names } }: System, start: SpeciesStart, shell: Shell, path: string): Tensor {
  const { particles, orbitals, fermions } = shell;
  if ([start.occupations, start.sum, start.coherent].filter(Boolean).length > 1)
    throw new InputError('Give only one of "occupations", "sum" and "coherent".', path);
  if (fermions && start.coherent) throw new InputError("Fermions cannot share an orbital.", `${path}.coherent`);
  if (fermions && orbitals < particles)
    throw new InputError(
      `${particles} fermions need ${particles} orbitals or more, not ${orbitals}.`,
      `${path}.orbitals`,
    );
  const lowest = start.orbitals.map((_, index) => (fermions ? Number(index < particles) : index ? 0 : particles));
  const state = Tensor.zeros([countConfigurations(shell), 1], 2);
  for (const [index, { weight, occupations }] of (
    start.sum ?? [{ occupations: start.occupations ?? lowest }]
  ).entries()) {
    const member = start.sum ? `${path}.sum.${index}` : path;
    const where = `${member}.occupations`;
    const numbers = occupations.map((number) => names.whole(number, where, 0));
    if (numbers.length !== orbitals || sum(numbers) !== particles)
      throw new InputError(
        `Give ${orbitals} occupations that add up to ${particles}, not ${numbers.join(", ")}.`,
        where,
      );
    if (fermions && Math.max(...numbers) > 1) throw new InputError("Fermions cannot share an orbital.", where);
    const { re, im } = weight === undefined ? complex(1) : names.complex(weight, `${member}.weight`);
    state.add(embedded(Tensor.identity(1), 0, numbers, shell), re, im);
  }
  if (state.largest() === 0) throw new InputError("The initial wave function is zero.", path);
  return state;
}

/** sum_k weights[k] b+_k on a leg, which then has the configurations of `shell`. */
function created(amplitudes: Tensor, leg: number, shell: Shell, weights: Tensor): Tensor {
  const raising = new Raising(shell);
  const holes = new Holes(amplitudes.shape.with(leg, raising.size), [[leg, raising]]);
  const raised = holes.filled(multiply(weights, amplitudes.reshape(1, amplitudes.size)));
  raising.free();
  return raised;
}

/**
 * `ground` has the particles of `relaxedShells`, if there are any. Orbitals that the start leaves empty are the lowest
 * levels of the `guides`.
 */
export function startOf(system: System, shells: readonly Shell[], guides: readonly Guide[], ground?: State): State {
  const relaxed = relaxedShells(system, shells);
  const legs = [1, ...relaxed.map(countConfigurations), 1];
  let amplitudes = (ground?.blocks[0] ?? Tensor.identity(1)).withPlanes(2).reshape(...legs);
  const orbitals = system.species.map((own, species) => {
    const { start, added = [], orthogonalise } = own.spec;
    const leg = species + 1;
    let shell = { ...relaxed[species], particles: own.particles - added.length };
    let rows = relaxed[species].particles > 0 ? ground?.orbitals[species].withPlanes(2) : undefined;
    if (start) {
      rows = givenOrbitals(system, start, `${own.path}.start`);
      shell = { ...shell, orbitals: start.orbitals.length };
      amplitudes = multiplyLeg(givenAmplitudes(system, start, shell, `${own.path}.start`), amplitudes, leg);
    }
    const newcomers = added.map((spec, index) => {
      const orbital = orbitalOf(system, spec, `${own.path}.added.${index}`);
      const outside = newDirection(orbital, rows, DEPENDENT);
      if (outside) rows = withRow(rows, outside);
      return orthogonalise ? (outside ?? orbital.copy().scale(0)) : orbital;
    });
    const all = filledUp(guides[species], rows, shells[species].orbitals).withPlanes(2);
    amplitudes = embedded(amplitudes, leg, shell, { ...shells[species], particles: shell.particles });
    for (const [index, orbital] of newcomers.entries()) {
      const before = amplitudes.norm();
      const raised = { ...shells[species], particles: shell.particles + index + 1 };
      amplitudes = created(amplitudes, leg, raised, overlaps(all, orbital));
      if (!(amplitudes.norm() > DEPENDENT * before))
        throw new InputError("The others leave no room for a particle in this orbital.", `${own.path}.added.${index}`);
    }
    return all;
  });
  return { orbitals, blocks: [amplitudes.scale(1 / amplitudes.norm())] };
}
