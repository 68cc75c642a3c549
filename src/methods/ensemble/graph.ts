// Arithmetic on the variables of a trajectory, recorded as a graph. Numbers are folded, and equal nodes are one object.

import { charge } from "../../../bindings/allowance.ts";
import { BINARY, type Binary, binary, UNARY, type Unary, unary } from "../../../bindings/elementary.ts";
import type { Operation } from "../../../bindings/machine.ts";

export type Value = number | Node;

/** factor * a, or factor * a * b */
export interface Addend {
  factor: number;
  a: Node;
  b?: Node;
}

export interface Node {
  readonly graph: Graph;
  /** Larger than those of all that it uses. */
  readonly id: number;
  /** A `part` is one of the results of an operation that has several. */
  readonly operation: Operation | "input" | "part";
  /** A sum's constant, or what picks the function, the derivative or the part. */
  readonly number: number;
  readonly addends: readonly Addend[];
  readonly operands: readonly Node[];
  /** A spline's knots. */
  readonly table?: readonly number[];
  /** For the operations on amplitudes. The elements' values are the last operands. */
  readonly matrix?: { size: number; vectors: number; elements: readonly { place: number; complex: boolean }[] };
}

type Recipe = Pick<Node, "operation"> & Partial<Omit<Node, "graph" | "id">>;

/** A sum smaller than this part of its addends is rounding noise. */
const CANCELLED = 1e-14;
const SHORT_SUM = 4;
const MOST_MULTIPLIED_POWER = 64;

export class Graph {
  readonly #known = new Map<string, Node>();
  readonly #tables = new Map<unknown, number>([[undefined, 0]]);
  #size = 0;

