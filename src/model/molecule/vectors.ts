// Orthogonal vectors of a molecule: combinations of the atoms' positions whose kinetic energy has no cross terms.

import { InputError } from "../errors.ts";
import type { Cluster, PolysphericalSpec } from "../keys/rotation.ts";
import { sum } from "../lists.ts";
import { columnsOf, cross, dot, type Geometry, type Matrix, times, type Vector } from "./geometry.ts";

export interface OrthogonalVectors {
  name: "Radau" | "Jacobi";
  masses: Vector;
  /** For each vector, the weight of each atom's position. The first lies along z, and the second in the xz plane. */
  weights: Matrix;
}

type Arrow = { mass: number; weights: number[] };

const PATH = "polyspherical.vectors";

/** From the canonical point, which lies between the centre and the others' centre of mass, to each other atom. */
function radau({ masses, positions }: Geometry, given: number | undefined): Arrow[] {
  if ((given ?? 0) > masses.length)
    throw new InputError(`There are only ${masses.length} atoms.`, "polyspherical.centre");
  const distance = (a: Vector, b: Vector): number => Math.sqrt(sum(a.map((x, axis) => (x - b[axis]) * (x - b[axis]))));
  const remoteness = positions.map((own) => sum(positions.map((other) => distance(own, other))));
  const centre = given === undefined ? remoteness.indexOf(Math.min(...remoteness)) : given - 1;
  const share = Math.sqrt(masses[centre] / sum(masses));
  const canonical = masses.map((mass, atom) =>
    atom === centre ? share : ((1 - share) * mass) / (sum(masses) - masses[centre]),
  );
  return masses.flatMap((mass, atom) =>
    atom === centre ? [] : { mass, weights: canonical.map((weight, other) => Number(other === atom) - weight) },
  );
}

/** Each member of a list joins those before it. */
function jacobi(masses: Vector, tree: readonly Cluster[]): Arrow[] {
  const arrows: Arrow[] = [];
  const seen: number[] = [];
  const centreOf = (cluster: Cluster): Arrow => {
    if (typeof cluster === "number") {
      seen.push(cluster);
      return { mass: masses[cluster - 1], weights: masses.map((_, atom) => Number(atom === cluster - 1)) };
    }
    if (cluster.length === 0) throw new InputError("A group of atoms is empty.", PATH);
    return cluster.map(centreOf).reduce((a, b) => {
      const mass = a.mass + b.mass;
      arrows.push({
        mass: (a.mass * b.mass) / mass,
        weights: b.weights.map((weight, atom) => weight - a.weights[atom]),
      });
      return { mass, weights: b.weights.map((weight, atom) => (b.mass * weight + a.mass * a.weights[atom]) / mass) };
    });
  };
  centreOf([...tree]);
  if (seen.length !== masses.length || masses.some((_, atom) => !seen.includes(atom + 1)))
    throw new InputError(`Each of the atoms 1 to ${masses.length} must stand here once.`, PATH);
  return arrows;
}

/** In the order that keeps their angles with the first furthest from 0 and 180 degrees, where the operator is singular. */
export function orthogonalVectors(
  geometry: Geometry,
  { vectors = "radau", centre }: PolysphericalSpec,
): OrthogonalVectors {
  const { masses, positions } = geometry;
  const arrows =
    vectors === "radau"
      ? radau(geometry, centre)
      : jacobi(masses, vectors === "jacobi" ? masses.map((_, atom) => atom + 1) : vectors);
  const reference = times(
    arrows.map(({ weights }) => weights),
    positions,
  );
  const scale = Math.max(...columnsOf(positions).flat().map(Math.abs));
  if (reference.some((vector) => dot(vector, vector) < 1e-4 * scale * scale))
    throw new InputError("One of these vectors has no length at equilibrium. Choose others.", PATH);
  const sine = (a: number, b: number): number =>
    dot(cross(reference[a], reference[b]), cross(reference[a], reference[b])) /
    (dot(reference[a], reference[a]) * dot(reference[b], reference[b]));
  const all = [...arrows.keys()];
  const inertia = (at: number): number => arrows[at].mass * dot(reference[at], reference[at]);
  const worst = (z: number): number => Math.min(...all.filter((other) => other !== z).map((other) => sine(z, other)));
  // Among good choices, the heaviest vector makes the steadiest axis.
  const merit = (z: number): number =>
    Math.min(worst(z), 0.3) * (1 + (1e-3 * inertia(z)) / Math.max(...all.map(inertia)));
  const z = all.reduce((best, next) => (merit(next) > merit(best) * (1 + 1e-9) ? next : best));
  const others = all.filter((at) => at !== z);
  const x = others.reduce((best, next) => (sine(z, next) > sine(z, best) + 1e-9 ? next : best));
  const order = [z, x, ...others.filter((at) => at !== x)];
  return {
    name: vectors === "radau" ? "Radau" : "Jacobi",
    masses: order.map((at) => arrows[at].mass),
    weights: order.map((at) => arrows[at].weights),
  };
}
