// Routines for the register machine of `assembly/ensemble`.

import { kernels } from "./instance.ts";
import { Block, scope } from "./memory.ts";
import { Tensor } from "./tensor.ts";

/** The trajectories that move together. A register holds a number for each. */
export const LANES = 16;

/** In the order of `assembly/ensemble/machine.ts`. */
const OPERATIONS = [
  "end",
  "sum",
  "exp",
  "root",
  "divide",
  "turn",
  "select",
  "unary",
  "binary",
  "spline",
  "evolve",
  "eigenvector",
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** Two registers and a number. With `count`, that stands in place of the second register. */
export interface Operand {
  first: number;
  second?: number;
  count?: number;
  number?: number;
}

export interface Instruction {
  operation: Operation;
  target: number;
  number: number;
  operands: readonly Operand[];
  /** Numbers that follow the operands. */
  table?: readonly number[];
}

const REGISTER_BYTES = 8 * LANES;
const lengthOf = ({ operands, table = [] }: Instruction): number => operands.length + Math.ceil(table.length / 2);

export function encode(instructions: readonly Instruction[]): Block {
  const block = new Block(16 * instructions.reduce((words, instruction) => words + 1 + lengthOf(instruction), 1));
  const { integers, doubles } = block;
  integers.fill(0);
  let word = 0;
  const write = (first: number, second: number, number: number): void => {
    integers[4 * word] = first;
    integers[4 * word + 1] = second;
    doubles[2 * word++ + 1] = number;
  };
  for (const instruction of instructions) {
    const { operation, target, number, operands, table = [] } = instruction;
    write(OPERATIONS.indexOf(operation) | (lengthOf(instruction) << 8), target * REGISTER_BYTES, number);
    for (const { first, second, count, number = 0 } of operands)
      write(first * REGISTER_BYTES, count ?? (second === undefined ? -1 : second * REGISTER_BYTES), number);
    doubles.set(table, 2 * word);
    word += Math.ceil(table.length / 2);
  }
  return block;
}

/** Runs a routine at each point, whose numbers fill the first registers. Its results stand in the next ones. */
export function executeAt(
  instructions: readonly Instruction[],
  size: number,
  points: readonly (readonly number[])[],
  results: number,
): number[][] {
  return scope(() => {
    const routine = encode(instructions);
    const registers = Tensor.zeros([size, LANES], 1);
    const found: number[][] = [];
    for (let first = 0; first < points.length; first += LANES) {
      const block = points.slice(first, first + LANES);
      const before = registers.re;
      for (const [lane, point] of block.entries())
        for (const [register, value] of point.entries()) before[register * LANES + lane] = value;
      kernels<{ execute(routine: number, registers: number): void }>().execute(routine.pointer, registers.pointer);
      const after = registers.re;
      for (const [lane, { length }] of block.entries())
        found.push(Array.from({ length: results }, (_, index) => after[(length + index) * LANES + lane]));
    }
    return found;
  });
}
