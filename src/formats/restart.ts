// Our `restart` file: a stored wave function as JSON.

import * as z from "zod/mini";
import { InputError } from "../model/errors.ts";
import { type StoredWavefunction, storedWavefunction } from "../model/keys/record.ts";

/** A Fortran record stands between two copies of its length. */
function isFortranRecord(bytes: Uint8Array): boolean {
  if (bytes.length < 12) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = view.getUint32(0, true);
  return length + 8 <= bytes.length && view.getUint32(length + 4, true) === length;
}

export function readRestart(bytes: Uint8Array, file: string): StoredWavefunction {
  if (isFortranRecord(bytes)) {
    throw new InputError(
      "This is a binary restart file of the Heidelberg or Quantics program, whose layout psitree cannot read. " +
        "Run the input that made it with psitree, and read the restart file of that run.",
      { file },
    );
  }
  let data: { version?: unknown } | null = null;
  try {
    data = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    // Refused below, like any other content that is no restart.
  }
  if (typeof data?.version === "number" && data.version > 1)
    throw new InputError(`This restart file has format version ${data.version}; it needs a newer psitree.`, { file });
  if (!z.safeParse(storedWavefunction, data).success)
    throw new InputError("This is not a restart file of psitree, or it is cut short.", { file });
  return data as StoredWavefunction;
}
