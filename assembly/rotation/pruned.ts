// One mode's step between a pruned product basis and a pruned product grid (Leforestier et al., J. Chem. Phys. 114,
// 2099 (2001)). Midway, an array has a row for each prefix, the points of the modes that are done, and in it an entry for
// each suffix, the functions of the other modes. An entry holds WIDTH vectors side by side.

import { Doubles, divideUp, Integers } from "../runtime/arrays";
import { mark, record, rewind } from "../runtime/scratch";
import { parallel } from "../runtime/threads";

const WIDTH: i32 = 8;
const MOST_CHUNKS: i32 = 64;

@unmanaged
class Step {
  prefixes: i32;
  /** By prefix: its first longer prefix, and the point at which that stands. */
  children: Integers;
  firstPoints: Integers;
  suffixes: i32;
  /** By shorter suffix: the first entry that ends with it. */
  starts: Integers;
  /** [point, function] */
  table: Doubles;
  functions: i32;
  basis: Doubles;
  grid: Doubles;
  toGrid: bool;
  share: i32;
}

/** out[i] = sum_j table[i down + j across] given[j], two rows at a time. */
function mix(
  table: Doubles,
  down: i32,
  across: i32,
  given: Doubles,
  givenStep: i32,
  terms: i32,
  out: Doubles,
  outStep: i32,
  rows: i32,
): void {
  for (let row = 0; row < rows; row += 2) {
    const next = min(row + 1, rows - 1);
    let a0 = f64x2.splat(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let b0 = a0;
    let b1 = a0;
    let b2 = a0;
    let b3 = a0;
    for (let term = 0; term < terms; term++) {
      const x = given.from(term * givenStep);
      const a = f64x2.splat(table[row * down + term * across]);
      const b = f64x2.splat(table[next * down + term * across]);
      a0 = f64x2.add(a0, f64x2.mul(a, x.pair(0)));
      b0 = f64x2.add(b0, f64x2.mul(b, x.pair(0)));
      a1 = f64x2.add(a1, f64x2.mul(a, x.pair(2)));
      b1 = f64x2.add(b1, f64x2.mul(b, x.pair(2)));
      a2 = f64x2.add(a2, f64x2.mul(a, x.pair(4)));
      b2 = f64x2.add(b2, f64x2.mul(b, x.pair(4)));
      a3 = f64x2.add(a3, f64x2.mul(a, x.pair(6)));
      b3 = f64x2.add(b3, f64x2.mul(b, x.pair(6)));
    }
    inline.always(put(out.from(row * outStep), a0, a1, a2, a3));
    inline.always(put(out.from(next * outStep), b0, b1, b2, b3));
  }
}

function put(entry: Doubles, s0: v128, s1: v128, s2: v128, s3: v128): void {
  entry.setPair(0, s0);
  entry.setPair(2, s1);
  entry.setPair(4, s2);
  entry.setPair(6, s3);
}

function stepChunk(context: usize, chunk: i32): void {
  const job = changetype<Step>(context);
  const suffixes = job.suffixes;
  const line = WIDTH * suffixes;
  const end = min(job.prefixes * suffixes, (chunk + 1) * job.share);
  for (let pair = chunk * job.share; pair < end; pair++) {
    const prefix = pair / suffixes;
    const suffix = pair - prefix * suffixes;
    const points = job.children[prefix + 1] - job.children[prefix];
    const functions = job.starts[suffix + 1] - job.starts[suffix];
    const table = job.table.from(job.firstPoints[prefix] * job.functions);
    const basis = job.basis.from(WIDTH * (prefix * job.starts[suffixes] + job.starts[suffix]));
    const grid = job.grid.from(job.children[prefix] * line + WIDTH * suffix);
    if (job.toGrid) mix(table, job.functions, 1, basis, WIDTH, functions, grid, line, points);
    else mix(table, 1, job.functions, grid, line, points, basis, WIDTH, functions);
  }
}

/** Fills `grid` from `basis`; or, by the transposed map, `basis` from `grid`. */
export function prunedStep(
  prefixes: i32,
  children: Integers,
  firstPoints: Integers,
  suffixes: i32,
  starts: Integers,
  table: Doubles,
  functions: i32,
  basis: Doubles,
  grid: Doubles,
  toGrid: bool,
): void {
  const position = mark();
  const job = record<Step>();
  job.prefixes = prefixes;
  job.children = children;
  job.firstPoints = firstPoints;
  job.suffixes = suffixes;
  job.starts = starts;
  job.table = table;
  job.functions = functions;
  job.basis = basis;
  job.grid = grid;
  job.toGrid = toGrid;
  job.share = divideUp(prefixes * suffixes, MOST_CHUNKS);
  const work = 2.0 * WIDTH * children[prefixes] * starts[suffixes];
  parallel(stepChunk, changetype<usize>(job), divideUp(prefixes * suffixes, job.share), work);
  rewind(position);
}

@unmanaged
class Weighing {
  points: i32;
  field: Doubles;
  given: Doubles;
  sum: Doubles;
  adds: bool;
}

const POINTS_IN_CHUNK: i32 = 4096;

function weighChunk(context: usize, chunk: i32): void {
  const job = changetype<Weighing>(context);
  const end = min(job.points, (chunk + 1) * POINTS_IN_CHUNK);
  for (let point = chunk * POINTS_IN_CHUNK; point < end; point++) {
    const value = f64x2.splat(job.field[point]);
    for (let at = WIDTH * point; at < WIDTH * (point + 1); at += 2) {
      const term = f64x2.mul(value, job.given.pair(at));
      job.sum.setPair(at, job.adds ? f64x2.add(job.sum.pair(at), term) : term);
    }
  }
}

/** Sets `sum` to a field times the entries on the grid, or adds that. */
export function weighEntries(points: i32, field: Doubles, given: Doubles, sum: Doubles, adds: bool): void {
  const position = mark();
  const job = record<Weighing>();
  job.points = points;
  job.field = field;
  job.given = given;
  job.sum = sum;
  job.adds = adds;
  parallel(weighChunk, changetype<usize>(job), divideUp(points, POINTS_IN_CHUNK), 4.0 * WIDTH * points);
  rewind(position);
}
