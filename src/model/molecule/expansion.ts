// A molecule's potential and dipole as expressions in its dimensionless normal coordinates.

import { scope } from "../../../bindings/memory.ts";
import type { SeriesRing } from "../../../bindings/series.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../errors.ts";
import type { Expression } from "../job.ts";
import { cartesianNames } from "./coordinates.ts";
import { AXES } from "./geometry.ts";
import { parentFrame } from "./isotopologue.ts";
import { positionSeries } from "./minimum.ts";
import type { Molecule } from "./molecule.ts";
import { displacements } from "./normal-modes.ts";
import { type Polynomial, termsOf } from "./polynomial.ts";
import { expandSmooth, modeNames, type Surface } from "./surface.ts";
import { seriesRing } from "./taylor.ts";

const PATH = "molecule.order";
/** In atomic units: what is left of a gradient at a minimum, or of a dipole that symmetry forbids. */
const LEAST_LINEAR = 1e-11;

function withoutNoise(ring: SeriesRing, series: Tensor): Polynomial {
  return termsOf(ring, series).filter((term) => term.variables.length > 1 || Math.abs(term.coefficient) > LEAST_LINEAR);
}

/** The series of the coordinates that a surface takes, unless they are a parent's. */
function coordinatesOf(ring: SeriesRing, { modes, frequencies }: Molecule, surface: Surface): Tensor[] {
  if (modes && surface.of === "positions") return positionSeries(ring, modes.geometry, displacements(modes));
  return frequencies.map((_, mode) =>
    ring.linear(
      0,
      frequencies.map((_, other) => Number(other === mode)),
    ),
  );
}

/** A surface that is the same in every frame. */
export function expandScalar(molecule: Molecule, surface: Surface, order: number): Polynomial {
  const { parent, modes, frequencies } = molecule;
  if (surface.polynomial && !parent) return surface.polynomial.filter(({ variables }) => variables.length <= order);
  return scope(() => {
    const ring = seriesRing(frequencies.length, order, PATH);
    const coordinates =
      parent && modes && surface.of === "modes"
        ? parentFrame(ring, parent, modes).coordinates
        : coordinatesOf(ring, molecule, surface);
    return withoutNoise(ring, expandSmooth(surface, ring, coordinates));
  });
}

/** Along x, y and z of the molecule's own Eckart frame. */
export function expandDipole(molecule: Molecule, order: number, charge: number): Polynomial[] {
  const { parent, modes, dipole } = molecule;
  if (!parent || !modes || !dipole.some((surface) => surface?.of === "modes"))
    return dipole.map((surface) => (surface ? expandScalar(molecule, surface, order) : []));
  const mixed = dipole.find((surface) => surface?.of === "positions");
  if (mixed)
    throw new InputError("The components of an isotopologue's dipole must be in the same coordinates.", mixed.path);
  return scope(() => {
    const ring = seriesRing(modes.frequencies.length, order, PATH);
    const { coordinates, rotation, centre } = parentFrame(ring, parent, modes);
    const components = dipole.map((surface) => (surface ? expandSmooth(surface, ring, coordinates) : ring.linear(0)));
    return AXES.map((b) =>
      withoutNoise(
        ring,
        components.reduce((sum, part, a) => sum.add(ring.multiply(part, rotation[a][b])), centre[b].scale(charge)),
      ),
    );
  });
}

/** The Cartesian and internal coordinates as named operators, for a potential that stays unexpanded. */
export function coordinateOperators({ modes, coordinates, frequencies }: Molecule): Record<string, Expression> {
  if (!modes) return coordinates;
  const { positions, centre } = modes.geometry;
  const [names, slopes] = [modeNames(frequencies.length), displacements(modes)];
  const cartesian = cartesianNames(positions.length).map((name, at) => [
    name,
    [
      positions.flat()[at] + centre[at % 3],
      ...slopes[at].flatMap((slope, mode) => (Math.abs(slope) < 1e-13 ? [] : `${slope}*${names[mode]}`)),
    ],
  ]);
  return { ...Object.fromEntries(cartesian), ...coordinates };
}
