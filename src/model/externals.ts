// Functions of several arguments that are no formulas: tables on product grids, and functions of the program.

import { interpolate } from "../../bindings/interpolation.ts";
import { Owner } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError } from "./errors.ts";
import type { Job } from "./job.ts";
import type { Surface } from "./keys/fit.ts";
import type { ExternalFunction } from "./names.ts";

/** Functions that expressions may call by name. */
export type Functions = Record<string, (...values: number[]) => number>;

/** The grid points of the mode of this name. */
type Grids = (mode: string, path: string) => readonly number[];

const widest = (operands: readonly Tensor[]): Tensor =>
  operands.reduce((a, b) => (b.size > a.size || (b.size === a.size && b.shape.length > 0) ? b : a));

function fromFunction(name: string, call: Functions[string]): ExternalFunction {
  if (typeof call !== "function") throw new InputError(`functions.${name} must be a function, not ${typeof call}.`);
  return {
    at(operands) {
      const { shape, size } = widest(operands);
      // Copies, since the function may itself allocate, and so move the memory.
      const columns = operands.map((operand) => operand.re.slice());
      const point = columns.map((column) => column[0]);
      const values = new Float64Array(size);
      for (let index = 0; index < size; index++) {
        for (let axis = 0; axis < columns.length; axis++)
          if (columns[axis].length > 1) point[axis] = columns[axis][index];
        const value: unknown = call(...point);
        if (typeof value !== "number")
          throw new InputError(
            `The function ${name} must return a number, but ${name}(${point.join(", ")}) is ${String(value)}.`,
          );
        values[index] = value;
      }
      return Tensor.from(shape, values);
    },
  };
}

function checkedAxes({ axes, modes, values }: Surface, grids: Grids, path: string): (readonly number[])[] {
  const knots = axes ?? modes?.map((mode, index) => grids(mode, `${path}.modes.${index}`)) ?? [];
  knots.forEach((axis, index) => {
    const direction = Math.sign(axis[1] - axis[0]);
    if (axis.length < 2 || axis.some((x, at) => at > 0 && !(direction * (x - axis[at - 1]) > 0)))
      throw new InputError(
        "An axis needs two points or more, all ascending or all descending.",
        `${path}.axes.${index}`,
      );
  });
  const sizes = knots.map((axis) => axis.length);
  if (values.length !== product(sizes)) {
    throw new InputError(
      `A grid of ${sizes.join(" x ")} points needs ${product(sizes)} values, not ${values.length}.`,
      `${path}.values`,
    );
  }
  return knots;
}

function fromSurface(name: string, surface: Surface, grids: Grids): ExternalFunction {
  const path = `surfaces.${name}`;
  const count = (surface.axes ?? surface.modes)?.length;
  if (!count || (surface.axes && surface.modes))
    throw new InputError('A surface needs either "axes" or "modes".', path);
  const owner = Owner.current;
  // The grids are built after the names, so the table is set up when it is first used.
  let table: { axes: (readonly number[])[]; knots: Tensor; values: Tensor } | undefined;
  const setUp = (): NonNullable<typeof table> => {
    const axes = checkedAxes(surface, grids, path);
    const [sizes, knots] = [axes.map((axis) => axis.length), axes.flat()];
    return { axes, knots: Tensor.from([knots.length], knots), values: Tensor.from(sizes, surface.values) };
  };
  return {
    count,
    at(operands) {
      table ??= owner.run(setUp);
      const { shape, size } = widest(operands);
      const points = Tensor.empty([count, size], 1);
      operands.forEach((operand, axis) => {
        if (operand.size === size) points.re.set(operand.re, axis * size);
        else points.re.fill(operand.re[0], axis * size, (axis + 1) * size);
      });
      const { result, beyond } = interpolate(table.knots, table.values, points);
      if (beyond < 0) return result.reshape(...shape);
      const axis = Math.floor(beyond / size);
      throw new InputError(
        `Argument ${axis + 1} of the surface ${name} is needed at ${points.re[beyond]}, but the table reaches from ${table.axes[axis][0]} to ${table.axes[axis].at(-1)}.`,
        path,
      );
    },
  };
}

export function externalsOf(job: Job, functions: Functions, grids: Grids): Map<string, ExternalFunction> {
  const externals = new Map(Object.entries(functions).map(([name, call]) => [name, fromFunction(name, call)]));
  for (const [name, surface] of Object.entries(job.surfaces ?? {})) {
    if (externals.has(name)) throw new InputError(`"${name}" is both a surface and a function.`, `surfaces.${name}`);
    externals.set(name, fromSurface(name, surface, grids));
  }
  return externals;
}
