// Bytes to text, for every reader: files come from many editors, systems and web pages.

import { InputError } from "../model/errors.ts";

/** Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Not every host's TextDecoder has either. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

/** Half of the longest string that V8 can hold. */
const LARGEST_FILE = 250e6;

export function checkSize(bytes: number, file: string): void {
  if (bytes > LARGEST_FILE)
    throw new InputError(`A file may have ${LARGEST_FILE / 1e6} MB, and this has more.`, { file });
}

function fromUnits(count: number, unit: (index: number) => number): string {
  const pieces: string[] = [];
  for (let first = 0; first < count; first += 4096) {
    const length = Math.min(4096, count - first);
    pieces.push(String.fromCharCode(...Array.from({ length }, (_, index) => unit(first + index))));
  }
  return pieces.join("");
}

/** The offset of the high byte in UTF-16, known by a byte-order mark or by the zeros that ASCII leaves there. */
function highByte(bytes: Uint8Array): 0 | 1 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 1;
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 0;
  const head = bytes.subarray(0, 512);
  const zeros = [0, 1].map((side) => head.filter((byte, index) => byte === 0 && index % 2 === side).length);
  return ([0, 1] as const).find((side) => zeros[side] > head.length / 4 && zeros[1 - side] <= zeros[side] / 8);
}

function fromUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Whether `decodeText` has to guess at a code page. */
export const isGuessed = (content: Uint8Array | string): boolean =>
  typeof content !== "string" && highByte(content) === undefined && fromUtf8(content) === undefined;

function decode(bytes: Uint8Array): string {
  const high = highByte(bytes);
  if (high !== undefined)
    return fromUnits(bytes.length >> 1, (index) => 256 * bytes[2 * index + high] + bytes[2 * index + 1 - high]);
  // Run by run, since a file that was edited on two systems may mix both encodings.
  return (
    fromUtf8(bytes) ??
    fromUnits(bytes.length, (index) => bytes[index]).replace(
      /[\x80-\xff]+/g,
      (run, first: number) =>
        fromUtf8(bytes.subarray(first, first + run.length)) ??
        run.replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]),
    )
  );
}

/**
 * Reads UTF-8, UTF-16 or else Windows-1252, a superset of Latin-1. Lines then end in \n, blanks and the signs of
 * numbers are plain, and invisible marks are gone. `name` is for errors.
 */
export function decodeText(content: Uint8Array | string, name: string): string {
  checkSize(content.length, name);
  const text = typeof content === "string" ? content : decode(content);
  if (text.includes("\0")) throw new InputError("This is a binary file, not text.", { file: name });
  // Old DOS editors end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text)
    .replace(/\r+\n|\r/g, "\n")
    .replace(/[\ufeff\u200b\u2060]/g, "")
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ")
    .replace(/(?:\u2212|(?<!\d)\u2013)(?=\.?\d)/g, "-");
}
