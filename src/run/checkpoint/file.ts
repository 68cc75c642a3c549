// A checkpoint as bytes. All numbers are little-endian, as on every host of WebAssembly.
//
//   offset 0   "psitree checkpoint\n"
//         19   the version, 1 byte
//         20   the length of the JSON, 4 bytes
//         24   the length of the whole file, 8 bytes
//         32   JSON, then the bytes of the arrays that it names, in its order
//        -32   SHA-256 of all that comes before
//
// In the JSON, an array is a tag and its contents: ["list", ...], ["map", key, value, ...], ["set", ...],
// ["number", "-0"], ["undefined"], ["tensor", planes, ...shape], ["numbers", length] or ["Uint16Array", length].

import { sha256 } from "@noble/hashes/sha2.js";
import { product } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import { TensorCopy } from "./snapshot.ts";

const MAGIC = new TextEncoder().encode("psitree checkpoint\n");
const VERSION = 1;
const HEAD = 32;
const CHECKSUM = 32;
const DEEPEST = 200;
/** A longer list of numbers is stored as doubles. */
const MOST_WRITTEN_OUT = 3;
const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };

/** The host's own is ten times as fast, but a page that is not secure has none. */
async function checksum(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
  const subtle = globalThis.crypto?.subtle;
  return subtle && bytes.length > 1e5 ? new Uint8Array(await subtle.digest("SHA-256", bytes)) : sha256(bytes);
}

/** As it stands in the file, unchecked. */
export const checksumIn = (checkpoint: Uint8Array): Uint8Array => checkpoint.subarray(-CHECKSUM);

function toJson(value: unknown, arrays: ArrayBufferView[]): unknown {
  if (value === undefined) return ["undefined"];
  if (Object.is(value, -0)) return ["number", "-0"];
  if (typeof value === "number" && !Number.isFinite(value)) return ["number", String(value)];
  if (typeof value !== "object" || value === null) return value;
  const tagged = (tag: string, members: Iterable<unknown>): unknown[] => [
    tag,
    ...Array.from(members, (member) => toJson(member, arrays)),
  ];
  if (value instanceof TensorCopy) {
    arrays.push(value.entries);
    return ["tensor", value.planes, ...value.shape];
  }
  if (ArrayBuffer.isView(value)) {
    arrays.push(value);
    return [Object.entries(ARRAYS).find(([, kind]) => value instanceof kind)?.[0], (value as Uint8Array).length];
  }
  if (value instanceof Map) return tagged("map", [...value].flat());
  if (value instanceof Set) return tagged("set", value);
  if (!Array.isArray(value))
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, toJson(member, arrays)]));
  if (value.length <= MOST_WRITTEN_OUT || value.findIndex((member) => typeof member !== "number") >= 0)
    return tagged("list", value);
  arrays.push(Float64Array.from(value));
  return ["numbers", value.length];
}

/** Reads the values in the order in which `toJson` wrote them. It throws whatever comes to hand. */
function fromJson(json: unknown, data: Uint8Array): unknown {
  let offset = 0;
  const take = (length: number, width: number): ArrayBuffer => {
    if (!Number.isInteger(length) || length < 0 || offset + length * width > data.length) throw new RangeError();
    offset += length * width;
    return new Uint8Array(data.subarray(offset - length * width, offset)).buffer;
  };
  const read = (value: unknown, depth: number): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (depth > DEEPEST) throw new RangeError();
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, read(member, depth + 1)]));
    const [tag, first] = value;
    const members = (): unknown[] => value.slice(1).map((member) => read(member, depth + 1));
    if (tag === "undefined") return undefined;
    if (tag === "number") return Number(first);
    if (tag === "list") return members();
    if (tag === "set") return new Set(members());
    if (tag === "map") return new Map(members().flatMap((key, at, all) => (at % 2 ? [] : [[key, all[at + 1]]])));
    if (tag === "numbers") return Array.from(new Float64Array(take(first, 8)));
    if (tag === "tensor") {
      const shape: number[] = value.slice(2);
      if (![1, 2].includes(first) || !shape.every((size) => Number.isInteger(size) && size >= 0 && size < 4e9))
        throw new RangeError();
      return new TensorCopy(shape, first, new Float64Array(take(first * product(shape), 8)));
    }
    if (!Object.hasOwn(ARRAYS, tag)) throw new RangeError();
    const Kind = ARRAYS[tag as keyof typeof ARRAYS];
    return new Kind(take(first, Kind.BYTES_PER_ELEMENT));
  };
  return read(json, 0);
}

export async function packCheckpoint(contents: object): Promise<Uint8Array<ArrayBuffer>> {
  const arrays: ArrayBufferView[] = [];
  const json = new TextEncoder().encode(JSON.stringify(toJson(contents, arrays)));
  const bytes = new Uint8Array(arrays.reduce((sum, { byteLength }) => sum + byteLength, HEAD + json.length + CHECKSUM));
  const head = new DataView(bytes.buffer);
  bytes.set([...MAGIC, VERSION]);
  head.setUint32(20, json.length, true);
  head.setBigUint64(24, BigInt(bytes.length), true);
  let offset = HEAD;
  for (const { buffer, byteOffset, byteLength } of [json, ...arrays]) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), offset);
    offset += byteLength;
  }
  bytes.set(await checksum(bytes.subarray(0, offset)), offset);
  return bytes;
}

export async function unpackCheckpoint(bytes: Uint8Array, file: string): Promise<unknown> {
  const refusal = (reason: string): InputError => new InputError(reason, { file });
  if (!(bytes instanceof Uint8Array) || MAGIC.some((byte, at) => at < bytes.length && bytes[at] !== byte))
    throw refusal("This is not a checkpoint of psitree.");
  if (bytes.length < HEAD + CHECKSUM) throw refusal(`This checkpoint is truncated: it has only ${bytes.length} bytes.`);
  const head = new DataView(bytes.buffer, bytes.byteOffset, HEAD);
  const [version, jsonEnd] = [head.getUint8(19), HEAD + head.getUint32(20, true)];
  if (version > VERSION)
    throw refusal(`This checkpoint has version ${version} of the format, not ${VERSION}: it needs a newer psitree.`);
  const length = Number(head.getBigUint64(24, true));
  if (bytes.length < length)
    throw refusal(`This checkpoint is truncated: it has ${bytes.length} of its ${length} bytes.`);
  const end = bytes.length - CHECKSUM;
  const sum = await checksum(bytes.subarray(0, end) as Uint8Array<ArrayBuffer>);
  if (sum.some((byte, at) => byte !== bytes[end + at]))
    throw refusal("This checkpoint has been altered or damaged: its checksum is wrong.");
  try {
    return fromJson(JSON.parse(new TextDecoder().decode(bytes.subarray(HEAD, jsonEnd))), bytes.subarray(jsonEnd, end));
  } catch {
    throw refusal("The contents of this checkpoint cannot be read.");
  }
}
