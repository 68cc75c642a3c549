// What a trajectory method says about its trajectories, and the program that is compiled from that.

import { encode } from "../../../bindings/machine.ts";
import { CONTROLS, type Program } from "../../../bindings/swarm.ts";
import { compile } from "./compile.ts";
import type { Node, Value } from "./graph.ts";

/** New values, given to their variables at once. */
export type Assignments = readonly (readonly [variable: Node, value: Value])[];

/** The inputs that the integrators set: see `Input` in `assembly/ensemble/swarm.ts`. */
export type Controls = Partial<Record<(typeof CONTROLS)[number], Node>>;

export interface Dynamics {
  controls: Controls;
  normals: readonly Node[];
  /** In stages, each of which sees the one before. Every variable must get a value. */
  start: readonly Assignments[];
  /** A Monte Carlo move, and how often it follows the start. */
  move?: { stages: readonly Assignments[]; count: number };
  /** One step: the potential acts for the time `flow`, and then the coordinates move for `drift`. Or, with `adaptive`, the rates. */
  step: Assignments;
  adaptive?: Program["adaptive"];
  /** A trajectory has failed where this exceeds 1 in size. */
  guard: Value;
  /** What is averaged, by name. */
  columns: ReadonlyMap<string, Value>;
  /** Trajectories run in pairs with opposite `sign`, and half their difference is a sample. */
  twins?: boolean;
}

export const assign = (variables: readonly Node[], values: readonly Value[]): Assignments =>
  variables.map((variable, index) => [variable, values[index]]);

/** `work` is the rough number of floating-point operations in a step. The routines are kept. */
export function programOf(dynamics: Dynamics): { program: Program; work: number } {
  const { controls, normals, start, move, step, adaptive, guard, columns, twins = false } = dynamics;
  const variables = [...new Set([step, ...start].flat().map(([variable]) => variable))];
  const registers = new Map([...variables, ...normals].map((input, index) => [input, CONTROLS.length + index]));
  const outputs = CONTROLS.length + registers.size;
  for (const [index, name] of CONTROLS.entries()) if (controls[name]) registers.set(controls[name], index);
  const rates = outputs + 1 + columns.size;
  const firstFree = rates + (adaptive ? step.length : 0);
  const toVariables = (stage: Assignments): [number, Value][] =>
    stage.map(([variable, value]) => [registers.get(variable) as number, value]);
  const toRegisters = (first: number, values: Value[]): [number, Value][] =>
    values.map((value, index) => [first + index, value]);
  const routines = [
    start.map(toVariables),
    (move?.stages ?? []).map(toVariables),
    [
      adaptive
        ? toRegisters(
            rates,
            step.map(([, rate]) => rate),
          )
        : toVariables(step),
    ],
    [toRegisters(outputs, [guard, ...columns.values()])],
  ].map((stages) => stages.map((stage) => compile(stage, registers, firstFree)));
  const blocks = routines.map((stages) => encode(stages.flatMap(({ instructions }) => instructions)).keep());
  const work = routines[2][0].instructions.reduce(
    (sum, { operation, operands }) => sum + (operation === "sum" ? 2 + 3 * operands.length : 40 * operands.length),
    10,
  );
  const program = {
    ...{ start: blocks[0], move: blocks[1], step: blocks[2], observe: blocks[3] },
    registers: Math.max(...routines.flat().map(({ size }) => size)),
    ...{ normals: CONTROLS.length + variables.length, normalCount: normals.length, outputs, columns: columns.size },
    ...{ moves: move?.count ?? 0, twins, variables: CONTROLS.length, variableCount: variables.length, rates, adaptive },
  };
  return { program, work };
}
