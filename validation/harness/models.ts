// The examples, and the reference data in ../shared/models, as jobs.

import { readFileSync } from "node:fs";
import { readJob } from "../../src/formats/read.ts";
import type { Job } from "../../src/model/job.ts";
import type { Check } from "./check.ts";

export const MODELS = new URL("../../../shared/models/", import.meta.url);

export const load = (url: URL): Promise<Job> => readJob(readFileSync(url), { name: url.pathname });
export const example = (name: string): Promise<Job> => load(new URL(`../../examples/${name}.yaml`, import.meta.url));
export const table = (path: string): string[][] =>
  readFileSync(new URL(path, MODELS), "utf8")
    .split("\n")
    .filter((line) => /^\s*[^#\s]/.test(line))
    .map((line) => line.trim().split(/\s+/));

export const inWavenumbers = (
  name: string,
  value: number | number[],
  reference: number | number[],
  tolerance: number,
  source: string,
): Check => ({ name, value, reference, tolerance, source, unit: "cm-1" }) as Check;

/** The atoms and modes of a folder's modes.dat, with a table of monomials. */
export function tabulated(folder: string, field: string): Job {
  const rows = table(`${folder}/modes.dat`);
  const [atoms, modes] = ["atom", "mode"].map((kind) =>
    rows.filter(([first]) => first === kind).map((row) => row.slice(2).map(Number)),
  );
  return {
    molecule: {
      unit: "angstrom",
      atoms: atoms.map(([mass, x, y, z]) => ({ mass: `${mass} amu`, position: [x, y, z] })),
      normalModes: {
        unit: "cm-1",
        frequencies: modes.map(([frequency]) => frequency),
        vectors: modes.map((mode) => mode.slice(1)),
      },
      potential: { unit: "cm-1", monomials: table(`${folder}/${field}`).map((row) => row.map(Number)) },
    },
  };
}
