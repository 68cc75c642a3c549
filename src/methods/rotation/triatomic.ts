// Three atoms in Radau or Jacobi coordinates, for any J. The angle has associated Legendre functions, which absorb the
// singularity at linear geometries. The basis is contracted in turn: the two lengths at each angle; all three
// coordinates for each projection k of J on the first vector; then the k together (Tennyson and Sutcliffe, Mol. Phys. 58,
// 1067 (1986)). A level's error is its distance from that of a coarser run.

import { legendreDvr } from "../../../bindings/dvr.ts";
import { cos, mapBinary, pow } from "../../../bindings/elementary.ts";
import { hermitianEigen, hermitianEigenvalues, multiply, multiplyLeg } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { PolysphericalSpec } from "../../model/keys/rotation.ts";
import { sum } from "../../model/lists.ts";
import type { Model } from "../../model/model.ts";
import { columnsOf, toTensor, type Vector } from "../../model/molecule/geometry.ts";
import type { Level } from "../../model/result.ts";
import type { Pieces, Solved } from "../eigen/solver.ts";
import type { Request } from "../method.ts";
import { DEFAULT_ACCURACY } from "../vibrations/primitives.ts";
import { within } from "./lowest.ts";
import { listed } from "./search.ts";
import { type RotationSettings, readRotation, type Source } from "./settings.ts";
import { between, diagonal, Triatomic } from "./three-atoms.ts";

/** A tolerance may be met early, so its search starts lower. */
const RUNGS = { lowest: -3, usual: -1, highest: 5 };
/** Without a tolerance, no run is begun that needs more. Its time grows faster still. */
const USUAL_BYTES = 2.5e8;
const SLOWEST_FALL = 0.9;

/** The functions of each length; of the angle, times its spread; the rays' states; and those of each k. */
function sizesAt({ bands, J, states }: RotationSettings, rung: number) {
  const growth = pow(1.4, rung);
  const radial = 13 + 2 * rung + Math.floor(Math.sqrt(bands.to));
  const kept = Math.max(bands.to + 1, Math.ceil(growth * (J.to > 0 ? (states ?? 50 + 3 * bands.to) : 0)));
  return {
    radial,
    angular: 3.4 + 0.3 * rung + 0.2 * Math.sqrt(bands.to),
    rays: Math.max(2 * kept, Math.ceil(growth * (350 + 12 * bands.to))),
    kept,
  };
}

function bytesAt(settings: RotationSettings, rung: number): number {
  const { rays, kept, radial } = sizesAt(settings, rung);
  const last = kept * (settings.J.to + 1);
  return 8 * (10 * rays * rays + 4 * last * last + 100 * pow(radial, 4));
}

export const triatomicBytes = (model: Model): number => bytesAt(readRotation(model), 1);

/** Rows: the normalised functions P_j^k for j = k, k + 1, ..., at the points of a quadrature, times its root weights. */
function legendreRows(cosines: Vector, rootWeights: Vector, k: number): Tensor {
  const step = (j: number): number => Math.sqrt((4 * j * j - 1) / (j * j - k * k));
  const columns = cosines.map((x, point) => {
    const values = [rootWeights[point] * Math.SQRT1_2];
    for (let m = 1; m <= k; m++) values[0] *= Math.sqrt(((2 * m + 1) / (2 * m)) * (1 - x * x));
    for (let j = k + 1; j < cosines.length; j++)
      values.push(step(j) * (x * values[j - k - 1] - (j > k + 1 ? values[j - k - 2] / step(j - 1) : 0)));
    return values;
  });
  return toTensor(columnsOf(columns));
}

/** The lowest states of the two lengths, each at one angle. The matrices between them are kept. */
interface Rays {
  energies: number[];
  /** [angles, rays]: 1 at each ray's own. */
  angles: Tensor;
  /** Of the lengths alone: B_0, and B_0 + B_1, where B = 1 / (2 m R^2). */
  first: Tensor;
  both: Tensor;
}

