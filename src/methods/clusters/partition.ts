// The job's `clusters`: which modes are the system, and how the others are grouped.

import { product } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { Space } from "../../model/space.ts";

/** Clusters are joined for the error estimate while they stay this small. */
const MOST_JOINED_POINTS = 2048;

export interface Partition {
  system: readonly number[];
  clusters: readonly (readonly number[])[];
}

export const sizesOf = (space: Space, modes: readonly number[]): number[] =>
  modes.map((mode) => space.modes[mode].basis.size);

export const pointsOf = (space: Space, modes: readonly number[]): number => product(sizesOf(space, modes));

/** Without the key, the system is the reaction coordinate and the electronic states, if there are such. */
export function readPartition({ job, space }: Model): Partition {
  const { electronic, names } = space;
  const usual = [job.rate?.mode, electronic === undefined ? undefined : ELECTRONIC].filter(
    (name) => name !== undefined,
  );
  const { system = usual, bath = [] } = job.clusters ?? {};
  const seen = new Set<number>();
  const read = (members: readonly string[], path: string): number[] => {
    if (members.length === 0 && job.clusters) throw new InputError("This list needs a mode.", path);
    return members.map((name) => {
      const mode = name === ELECTRONIC && electronic !== undefined ? electronic : names.mode(name, path);
      if (seen.has(mode)) throw new InputError(`Mode ${name} stands twice in the clusters.`, path);
      seen.add(mode);
      return mode;
    });
  };
  const own = read(system, "clusters.system");
  const listed = bath.map((members, index) => read(members, `clusters.bath.${index}`));
  const single = [...space.modes.keys()].filter((mode) => !seen.has(mode)).map((mode) => [mode]);
  return { system: own, clusters: [...listed, ...single] };
}

/** With neighbours joined in pairs, which shows how much their correlation matters. */
export function joined(space: Space, { system, clusters }: Partition): Partition {
  const pairs: (readonly number[])[] = [];
  for (let index = 0; index < clusters.length; index++) {
    const both = clusters.slice(index, index + 2).flat();
    const fits = pointsOf(space, both) <= MOST_JOINED_POINTS;
    pairs.push(fits ? both : clusters[index]);
    if (fits) index++;
  }
  return { system, clusters: pairs };
}
