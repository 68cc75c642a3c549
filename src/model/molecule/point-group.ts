// The point group of a geometry, found from its atoms, and Mulliken's names for its species.

import { binary } from "../../../bindings/elementary.ts";
import { AXES, columnsOf, cross, dot, eigen, type Geometry, type Matrix, times, type Vector } from "./geometry.ts";

export interface Operation {
  /** It takes atom i to the place of atom `permutation[i]`. */
  matrix: Matrix;
  permutation: number[];
  /** The determinant. */
  sign: number;
  /** The proper rotation sign * matrix, its axis, and the power at which it is the identity. */
  rotation: Matrix;
  axis: Vector;
  fold: number;
}

/** In bohr: the rounding of a printed geometry. */
const TOLERANCE = 2e-4;

const unit = (vector: Vector): number[] => vector.map((x) => x / Math.sqrt(dot(vector, vector)));
const trace = (matrix: Matrix): number => matrix[0][0] + matrix[1][1] + matrix[2][2];

function frameOf(first: Vector, second: Vector, sign: number): Matrix {
  const normal = unit(cross(first, second));
  return [unit(first), unit(cross(normal, first)), normal.map((x) => sign * x)];
}

function operationOf(matrix: Matrix, permutation: number[], sign: number): Operation {
  const rotation = matrix.map((row) => row.map((x) => sign * x));
  let fold = 1;
  for (let power = rotation; trace(power) < 2.99; power = times(power, rotation)) fold++;
  const axis = eigen(AXES.map((a) => AXES.map((b) => rotation[a][b] + rotation[b][a]))).vectors[2];
  return { matrix, permutation, sign, rotation, axis, fold };
}

/** Of a geometry that is not linear. Atoms are alike if their masses and their `kinds` are. */
export function operationsOf({ masses, positions }: Geometry, kinds: readonly unknown[] = []): Operation[] {
  const atoms = [...masses.keys()];
  const best = (score: (atom: number) => number): number => atoms.reduce((a, b) => (score(b) > score(a) ? b : a));
  const square = (vector: Vector): number => dot(vector, vector);
  const first = best((atom) => square(positions[atom]));
  const second = best((atom) => square(cross(positions[first], positions[atom])));
  const like = (atom: number): number[] =>
    atoms.filter((other) => Math.abs(masses[other] / masses[atom] - 1) < 1e-9 && kinds[other] === kinds[atom]);
  const own = frameOf(positions[first], positions[second], 1);
  const images = like(first).flatMap((a) => like(second).flatMap((b) => (a === b ? [] : [[a, b]])));
  return [1, -1].flatMap((sign) =>
    images.flatMap(([a, b]) => {
      const matrix = times(columnsOf(frameOf(positions[a], positions[b], sign)), own);
      const permutation = times(positions, columnsOf(matrix)).map(
        (moved, atom) =>
          like(atom).find((other) => moved.every((x, axis) => Math.abs(x - positions[other][axis]) < TOLERANCE)) ?? -1,
      );
      const fits = !permutation.includes(-1) && permutation[first] === a && permutation[second] === b;
      return fits ? operationOf(matrix, permutation, sign) : [];
    }),
  );
}

export class PointGroup {
  readonly name: string;
  /** As indices of operations. An operation and its inverse count as one class, since the functions are real. */
  readonly classes: number[][] = [];
  /** The operations by which species are named. */
  readonly #principal: number;
  readonly #secondary: number;
  readonly #inversion: number;
  readonly #horizontal: number;
  /** Of D2 and D2h: the twofold axes that are nearest to z, y and x. */
  readonly #twofold: number[] = [];
  readonly #isCubic: boolean;

