// Angular momentum on KLeg and PLeg grids: the extended Legendre DVR (Sukiasyan and Meyer, J. Phys. Chem. A 105,
// 2604 (2001)). All K share the Gauss-Legendre points of the polar angle, so an operator is a short sum of products
// of a matrix on that angle and a matrix on K or on the azimuth.

import { cos, sin } from "../../../bindings/elementary.ts";
import { diagonalMatrix, multiply } from "../../../bindings/linalg.ts";
import { withMemory } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { ModeFunction, Table } from "../../model/job.ts";
import { quoteName } from "../../model/syntax.ts";
import type { At, Dof, Draft } from "./draft.ts";
import { fail } from "./lines.ts";

type Sphere = NonNullable<Dof["sphere"]>;

/** As words in j+ (p), j- (m) and jz (z), the rightmost acting first. */
const WORDS = new Map([
  ["j_p", "p"],
  ["j_m", "m"],
  ["jp^2", "pp"],
  ["jm^2", "mm"],
  ["jpjm", "pm"],
  ["jmjp", "mp"],
  ["jpjz", "pz"],
  ["jzjp", "zp"],
  ["jmjz", "mz"],
  ["jzjm", "zm"],
]);
export const ANGULAR_SYMBOLS = ["j^2", "jz", "jz^2", ...WORDS.keys()];

/** P_l^m with the factor (-1)^m, of each point or of its cosine. */
export function legendreValues(l: number, m: number, points: readonly number[], ofAngle: boolean): number[] {
  return points.map((point) => {
    const [x, root] = ofAngle ? [cos(point), Math.abs(sin(point))] : [point, Math.sqrt(1 - point * point)];
    let [below, value] = [0, Number(m <= l)];
    for (let k = 1; k <= m; k++) value *= -(2 * k - 1) * root;
    for (let j = m + 1; j <= l; j++)
      [below, value] = [value, ((2 * j - 1) * x * value - (j + m - 1) * below) / (j - m)];
    return value;
  });
}

/** The degrees j that the basis has for one k: all from |k| up, or those of its parity. */
function degrees({ basis, size }: Dof, k: number): number[] {
  const parity = basis?.basis === "legendre" ? basis.parity : undefined;
  const first = Math.abs(k) + (parity ? (Math.abs(k) + Number(parity === "odd")) % 2 : 0);
  return Array.from({ length: size }, (_, n) => first + (parity ? 2 * n : n));
}

/**
 * A row for each of the `degrees`: its function on the grid, with the phase of Condon and Shortley. The quadrature
 * holds the degrees of k = 0 exactly; higher ones are orthogonalised to those before them.
 */
function polarFunctions(draft: Draft, polar: Dof, k: number): Tensor {
  const { points, rootWeights } = draft.grid(polar);
  const [lowest, second] = degrees(polar, k);
  const factors = points.map(cos).map((x) => (second - lowest === 2 ? x * x : x));
  const cosines = diagonalMatrix(Tensor.from([points.length], factors));
  const first = points.map((angle, a) => {
    let value = k > 0 && k % 2 === 1 ? -rootWeights[a] : rootWeights[a];
    for (let power = 0; power < Math.abs(k); power++) value *= sin(angle);
    return lowest > Math.abs(k) ? value * cos(angle) : value;
  });
  const rows: Tensor[] = [];
  for (let next = Tensor.from([1, points.length], first); rows.length < points.length; next = multiply(next, cosines)) {
    for (const row of [...rows, ...rows]) next.add(row, -row.overlap(next).re);
    rows.push(next.scale(1 / next.norm()));
  }
  return Tensor.join(0, rows);
}

/** The K of each function of the second coordinate. */
function projections(draft: Draft, { azimuthal }: Sphere, at: At): number[] {
  const { points } = draft.grid(azimuthal);
  if (azimuthal.type === "k") return [...points];
  const step = (2 * Math.PI) / (points.length * (points[1] - points[0]));
  if (!(Math.abs(step - Math.round(step)) < 1e-9)) fail("The azimuth of a PLeg basis must have the period 2pi/m.", at);
  return points.map((_, index) => Math.round(step) * (index - (points.length - 1) / 2));
}

/** The sum of |k'><k| over the pairs [k', k]. */
function transitions(draft: Draft, { azimuthal }: Sphere, pairs: number[][]): Table {
  const { points } = draft.grid(azimuthal);
  const over = (entry: (to: number, from: number, a: number, b: number) => number): number[][] =>
    points.map((a) => points.map((b) => pairs.reduce((sum, [to, from]) => sum + entry(to, from, a, b), 0)));
  if (azimuthal.type === "k") {
    const matrix = over((to, from, a, b) => Number(to === a && from === b));
    return pairs[0][0] === pairs[0][1] ? { values: matrix.map((row, a) => row[a]) } : { matrix };
  }
  const [matrix, imaginary] = [cos, sin].map((part) =>
    over((to, from, a, b) => part(to * a - from * b) / points.length),
  );
  return imaginary.flat().some((value) => value !== 0) ? { matrix, imaginary } : { matrix };
}

