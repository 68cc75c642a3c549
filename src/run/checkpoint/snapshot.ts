// The two kinds of `Carry`: one copies values out of a calculation, and the other puts them back.

import { type Planes, Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";

/** A tensor outside Wasm memory. */
export class TensorCopy {
  constructor(
    readonly shape: readonly number[],
    readonly planes: Planes,
    readonly entries: Float64Array,
  ) {}
}

/** Copies of what was carried, by name. */
export type Snapshot = Map<string, unknown>;

/** A snapshot is not of the calculation that is restored from it. */
export class Misfit extends Error {}

type Leaf = Tensor | TensorCopy | Float64Array;

/** A copy in which `change` has dealt with the tensors and typed arrays. */
function copied(value: unknown, change: (leaf: Leaf) => unknown): unknown {
  if (typeof value === "function" || typeof value === "symbol" || typeof value === "bigint")
    throw new TypeError(`A ${typeof value} cannot be carried.`);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Tensor || value instanceof TensorCopy || ArrayBuffer.isView(value)) return change(value as Leaf);
  const copy = (member: unknown): unknown => copied(member, change);
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Set) return new Set([...value].map(copy));
  if (value instanceof Map) return new Map([...value].map(([key, member]) => [copy(key), copy(member)]));
  if (Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) !== null)
    throw new TypeError(`A ${value.constructor.name} cannot be carried whole: carry its fields.`);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copy(member)]));
}

function carrying(
  restoring: boolean,
  pass: (name: string, value: unknown) => unknown,
  fill: (name: string, container: object) => void,
  prefix = "",
): Carry {
  return Object.assign(<Value>(name: string, value: Value) => pass(prefix + name, value) as Value, {
    into: (name: string, container: object) => fill(prefix + name, container),
    part: (name: string) => carrying(restoring, pass, fill, `${prefix}${name}.`),
    restoring,
  });
}

/** `sound` is false if a tensor holds NaN: no calculation could go on from that. */
export function takeSnapshot(carrier: (carry: Carry) => void): { snapshot: Snapshot; sound: boolean } {
  const snapshot: Snapshot = new Map();
  let sound = true;
  const freeze = (leaf: Leaf): unknown => {
    if (leaf instanceof TensorCopy) return leaf;
    if (!(leaf instanceof Tensor)) return leaf.slice();
    sound &&= !Number.isNaN(leaf.largest());
    return new TensorCopy(leaf.shape, leaf.planes, leaf.block.doubles.slice(0, leaf.planes * leaf.size));
  };
  const save = (name: string, value: unknown): unknown => {
    if (snapshot.has(name)) throw new RangeError(`"${name}" is carried twice.`);
    snapshot.set(name, copied(value, freeze));
    return value;
  };
  carrier(carrying(false, save, save));
  return { snapshot, sound };
}

function thaw(leaf: Leaf): unknown {
  if (!(leaf instanceof TensorCopy)) return (leaf as Float64Array).slice();
  const tensor = Tensor.empty(leaf.shape, leaf.planes);
  tensor.block.doubles.set(leaf.entries);
  return tensor.keep();
}

const kindOf = (value: unknown): string =>
  value instanceof Tensor || value instanceof TensorCopy ? "tensor" : Object.prototype.toString.call(value);

export function restoreSnapshot(snapshot: Snapshot, carrier: (carry: Carry) => void): void {
  const find = (name: string, like: unknown, optional: boolean): unknown => {
    const stored = snapshot.get(name);
    const isAbsent = optional && [stored, like].some((value) => value === undefined || value === null);
    if (!snapshot.has(name) || !(isAbsent || kindOf(stored) === kindOf(like))) throw new Misfit(name);
    return stored;
  };
  const replace = (stored: unknown, value: unknown): unknown => {
    copied(value, (leaf) => leaf instanceof Tensor && leaf.free());
    return copied(stored, thaw);
  };
  const fill = (name: string, container: object): void => {
    const stored = find(name, container, false);
    if (container instanceof Tensor) {
      const { shape, planes, entries } = stored as TensorCopy;
      if (planes !== container.planes || shape.join() !== container.shape.join()) throw new Misfit(name);
      container.block.doubles.set(entries);
    } else if (ArrayBuffer.isView(container)) {
      if ((stored as Float64Array).byteLength !== container.byteLength) throw new Misfit(name);
      (container as Float64Array).set(stored as Float64Array);
    } else {
      refill(container, replace(stored, container) as object);
    }
  };
  carrier(carrying(true, (name, value) => replace(find(name, value, true), value), fill));
}

function refill(container: object, contents: object): void {
  if (container instanceof Map) {
    container.clear();
    for (const [key, member] of contents as Map<unknown, unknown>) container.set(key, member);
  } else if (container instanceof Set) {
    container.clear();
    for (const member of contents as Set<unknown>) container.add(member);
  } else if (Array.isArray(container)) {
    container.length = 0;
    for (const member of contents as unknown[]) container.push(member);
  } else {
    for (const key of Object.keys(container)) Reflect.deleteProperty(container, key);
    Object.defineProperties(container, Object.getOwnPropertyDescriptors(contents));
  }
}
