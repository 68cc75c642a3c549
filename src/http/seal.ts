// A checkpoint that leaves the server is signed, since a made-up one could put any numbers into a result. Its text is
// WORK.SIGNATURE.BYTES: the work spent so far, HMAC-SHA-256 of that and of the checkpoint's own checksum, and base 64.

import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { checksumIn } from "../run/checkpoint/file.ts";
import { fromBase64, toBase64 } from "../tensor/base64.ts";
import { Refusal } from "./protocol.ts";

interface Sealed {
  bytes: Uint8Array;
  spent: number;
}

/** The time that this takes tells nothing about either text. */
export function isSameSecret(a: string, b: string): boolean {
  const [first, second] = [a, b].map((text) => sha256(utf8ToBytes(text)));
  return first.reduce((differences, byte, at) => differences | (byte ^ second[at]), 0) === 0;
}

const signature = ({ bytes, spent }: Sealed, secret: string): string =>
  bytesToHex(hmac(sha256, utf8ToBytes(secret), utf8ToBytes(`${spent}.${bytesToHex(checksumIn(bytes))}`)));

export function seal(bytes: Uint8Array, work: number, secret: string): string {
  const spent = Math.min(Math.ceil(work), Number.MAX_SAFE_INTEGER);
  return `${spent}.${signature({ bytes, spent }, secret)}.${toBase64(bytes)}`;
}

export function unseal(text: string, secret: string): Sealed {
  const [head, spent, signed] = /^\s*(\d{1,16})\.([\da-f]{64})\./.exec(text.slice(0, 200)) ?? [];
  const bytes = head === undefined ? undefined : fromBase64(text.slice(head.length));
  if (!bytes) throw new Refusal(400, "This is not the text of a checkpoint.");
  const sealed = { bytes, spent: Number(spent) };
  if (isSameSecret(signed, signature(sealed, secret))) return sealed;
  throw new Refusal(
    403,
    'This checkpoint has the wrong signature: it has been altered, or comes from a server with another "secret".',
  );
}
