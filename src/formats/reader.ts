// What every reader is given. Readers see text, never a file system.

import type { Job, Quantity } from "../model/job.ts";

export interface Source {
  /** As errors should name it, with / between folders. */
  name: string;
  text: string;
  /** The bytes of a file that this one refers to, by a path relative to this one; undefined if there is none. */
  neighbour(path: string): Uint8Array | undefined;
  /** Parameters from the command line, for formats in which they may define new ones. */
  set?: Record<string, Quantity>;
}

/** The kernels are loaded before a reader is called. It sets the job's `origins`, and throws `InputError`. */
export type Reader = (source: Source) => Job;
