// A two-way comlink channel to a worker. Both directions use the worker's own port, so that calls arrive in order.

import { expose, type Remote, transfer, wrap } from "comlink";
import type { OnDeath } from "./host.ts";
import { host } from "./host-node.ts";

/** Shorter arrays are copied faster than they are packed. */
const LEAST_PACKED = 64;

declare const packed: unique symbol;

/** Plain data whose long arrays of numbers travel as buffers that change hands. */
export type Packed<Value> = { [packed]: Value };

function mapped(value: unknown, change: (member: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(change);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, change(member)]));
}

export function pack<Value extends object>(value: Value): Packed<Value> {
  const buffers: ArrayBuffer[] = [];
  const visit = (part: unknown): unknown => {
    if (!Array.isArray(part) || part.length < LEAST_PACKED || part.some((entry) => typeof entry !== "number"))
      return mapped(part, visit);
    const doubles = new Float64Array(part);
    buffers.push(doubles.buffer);
    return doubles;
  };
  return transfer(visit(value), buffers) as Packed<Value>;
}

export function unpack<Value>(value: Packed<Value>): Value {
  const visit = (part: unknown): unknown => (part instanceof Float64Array ? Array.from(part) : mapped(part, visit));
  return visit(value) as Value;
}

/** Starts the library's worker, which may call `offered`. */
export function connect<Theirs>(offered: object, onDeath: OnDeath): { remote: Remote<Theirs>; stop(): void } {
  if (!host.startWorker) throw new Error("This runtime has no workers. Use run() or frames().");
  const { endpoint, stop } = host.startWorker(onDeath);
  expose(offered, endpoint);
  return { remote: wrap<Theirs>(endpoint), stop };
}

/** The worker's side of `connect`. */
export function accept<Theirs>(offered: object): Remote<Theirs> {
  if (!host.parent) throw new Error("This runtime has no workers.");
  const endpoint = host.parent();
  expose(offered, endpoint);
  return wrap<Theirs>(endpoint);
}
