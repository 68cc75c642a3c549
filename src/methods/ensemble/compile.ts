// Turns a graph into instructions of the register machine.

import { executeAt, type Instruction, type Operand } from "../../../bindings/machine.ts";
import { type Addend, ancestors, isNode, type Node, usesOf, type Value } from "./graph.ts";

interface Routine {
  instructions: Instruction[];
  /** The registers that it needs. */
  size: number;
}

/** The nodes that need an instruction. A sum that one other sum alone adds becomes a part of that. */
function schedule(values: readonly Value[]): Map<Node, Node> {
  const nodes = ancestors(values);
  const uses = new Map<Node, number>();
  for (const used of nodes.flatMap(usesOf).concat(values.filter(isNode))) uses.set(used, (uses.get(used) ?? 0) + 1);
  const merged = new Map<Node, Node>();
  for (const node of nodes) {
    let { number } = node;
    const addends = node.addends.flatMap((addend): Addend[] => {
      const inner = !addend.b && addend.a.operation === "sum" && uses.get(addend.a) === 1 && merged.get(addend.a);
      if (!inner) return [addend];
      merged.delete(addend.a);
      number += addend.factor * inner.number;
      return inner.addends.map((part) => ({ ...part, factor: part.factor * addend.factor }));
    });
    if (node.operation !== "input" && node.operation !== "part") merged.set(node, { ...node, number, addends });
  }
  return merged;
}

function operandsOf({ operation, addends, operands, table, matrix }: Node, at: (node: Node) => number): Operand[] {
  if (operation === "sum")
    return addends.map(({ factor, a, b }) => ({ first: at(a), second: b && at(b), number: factor }));
  const registers = operands.map(at);
  if (!matrix) {
    const [first, second, third] = registers;
    return [{ first, second, count: table && table.length / 3 }, ...(third === undefined ? [] : [{ first: third }])];
  }
  let next = operation === "evolve" ? 1 + 2 * matrix.size * matrix.vectors : 0;
  return [
    { first: registers[0], count: matrix.size, number: matrix.vectors },
    ...registers.slice(1, next).map((first) => ({ first })),
    ...matrix.elements.map(({ place, complex }) => ({
      first: registers[next++],
      second: complex ? registers[next++] : undefined,
      number: place,
    })),
  ];
}

/**
 * A routine that gives all the registers their values at once. `inputs` has each input's register, and those from
 * `firstFree` are for temporaries.
 */
export function compile(
  assignments: readonly (readonly [register: number, value: Value])[],
  inputs: ReadonlyMap<Node, number>,
  firstFree: number,
): Routine {
  const nodes = [...schedule(assignments.map(([, value]) => value))];
  const places = new Map(inputs);
  const at = (node: Node): number => {
    const register = node.operation === "part" ? at(node.operands[0]) + node.number : places.get(node);
    if (register === undefined) throw new Error("A routine uses an input that has no register.");
    return register;
  };
  const lastUse = new Map<Node, number>();
  for (const [index, [, node]] of nodes.entries()) for (const used of usesOf(node)) lastUse.set(used, index);
  const wanted = new Map<Value, number>(assignments.map(([register, value]) => [value, register]));
  for (const value of wanted.keys()) if (isNode(value)) lastUse.set(value, Infinity);
  const holders = new Map([...inputs].map(([node, register]) => [register, node]));
  const routine: Routine = { instructions: [], size: firstFree };
  const free: number[] = [];
  for (const [index, [node, merged]] of nodes.entries()) {
    const { operation, number, table, matrix } = merged;
    const operands = operandsOf(merged, at);
    let target = wanted.get(node);
    // A variable is overwritten in place if nothing still needs its old value.
    if (target !== undefined && (lastUse.get(holders.get(target) as Node) ?? -1) > index) target = undefined;
    target ??= matrix ? undefined : free.pop();
    if (target === undefined) {
      target = routine.size;
      routine.size += matrix ? 2 * matrix.size * matrix.vectors : 1;
    }
    places.set(node, target);
    routine.instructions.push({ operation: operation as Instruction["operation"], target, number, operands, table });
    for (const used of new Set(usesOf(merged)))
      if (lastUse.get(used) === index && used.operation !== "part" && at(used) >= firstFree) free.push(at(used));
  }
  const copy = (target: number, source: number): void => {
    routine.instructions.push({ operation: "sum", target, number: 0, operands: [{ first: source, number: 1 }] });
  };
  const pending = assignments.filter(([register, value]) => !isNode(value) || at(value) !== register);
  const overwritten = new Set(pending.map(([register]) => register));
  const sources = pending.map(([, value]) => {
    if (!isNode(value) || !overwritten.has(at(value))) return isNode(value) ? at(value) : undefined;
    copy(routine.size, at(value));
    return routine.size++;
  });
  for (const [index, [target, value]] of pending.entries()) {
    const source = sources[index];
    if (source !== undefined) copy(target, source);
    else routine.instructions.push({ operation: "sum", target, number: value as number, operands: [] });
  }
  return routine;
}

/** A function that gives the values at points, each of which has a number for each input. */
export function evaluator(
  values: readonly Value[],
  inputs: readonly Node[],
): (points: readonly (readonly number[])[]) => number[][] {
  const { instructions, size } = compile(
    values.map((value, index) => [inputs.length + index, value]),
    new Map(inputs.map((input, index) => [input, index])),
    inputs.length + values.length,
  );
  return (points) => executeAt(instructions, size, points, values.length);
}