/** The matrix on the polar grid that takes degree j of `from` to degree j of `to`, times `weight(j)`. */
function polarMatrix(draft: Draft, { polar }: Sphere, to: number, from: number, weight: (j: number) => number): Table {
  return withMemory(() => {
    const n = polar.size;
    const between = Tensor.zeros([n, n], 1);
    const targets = degrees(polar, to);
    for (const [column, j] of degrees(polar, from).entries()) {
      const row = targets.indexOf(j);
      if (row >= 0) between.re[row * n + column] = weight(j);
    }
    const right = multiply(between, polarFunctions(draft, polar, from));
    const entries = multiply(polarFunctions(draft, polar, to), right, "transposed").re;
    return { matrix: Array.from({ length: n }, (_, row) => Array.from(entries.subarray(row * n, row * n + n))) };
  });
}

export function angularOperator(name: string, draft: Draft, dof: Dof, at: At): string {
  const { sphere } = dof;
  const second = sphere?.azimuthal ?? dof;
  const azimuth = quoteName(second.name);
  if (name === "jz" || name === "jz^2") {
    if (second.type === "k") return name === "jz" ? azimuth : `${azimuth}^2`;
    if (second.basis?.basis === "fourier") return name === "jz" ? `(-i*d(${azimuth}))` : `(-d2(${azimuth}))`;
  }
  if (!sphere) {
    if (name === "j^2" && dof.basis?.basis === "legendre") return `j2(${azimuth})`;
    return fail(
      `"${name}" needs a ${name === "j^2" ? "Leg, " : ""}KLeg or PLeg basis, which "${dof.label}" does not have.`,
      at,
    );
  }
  if (sphere.polar.size > 512 || second.size > 257) fail("KLeg and PLeg may have 512 by 257 points, and no more.", at);
  const ks = projections(draft, sphere, at);
  const term = (pairs: number[][], weight: (j: number) => number): string => {
    const [[to, from]] = pairs;
    const [own, moves] = [`${name} ${from}`, `k ${pairs.flat().join(" ")}`].map((key) => key.replaceAll("-", "m"));
    const { name: polar } = sphere.polar;
    const angle = draft.table(`${own} ${polar}`, quoteName(polar), at, () =>
      polarMatrix(draft, sphere, to, from, weight),
    );
    return `${angle}*${draft.table(`${moves} ${second.name}`, azimuth, at, () => transitions(draft, sphere, pairs))}`;
  };
  const letters = [...(WORDS.get(name) ?? "")].reverse();
  if (name === "j^2") {
    const groups = [...new Set(ks.map(Math.abs))].map((size) =>
      ks.filter((k) => Math.abs(k) === size).map((k) => [k, k]),
    );
    return `(${groups.map((pairs) => term(pairs, (j) => j * (j + 1))).join(" + ")})`;
  }
  draft.remark("Angular momentum operators are taken in their usual form, with the phases of Condon and Shortley.", at);
  const move = (letter: string): number => Number(letter === "p") - Number(letter === "m");
  const change = letters.reduce((sum, letter) => sum + move(letter), 0);
  const weight = (j: number, first: number): number => {
    let [k, value] = [first, 1];
    for (const letter of letters) {
      value *= letter === "z" ? k : Math.sqrt(Math.max(0, j * (j + 1) - k * (k + move(letter))));
      k += move(letter);
    }
    return value;
  };
  const terms = ks.filter((k) => ks.includes(k + change)).map((k) => term([[k + change, k]], (j) => weight(j, k)));
  return `(${terms.join(" + ") || 0})`;
}

/** The spherical harmonic of degree j and projection k, as the functions of the two coordinates. */
export function sphericalHarmonic(
  draft: Draft,
  sphere: Sphere,
  j: number,
  k: number,
  at: At,
): [ModeFunction, ModeFunction] {
  const index = projections(draft, sphere, at).indexOf(k);
  const row = degrees(sphere.polar, k).indexOf(j);
  if (index < 0 || row < 0) fail(`The basis has no function with j = ${j} and K = ${k}.`, at);
  const values = withMemory(() => Array.from(polarFunctions(draft, sphere.polar, k).slice(0, row, 1).re));
  const { type, name } = sphere.azimuthal;
  return [{ values }, type === "k" ? { eigenstate: index } : `exp(${k}*i*${quoteName(name)})`];
}