function* raysOf(molecule: Triatomic, cosines: Vector, radial: number, count: number): Pieces<Rays> {
  const lengths = [0, 1].map((vector) => molecule.length(vector, radial));
  const pairs = lengths[0].points.flatMap((first) => lengths[1].points.map((second) => [first, second]));
  const unit = Tensor.identity(pairs.length).reshape(radial, radial, pairs.length);
  const kinetic = multiplyLeg(lengths[0].kinetic, unit, 0)
    .add(multiplyLeg(lengths[1].kinetic, unit, 1))
    .keep();
  const cuts = cosines
    .map((cosine, angle) => ({ angle, values: molecule.potential(pairs.map((pair) => [...pair, cosine])) }))
    .map((cut) => ({ ...cut, least: Math.min(...cut.values) }))
    .sort((a, b) => a.least - b.least);
  let rays: { energy: number; cost: number; angle: number; vector: Vector }[] = [];
  for (const [done, { angle, values, least }] of cuts.entries()) {
    if (molecule.softness * least > (rays[count - 1]?.cost ?? Infinity)) break;
    scope(() => {
      const { values: energies, vectors } = hermitianEigen(diagonal(values).add(kinetic));
      const entries = vectors.transpose().re;
      const own = energies.map((energy, state) => ({
        energy,
        cost: energy - (1 - molecule.softness) * energies[0],
        angle,
        vector: Array.from(entries.subarray(state * pairs.length, (state + 1) * pairs.length)),
      }));
      rays = [...rays, ...own].sort((a, b) => a.cost - b.cost).slice(0, count);
    });
    yield done / cuts.length;
  }
  kinetic.free();
  const states = toTensor(rays.map(({ vector }) => vector)).transpose();
  const [first, second] = molecule.system.vectors.masses.map((mass, vector) =>
    between(states, diagonal(pairs.map((pair) => 1 / (2 * mass * pair[vector] * pair[vector])))).keep(),
  );
  const angles = toTensor(cosines.map((_, point) => rays.map(({ angle }) => Number(angle === point)))).keep();
  return { energies: rays.map(({ energy }) => energy), angles, first, both: second.add(first) };
}

/** The states of one k, and between them B_0; and B_0 j_+ from the states of k - 1. Kept. */
interface Projection {
  energies: number[];
  first: Tensor;
  raising?: Tensor;
}

/** The levels of one parity, which has the k from `least` on. */
function parityLevels(projections: readonly Projection[], J: number, least: number): number[] {
  const size = projections[0].energies.length;
  const ks = [...projections.keys()].slice(least, J + 1);
  const block = (row: number, column: number): Tensor => {
    const k = Math.min(row, column);
    const { energies, first, raising } = projections[Math.max(row, column)];
    if (row === column) return diagonal(energies).add(first, J * (J + 1));
    if (Math.abs(row - column) > 1 || !raising) return Tensor.zeros([size, size], 1);
    return (row > column ? raising.copy() : raising.transpose()).scale(
      -Math.sqrt((k === 0 ? 2 : 1) * (J * (J + 1) - k * (k + 1))),
    );
  };
  return scope(() =>
    hermitianEigenvalues(
      Tensor.join(
        0,
        ks.map((row) =>
          scope(() =>
            Tensor.join(
              1,
              ks.map((column) => block(row, column)),
            ),
          ),
        ),
      ),
    ),
  );
}

