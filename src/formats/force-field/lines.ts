// A program's output as numbered lines.

import { InputError } from "../../model/errors.ts";
import type { Origin } from "../../model/job.ts";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i;

/** Fortran's D marks an exponent too. NaN for anything that is no number. */
export const toNumber = (word: string | undefined): number =>
  word !== undefined && NUMBER.test(word) ? Number(word.replace(/d/i, "e")) : Number.NaN;

export class Lines {
  readonly all: readonly string[];

  constructor(
    readonly file: string,
    text: string,
  ) {
    this.all = text.split(/\r?\n/);
  }

  /** The index of the first line that matches, from `from` up to before `to`; -1 if there is none. */
  first(pattern: RegExp, from = 0, to = this.all.length): number {
    for (let index = Math.max(0, from); index < to; index++) if (pattern.test(this.all[index])) return index;
    return -1;
  }

  last(pattern: RegExp, from = 0, to = this.all.length): number {
    for (let index = to - 1; index >= Math.max(0, from); index--) if (pattern.test(this.all[index])) return index;
    return -1;
  }

  words(index: number): string[] {
    return this.all[index]?.match(/\S+/g) ?? [];
  }

  origin(index: number): Origin {
    return index < 0 ? { file: this.file } : { file: this.file, line: index + 1 };
  }

  fail(reason: string, index = -1): never {
    throw new InputError(reason, this.origin(index));
  }
}
