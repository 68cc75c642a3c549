// A table on a product grid, between its points: along each axis, the cubic through the four nearest knots.

import { Doubles, Integers } from "../runtime/arrays";
import { doubles, integers, mark, rewind } from "../runtime/scratch";

const STENCIL: i32 = 4;
/** A point this near a knot, in parts of the spacing, is the knot. */
const SNAP: f64 = 1e-9;

/** Sets Lagrange's weights and `span`: the first knot and the number of knots. False if x lies beyond the knots. */
function locate(knots: Doubles, n: i32, x: f64, span: Integers, axis: i32, weights: Doubles): bool {
  const direction: f64 = knots[1] > knots[0] ? 1 : -1;
  let low = 0;
  for (let high = n - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (direction * (x - knots[middle]) >= 0) low = middle;
    else high = middle;
  }
  const part = (x - knots[low]) / (knots[low + 1] - knots[low]);
  if (!(part >= -SNAP && part <= 1 + SNAP)) return false;
  const onKnot = part <= SNAP || part >= 1 - SNAP;
  const count = onKnot ? 1 : min(STENCIL, n);
  const first = onKnot ? low + i32(part > 0.5) : max(0, min(low - 1, n - count));
  span[2 * axis] = first;
  span[2 * axis + 1] = count;
  for (let j = 0; j < count; j++) {
    let weight = 1.0;
    for (let k = 0; k < count; k++) {
      if (k !== j) weight *= (x - knots[first + k]) / (knots[first + j] - knots[first + k]);
    }
    weights[STENCIL * axis + j] = weight;
  }
  return true;
}

function sum(axis: i32, axes: i32, sizes: Integers, span: Integers, weights: Doubles, values: Doubles, at: i32): f64 {
  if (axis === axes) return values[at];
  const first = at * sizes[axis] + span[2 * axis];
  let total = 0.0;
  for (let j = 0; j < span[2 * axis + 1]; j++) {
    total += weights[STENCIL * axis + j] * sum(axis + 1, axes, sizes, span, weights, values, first + j);
  }
  return total;
}

/**
 * `knots` holds one axis after another, each monotonic, and `points` a row of `count` coordinates for each axis.
 * Returns the index in `points` of the first coordinate that lies beyond its axis, or -1.
 */
export function interpolate(
  axes: i32,
  sizes: Integers,
  knots: Doubles,
  values: Doubles,
  count: i32,
  points: Doubles,
  result: Doubles,
): i32 {
  const position = mark();
  const span = integers(2 * axes);
  const weights = doubles(STENCIL * axes);
  let beyond = -1;
  for (let i = 0; i < count && beyond < 0; i++) {
    for (let axis = 0, first = 0; axis < axes && beyond < 0; first += sizes[axis++]) {
      if (!locate(knots.from(first), sizes[axis], points[axis * count + i], span, axis, weights))
        beyond = axis * count + i;
    }
    if (beyond < 0) result[i] = sum(0, axes, sizes, span, weights, values, 0);
  }
  rewind(position);
  return beyond;
}