/** For each J in turn, its wanted levels. */
function* levelsAt(molecule: Triatomic, settings: RotationSettings, rung: number): Pieces<Level[]> {
  const { J: range, bands } = settings;
  const sizes = sizesAt(settings, rung);
  const n = molecule.angles(sizes.angular) + range.to;
  const { points, rootWeights } = scope(() => legendreDvr(n, 0));
  const cosines = points.map(cos);
  const rays = yield* within(0, 0.3, raysOf(molecule, cosines, sizes.radial, sizes.rays));
  const projections: Projection[] = [];
  let last: Tensor | undefined;
  for (let k = 0; k <= range.to; k++) {
    scope(() => {
      const sameAngle = multiply(rays.angles, rays.angles, "transposed");
      const first = mapBinary("*", sameAngle, rays.first);
      const rows = multiply(legendreRows(cosines, rootWeights, k), rays.angles);
      const degrees = Array.from({ length: n - k }, (_, at) => (k + at) * (k + at + 1));
      // The grid holds k more functions than the basis. They get the kinetic energy of the next degree.
      const squares = between(rows, diagonal(degrees.map((square) => square - n * (n + 1))));
      squares.add(sameAngle, n * (n + 1));
      const { values, vectors } = hermitianEigen(
        mapBinary("*", squares, rays.both)
          .add(diagonal(rays.energies))
          .add(first, -2 * k * k),
      );
      const states = vectors.slice(1, 0, sizes.kept).keep();
      const projection: Projection = {
        energies: values.slice(0, sizes.kept),
        first: between(states, first).keep(),
      };
      if (last) {
        const below = multiply(legendreRows(cosines, rootWeights, k - 1), rays.angles).slice(0, 1, n - k);
        const raising = between(rows, diagonal(degrees.map((square) => Math.sqrt(square - k * (k - 1)))), below);
        projection.raising = between(states, mapBinary("*", raising, rays.first), last).keep();
        last.free();
      }
      projections.push(projection);
      last = states;
    });
    yield 0.3 + (0.5 * (k + 1)) / (range.to + 1);
  }
  const levels: Level[] = [];
  for (let J = range.from; J <= range.to; J++) {
    const both = (J > 0 ? [0, 1] : [0]).flatMap((least) =>
      parityLevels(projections, J, least).map((energy, at) => ({
        energy,
        label: `#${at + 1}`,
        J,
        symmetry: (J + least) % 2 ? "-" : "+",
      })),
    );
    levels.push(...listed(both, undefined).slice(bands.from * (2 * J + 1), (bands.to + 1) * (2 * J + 1)));
    yield 0.8 + (0.2 * J) / (range.to + 1);
  }
  for (const used of [
    last,
    rays.angles,
    rays.first,
    rays.both,
    ...projections.flatMap(({ first, raising }) => [first, raising]),
  ])
    used?.free();
  return levels;
}

export function* triatomicLevels(
  model: Model,
  spec: PolysphericalSpec,
  { tolerance, memory }: Request,
): Pieces<Solved> {
  const settings = readRotation(model);
  const { summary, potential } = model.source as Source;
  const molecule = new Triatomic(model, spec);
  const { frequencies } = summary;
  const aim = tolerance ?? (DEFAULT_ACCURACY * sum(frequencies)) / 3;
  const mostBytes = Math.min(memory, tolerance === undefined ? USUAL_BYTES : Infinity);
  const first = tolerance === undefined ? RUNGS.usual : RUNGS.lowest;
  let [rung, coarse, lastChange, warnings] = [first, [] as Level[], Infinity, [] as string[]];
  const carry = (carry: Carry): void => {
    [rung, coarse, lastChange, warnings] = carry("rung", [rung, coarse, lastChange, warnings] as const);
  };
  for (; ; rung++) {
    yield { fraction: 0, carry };
    const [from, to] = [rung - first, rung - first + 1].map((done) => (done * done) / (done * done + 4));
    const fine = yield* within(from, to, levelsAt(molecule, settings, rung));
    if (warnings.length === 0) warnings = molecule.surface.warnings;
    const moved = listed(
      fine.map((level, at) => ({ ...level, error: Math.abs(level.energy - (coarse[at]?.energy ?? Infinity)) })),
      settings.count,
    );
    const change = moved.reduce((most, { error }) => Math.max(most, error), 0);
    // Where the changes fall by less than half, more is yet to come than the last.
    const fall = Math.min(SLOWEST_FALL, change / lastChange || 0);
    const factor = Math.max(1, fall / (1 - fall));
    const isLast = rung === RUNGS.highest || bytesAt(settings, rung + 1) > mostBytes;
    [coarse, lastChange] = [fine, change];
    if (rung < first + 2 || (factor * change > aim && !isLast)) continue;
    if (tolerance === undefined && factor * change > aim)
      warnings.push("The levels converge slowly in these coordinates. Give a tolerance to go on, or try watson.");
    const description = `Included: ${potential.description}, and the exact kinetic energy of ${molecule.system.vectors.name} vectors, in Legendre functions.`;
    return {
      findings: {
        levels: moved.map((level) => ({ ...level, error: factor * level.error })),
        molecule: { ...summary, description },
        error: { estimate: factor * change, kind: "comparison" },
        warnings,
      },
    };
  }
}
