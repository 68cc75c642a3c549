import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Findings } from "../model/result.ts";

/** What says how the numbers were found, or is there only on request. */
const UNCOUNTED = new Set(["error", "tree", "fit", "mctdh", "ttSoft", "points", "wavefunction", "diagnostics"]);

/** Every number in plain data, with an object's keys in sorted order. */
function numbersOf(value: unknown, found: number[]): number[] {
  if (typeof value === "number") found.push(value);
  else if (Array.isArray(value)) for (const member of value) numbersOf(member, found);
  else if (typeof value === "object" && value !== null) {
    for (const key of Object.keys(value).sort()) numbersOf((value as Record<string, unknown>)[key], found);
  }
  return found;
}

/** SHA-256 of the computed numbers as little-endian doubles. */
export function fingerprint(findings: Findings): string {
  const counted = Object.entries(findings).filter(([key]) => !UNCOUNTED.has(key));
  const numbers = numbersOf(Object.fromEntries(counted), []);
  const bytes = new DataView(new ArrayBuffer(8 * numbers.length));
  numbers.forEach((number, index) => {
    if (!Number.isFinite(number)) {
      const [key] = counted.find(([, value]) => !numbersOf(value, []).every(Number.isFinite)) ?? [];
      throw new RangeError(`The result holds ${number} in "${key}". Look for a singular or overflowing term.`);
    }
    // JSON writes -0 as 0, and a stored result should still have its fingerprint.
    bytes.setFloat64(8 * index, number + 0, true);
  });
  return bytesToHex(sha256(new Uint8Array(bytes.buffer)));
}
