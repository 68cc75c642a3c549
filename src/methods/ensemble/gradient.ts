// Derivatives of a graph, in one backward pass (Griewank and Walther, Evaluating Derivatives, chapter 3).

import { BINARY, UNARY, type Unary } from "../../../bindings/elementary.ts";
import {
  add,
  ancestors,
  call,
  divide,
  isNode,
  mul,
  type Node,
  power,
  select,
  splineAt,
  subtract,
  total,
  usesOf,
  type Value,
} from "./graph.ts";

/** From the argument and the function's value. Functions that are constant between their jumps are left out. */
const SLOPES: Partial<Record<Unary, (x: Node, y: Node) => Value>> = {
  log: (x) => divide(1, x),
  sin: (x) => call("cos", x),
  cos: (x) => mul(-1, call("sin", x)),
  tan: (_, y) => add(1, mul(y, y)),
  sinh: (x) => call("cosh", x),
  cosh: (x) => call("sinh", x),
  tanh: (_, y) => subtract(1, mul(y, y)),
  asin: (x) => power(subtract(1, mul(x, x)), -0.5),
  acos: (x) => mul(-1, power(subtract(1, mul(x, x)), -0.5)),
  atan: (x) => divide(1, add(1, mul(x, x))),
  abs: (x) => call("sign", x),
  ramp: (x) => call("step", x),
};

const plain = (node: Node): Value => (node.operation === "sum" && node.addends.length === 0 ? node.number : node);

function binarySlope(node: Node, index: number): Value {
  const [x, y] = node.operands.map(plain);
  const name = BINARY[node.number];
  if (name === "^") return index === 0 ? mul(y, power(x, add(y, -1))) : mul(node, call("log", x));
  if (name === "atan2") return divide(index === 0 ? y : mul(-1, x), add(mul(x, x), mul(y, y)));
  const isLarger = index === 0 ? subtract(x, y) : subtract(y, x);
  return call("step", name === "max" ? isLarger : mul(-1, isLarger));
}

/** The derivative of a node by one of its operands. */
function slope(node: Node, index: number): Value {
  const [x, y, condition] = node.operands;
  switch (node.operation) {
    case "exp":
      return node;
    case "root":
      return divide(0.5, node);
    case "divide":
      return mul(index === 0 ? 1 : mul(-1, node), divide(1, y));
    case "unary":
      return SLOPES[UNARY[node.number] as Unary]?.(x, node) ?? 0;
    case "binary":
      return binarySlope(node, index);
    case "select":
      return index === 2 ? 0 : select(condition, 1 - index, index);
    case "spline":
      return splineAt(node.table ?? [], node.number + 1, x);
    default:
      throw new Error(`The operation ${node.operation} has no derivative.`);
  }
}

/** For each input, the sum of weight * d value / d input. The weights count as constants. */
export function gradient(seeds: readonly (readonly [value: Value, weight: Value])[], inputs: readonly Node[]): Value[] {
  const shares = new Map<Node, Value[]>(inputs.map((input) => [input, []]));
  const nodes = ancestors(seeds.map(([value]) => value));
  for (const node of nodes) if (usesOf(node).some((used) => shares.has(used))) shares.set(node, []);
  for (const [value, weight] of seeds) if (isNode(value)) shares.get(value)?.push(weight);
  for (const node of nodes.reverse()) {
    if (!shares.has(node) || node.operation === "input") continue;
    const weight = total(shares.get(node) ?? []);
    for (const { factor, a, b } of node.addends) {
      shares.get(a)?.push(mul(factor, weight, b ?? 1));
      if (b) shares.get(b)?.push(mul(factor, weight, a));
    }
    for (const [index, operand] of node.operands.entries()) shares.get(operand)?.push(mul(weight, slope(node, index)));
  }
  return inputs.map((input) => total(shares.get(input) ?? []));
}

export const derivative = (value: Value, input: Node): Value => gradient([[value, 1]], [input])[0];