  input(): Node {
    return { graph: this, id: this.#size++, operation: "input", number: 0, addends: [], operands: [] };
  }

  inputs(count: number): Node[] {
    return Array.from({ length: count }, () => this.input());
  }

  node({ operation, number = 0, addends = [], operands = [], table, matrix }: Recipe): Node {
    // For compiling it too.
    charge(40_000 + 10_000 * addends.length);
    const data = table ?? matrix;
    if (!this.#tables.has(data)) this.#tables.set(data, this.#tables.size);
    const uses = [...addends.map(({ factor, a, b }) => `${factor}*${a.id}*${b?.id}`), ...operands.map(({ id }) => id)];
    const key = `${operation} ${number} ${this.#tables.get(data)} ${uses.join(" ")}`;
    let node = this.#known.get(key);
    if (!node) {
      node = { graph: this, id: this.#size++, operation, number, addends, operands, table, matrix };
      this.#known.set(key, node);
    }
    return node;
  }

  nodeOf(value: Value): Node {
    return isNode(value) ? value : this.node({ operation: "sum", number: value });
  }
}

export const isNode = (value: Value): value is Node => typeof value !== "number";

export const usesOf = (node: Node): Node[] =>
  node.addends.flatMap(({ a, b }) => (b ? [a, b] : [a])).concat(node.operands);

/** All that the values depend on, with each node after those that it uses. */
export function ancestors(values: readonly Value[]): Node[] {
  const found = new Set(values.filter(isNode));
  for (const node of found) for (const used of usesOf(node)) found.add(used);
  return [...found].sort((a, b) => a.id - b.id);
}

export function dependsOn(values: readonly Value[], inputs: readonly Node[]): boolean {
  const used = new Set(ancestors(values));
  return inputs.some((input) => used.has(input));
}

function sumNode(number: number, addends: readonly Addend[]): Value {
  if (addends.length === 0) return number;
  const [{ factor, a, b }] = addends;
  if (addends.length === 1 && number === 0 && factor === 1 && !b) return a;
  return a.graph.node({ operation: "sum", number, addends });
}

/** The node as one addend. */
const asAddend = (node: Node): Addend =>
  node.addends.length === 1 && node.number === 0 ? node.addends[0] : { factor: 1, a: node };

export function total(values: readonly Value[]): Value {
  let number = 0;
  const addends = new Map<string, Addend>();
  for (const value of values) {
    if (!isNode(value)) {
      number += value;
      continue;
    }
    const addend = asAddend(value);
    const key = `${addend.a.id} ${addend.b?.id}`;
    const factor = addend.factor + (addends.get(key)?.factor ?? 0);
    if (Math.abs(factor) <= CANCELLED * Math.abs(addend.factor)) addends.delete(key);
    else addends.set(key, { ...addend, factor });
  }
  return sumNode(number, [...addends.values()]);
}

export const add = (...values: Value[]): Value => total(values);
export const subtract = (a: Value, b: Value): Value => add(a, mul(-1, b));

export function mul(...values: Value[]): Value {
  let factor = 1;
  let product: Omit<Addend, "factor"> | undefined;
  const single = ({ a, b }: Omit<Addend, "factor">): Node => sumNode(0, [{ factor: 1, a, b }]) as Node;
  if (values.includes(0)) return 0;
  for (const value of values) {
    const next = isNode(value) ? asAddend(value) : undefined;
    factor *= next ? next.factor : (value as number);
    if (!next) continue;
    const [a, b] = product ? [single(product), single(next)].sort((x, y) => x.id - y.id) : [next.a, next.b];
    product = { a: a as Node, b };
  }
  return product && factor !== 0 ? sumNode(0, [{ factor, a: product.a, b: product.b }]) : factor;
}

/** The same value as one sum, with the sums inside it written out and their equal addends joined. */
export function flattened(value: Value, known = new Map<Node, Value>()): Value {
  if (!isNode(value) || value.operation !== "sum") return value;
  const partsOf = ({ factor, a, b }: Addend): Value[] => {
    const inner = b ? mul(a, b) : flattened(a, known);
    if (b || !isNode(inner) || inner.operation !== "sum") return [mul(factor, inner)];
    return [factor * inner.number, ...inner.addends.map((own) => mul(factor * own.factor, own.a, own.b ?? 1))];
  };
  if (!known.has(value)) known.set(value, total([value.number, ...value.addends.flatMap(partsOf)]));
  return known.get(value) as Value;
}

/** The product, multiplied out where that saves the machine an instruction: for a short sum of single values. */
export function distributed(value: Value, factor: Value): Value {
  if (
    !isNode(value) ||
    value.operation !== "sum" ||
    value.addends.length > SHORT_SUM ||
    value.addends.some(({ b }) => b)
  )
    return mul(value, factor);
  return add(mul(value.number, factor), ...value.addends.map((addend) => mul(addend.factor, addend.a, factor)));
}

export const dot = (a: readonly Value[], b: readonly Value[]): Value => total(a.map((x, index) => mul(x, b[index])));

/** At least one of the values must be a node. */
export function operate(operation: Operation | "part", number: number, ...values: Value[]): Node {
  const { graph } = values.find(isNode) as Node;
  return graph.node({ operation, number, operands: values.map((value) => graph.nodeOf(value)) });
}

export const divide = (a: Value, b: Value): Value =>
  isNode(b) ? mul(a, operate("divide", 0, 1, b)) : isNode(a) ? mul(a, 1 / b) : a / b;

export function call(name: Unary, x: Value): Value {
  if (!isNode(x)) return unary(name, x);
  if (name === "exp" || name === "sqrt") return operate(name === "exp" ? "exp" : "root", 0, x);
  return operate("unary", UNARY.indexOf(name), x);
}

export const callBinary = (name: Binary, x: Value, y: Value): Value =>
  isNode(x) || isNode(y) ? operate("binary", BINARY.indexOf(name), x, y) : binary(name, x, y);

export function power(base: Value, exponent: Value): Value {
  if (isNode(exponent) || !Number.isInteger(2 * exponent) || Math.abs(exponent) > MOST_MULTIPLIED_POWER)
    return callBinary("^", base, exponent);
  if (exponent < 0) return divide(1, power(base, -exponent));
  if (!Number.isInteger(exponent)) return mul(power(base, exponent - 0.5), call("sqrt", base));
  if (exponent < 2) return exponent ? base : 1;
  return mul(power(base, exponent >> 1), power(base, exponent - (exponent >> 1)));
}

/** `ifPositive` where the condition is above 0, and else `otherwise`. */
export function select(condition: Value, ifPositive: Value, otherwise: Value): Value {
  if (!isNode(condition)) return condition > 0 ? ifPositive : otherwise;
  return operate("select", 0, ifPositive, otherwise, condition);
}

export const splineAt = (knots: readonly number[], order: number, x: Node): Node =>
  x.graph.node({ operation: "spline", number: order, operands: [x], table: knots });

/** The values with others in place of some of their inputs. */
export function substituted(values: readonly Value[], replacements: Iterable<readonly [Node, Value]>): Value[] {
  const images = new Map<Value, Value>(replacements);
  const image = (value: Value): Value => images.get(value) ?? value;
  for (const node of ancestors(values)) {
    if (!usesOf(node).some((used) => images.has(used))) continue;
    const { graph, operation, number, addends, operands } = node;
    images.set(
      node,
      operation === "sum"
        ? add(number, ...addends.map(({ factor, a, b }) => mul(factor, image(a), image(b ?? 1))))
        : graph.node({ ...node, operands: operands.map((operand) => graph.nodeOf(image(operand))) }),
    );
  }
  return values.map(image);
}
