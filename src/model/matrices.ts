// One-mode factors on their grids.

import { fourier } from "../../bindings/dvr.ts";
import { diagonalMatrix, multiply } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import type { Factor } from "../../bindings/plan.ts";
import { Tensor } from "../../bindings/tensor.ts";
import { type Basis, matrixOf } from "./basis.ts";
import { InputError, type Place } from "./errors.ts";
import { constant, evaluate, type Formula, multiplyEntries, printFormula, printNumber } from "./formula.ts";
import type { Table } from "./job.ts";
import type { Atom, ModeFactor } from "./operator.ts";

export interface Mode {
  name: string;
  basis: Basis;
}

const MOST_DENSE_POINTS = 8192;

/** A complex tensor whose imaginary parts are rounding noise becomes a real one. */
export function realIfPossible(tensor: Tensor): Tensor {
  if (tensor.planes === 1) return tensor;
  return scope(() => (tensor.imaginaryPart().largest() <= 1e-15 * tensor.largest() ? tensor.copy(1) : tensor));
}

/** A formula's values at the points of a mode, which must all be finite. */
export function sample(formula: Formula, { name, basis }: Mode, place: Place): Tensor {
  return scope(() => {
    const points = Tensor.from([basis.size], basis.points);
    const values = multiplyEntries(
      Tensor.ones([basis.size]),
      evaluate(formula, () => points),
    );
    if (Number.isFinite(values.largest())) return realIfPossible(values);
    const at = basis.points.findIndex((_, index) => !Number.isFinite(values.at(index).re + values.at(index).im));
    throw new InputError(
      `${printFormula(formula)} is ${printNumber(values.at(at))} at the grid point ${name} = ${basis.points[at]}.`,
      place,
    );
  });
}

function tableFactor(name: string, table: Table | undefined, { name: mode, basis: { size } }: Mode): Factor {
  if (table && "values" in table && table.values.length === size)
    return { kind: "diagonal", values: Tensor.from([size], table.values) };
  const fits = (rows: number[][]): boolean => rows.length === size && rows.every((row) => row.length === size);
  if (table && "matrix" in table && fits(table.matrix) && fits(table.imaginary ?? table.matrix)) {
    return { kind: "matrix", values: Tensor.from([size, size], table.matrix.flat(), table.imaginary?.flat()) };
  }
  throw new InputError(
    `The table "${name}" does not have the size of mode ${mode}, which has ${size} points.`,
    `tables.${name}`,
  );
}

function atomFactor(atom: Atom, mode: Mode, tables: ReadonlyMap<string, Table>, place: Place): Factor {
  const { basis } = mode;
  switch (atom.kind) {
    case "function": {
      const formula: Formula =
        atom.power === 1 ? atom.base : { kind: "power", operands: [atom.base, constant({ re: atom.power, im: 0 })] };
      return { kind: "diagonal", values: sample(formula, mode, place) };
    }
    case "table":
      return tableFactor(atom.name, tables.get(atom.name), mode);
    case "states": {
      const { ket, bra, sign } = atom;
      if (ket === bra)
        return {
          kind: "diagonal",
          values: Tensor.from(
            [basis.size],
            basis.points.map((_, state) => Number(state === ket)),
          ),
        };
      return {
        kind: "matrix",
        values: matrixOf(
          basis.size,
          (row, column) => Number(row === ket && column === bra) + (row === bra && column === ket ? sign : 0),
        ),
      };
    }
    case "basis": {
      const factor = basis.operator(atom.name);
      if (factor) return factor;
      const name = atom.name === "d" || atom.name === "d2" ? "derivative or momentum" : `operator ${atom.name}`;
      throw new InputError(`The ${basis.kind} basis of mode ${mode.name} has no ${name}.`, place);
    }
  }
}

/** The factor times the columns of a matrix. */
export function applyFactor(factor: Factor, columns: Tensor): Tensor {
  if (factor.kind === "matrix") return multiply(factor.values, columns);
  return scope(() => {
    const [size, width] = columns.shape;
    const weights = multiply(factor.values.reshape(size, 1), Tensor.ones([1, width]));
    if (factor.kind === "diagonal") return multiplyEntries(weights, columns);
    const filtered = multiplyEntries(weights, fourier(columns, 0, false, factor.table));
    return fourier(filtered, 0, true, factor.table)
      .scale(1 / size)
      .withPlanes(columns.planes);
  });
}

export function denseMatrix(factor: Factor): Tensor {
  if (factor.kind === "matrix") return factor.values;
  return factor.kind === "diagonal"
    ? diagonalMatrix(factor.values)
    : scope(() => applyFactor(factor, Tensor.identity(factor.values.size)));
}

/** The product of the atoms' matrices, in their written order. */
export function buildFactor({ atoms, place }: ModeFactor, mode: Mode, tables: ReadonlyMap<string, Table>): Factor {
  return scope(() =>
    atoms
      .map((atom) => atomFactor(atom, mode, tables, place))
      .reduceRight((right, left): Factor => {
        if (left.kind !== "matrix" && left.kind === right.kind)
          return { ...left, values: realIfPossible(multiplyEntries(left.values, right.values)) };
        if (mode.basis.size > MOST_DENSE_POINTS) {
          throw new InputError(
            `A product of derivatives and functions of ${mode.name} needs a grid of ${MOST_DENSE_POINTS} points or fewer.`,
            place,
          );
        }
        return { kind: "matrix", values: realIfPossible(applyFactor(left, denseMatrix(right))) };
      }),
  );
}