  constructor(readonly operations: readonly Operation[]) {
    const find = (test: (operation: Operation) => boolean): number => operations.findIndex(test);
    const indexOf = (matrix: Matrix): number => find((other) => trace(times(matrix, columnsOf(other.matrix))) > 2.99);
    for (const [index, { matrix }] of operations.entries()) {
      if (this.classes.flat().includes(index)) continue;
      const conjugates = operations.flatMap(({ matrix: by }) =>
        [matrix, columnsOf(matrix)].map((own) => indexOf(times(by, times(own, columnsOf(by))))),
      );
      this.classes.push([...new Set(conjugates)]);
    }
    const proper = operations.filter(({ sign }) => sign > 0);
    const n = Math.max(...proper.map(({ fold }) => fold));
    const isMirror = ({ sign, fold }: Operation): boolean => sign < 0 && fold === 2;
    const mirrors = operations.filter(isMirror).length;
    const improper = operations.length > proper.length;
    this.#isCubic = proper.filter(({ fold }) => fold === 3).length > 2;
    this.#inversion = find(({ sign, fold }) => sign < 0 && fold === 1);
    // S4, D2d and their like take their letters from the improper axis.
    const alternating = this.#inversion < 0 && n % 2 === 0 ? find(({ sign, fold }) => sign < 0 && fold === 2 * n) : -1;
    const smallest = (fold: number): number =>
      operations.reduce((best, { sign, fold: own, rotation }, index) => {
        const isSmaller = best < 0 || trace(rotation) > trace(operations[best].rotation) + 1e-6;
        return sign > 0 && own === fold && isSmaller ? index : best;
      }, -1);
    this.#principal = this.#isCubic ? smallest(3) : alternating >= 0 ? alternating : smallest(n);
    const along = ({ axis }: Operation): boolean =>
      n === 1 || Math.abs(dot(axis, operations[this.#principal].axis)) > 0.99;
    this.#horizontal = this.#isCubic ? -1 : find((operation) => isMirror(operation) && along(operation));
    const moved = (index: number): number => operations[index].permutation.filter((to, atom) => to !== atom).length;
    const across = (sign: number): number[] =>
      [...operations.keys()].filter(
        (at) => operations[at].sign === sign && operations[at].fold === 2 && !along(operations[at]),
      );
    // B1 of C2v is symmetric in the plane that holds fewer atoms; C2' of Dn passes through more.
    const sideways = [
      ...across(1).sort((a, b) => moved(a) - moved(b)),
      ...across(-1).sort((a, b) => moved(b) - moved(a)),
    ];
    const isDihedral = across(1).length > 0;
    this.#secondary = this.#isCubic
      ? n === 3
        ? this.#inversion < 0
          ? find(isMirror)
          : -1
        : smallest(n)
      : (sideways[0] ?? -1);
    if (proper.length === 4 && isDihedral && alternating < 0) {
      const axes = [...operations.keys()].filter((at) => operations[at].sign > 0 && operations[at].fold === 2);
      for (const a of [2, 1, 0]) {
        axes.sort((i, j) => Math.abs(operations[j].axis[a]) - Math.abs(operations[i].axis[a]));
        this.#twofold.push(axes.shift() as number);
      }
    }
    if (this.#isCubic)
      this.name = `${{ 3: "T", 4: "O", 5: "I" }[n]}${this.#inversion >= 0 ? "h" : improper ? "d" : ""}`;
    else if (n === 1) this.name = mirrors ? "Cs" : improper ? "Ci" : "C1";
    else if (this.#horizontal >= 0) this.name = `${isDihedral ? "D" : "C"}${n}h`;
    else if (isDihedral) this.name = `D${n}${improper ? "d" : ""}`;
    else this.name = improper && !mirrors ? `S${2 * n}` : `C${n}${mirrors ? "v" : ""}`;
  }

  /** From the character of each operation, divided by the dimension. */
  speciesName(ratios: Vector, dimension: number): string {
    const { fold, sign } = this.operations[this.#principal];
    const isEven = (operation: number): boolean => ratios[operation] > 0;
    const parity = this.#inversion >= 0 ? "ug" : this.#horizontal >= 0 ? "\"'" : "";
    const mark = parity
      .charAt(Number(isEven(this.#inversion >= 0 ? this.#inversion : this.#horizontal)))
      .replace('"', "''");
    if (this.#twofold.length > 0)
      return `${this.#twofold.every(isEven) ? "A" : `B${1 + this.#twofold.findIndex(isEven)}`}${mark}`;
    if (dimension === 2 && !this.#isCubic) {
      const cosine = Math.max(-1, Math.min(1, ratios[this.#principal]));
      const turns = (fold * binary("atan2", Math.sqrt(1 - cosine * cosine), cosine)) / (2 * Math.PI);
      return `E${fold > 4 ? Math.round(turns) : ""}${mark}`;
    }
    const letter = dimension === 1 ? (isEven(this.#principal) ? "A" : "B") : "EFGH"[dimension - 2];
    if (this.#secondary < 0 || dimension === 2 || dimension > 3) return `${letter}${mark}`;
    // A mirror of Td counts against F1, as a fourfold axis of O counts for it.
    const flips = dimension === 3 && sign * this.operations[this.#secondary].sign < 0;
    return `${letter}${isEven(this.#secondary) === flips ? 2 : 1}${mark}`;
  }
}
