// The job's `mctdh` key, checked and in numbers.

import { InputError } from "../../model/errors.ts";
import type { Counts, MctdhSpec } from "../../model/keys/mctdh.ts";
import type { Model } from "../../model/model.ts";
import { ELECTRONIC } from "../../model/names.ts";
import { pairs } from "./counts.ts";
import { type Counted, Layout } from "./layout.ts";

export interface MctdhSettings {
  layout: Layout;
  integrator: NonNullable<MctdhSpec["integrator"]>;
  /** The error allowed in one step. */
  accuracy: number;
  regularisation: number;
  longestStep: number;
}

/** Imaginary time forgets its errors, and ends at the same state whatever its steps. */
const DEFAULT_ACCURACY = { real: 1e-6, imaginary: 1e-4 } as const;
const DEFAULT_REGULARISATION = 1e-8;
/** Steps cannot be controlled below this in double precision. */
export const BEST_ACCURACY = 1e-13;

export function hasCounts({ job: { mctdh } }: Model): boolean {
  return mctdh?.functions !== undefined || (mctdh?.groups ?? []).some((group) => group.functions !== undefined);
}

/** With `uniform`, every group gets that count in place of the job's. */
export function readLayout(model: Model, packets: number, uniform?: number): Layout {
  const { job, space } = model;
  const { names, electronic, modes } = space;
  const spec = job.mctdh ?? {};
  const multi = spec.sets === "multi" && electronic !== undefined && modes.length > 1;
  const sets = multi ? names.states.length : 1;
  const read = (given: Counts | undefined, path: string, members: readonly number[]): Counted => {
    const [counts, place] = given === undefined ? [spec.functions, "mctdh.functions"] : [given, `${path}.functions`];
    const repeated = (count: number): Counted => ({ modes: members, counts: new Array<number>(sets).fill(count) });
    if (uniform !== undefined) return repeated(uniform);
    if (counts === undefined)
      throw new InputError(`Mode ${modes[members[0]].name} needs a number of "functions", as the others have.`, path);
    if (!Array.isArray(counts)) return repeated(names.whole(counts, place));
    if (counts.length === sets)
      return { modes: members, counts: counts.map((count, set) => names.whole(count, `${place}.${set}`)) };
    const needed = multi ? `one for each of the ${sets} states` : 'one, unless it has several states and "sets: multi"';
    throw new InputError(`There are ${counts.length} counts here, but the job needs ${needed}.`, place);
  };
  const seen = new Set<number>();
  const groups = (spec.groups ?? (uniform === undefined ? [] : pairs(model))).map((group, index) => {
    const path = `mctdh.groups.${index}`;
    const members = [group.modes].flat().map((name) => {
      const mode = name === ELECTRONIC && electronic !== undefined ? electronic : names.mode(name, `${path}.modes`);
      if (seen.has(mode)) throw new InputError(`Mode ${name} stands twice in the groups.`, `${path}.modes`);
      if (multi && mode === electronic)
        throw new InputError("With a set for each electronic state, those cannot stand in a group.", `${path}.modes`);
      seen.add(mode);
      return mode;
    });
    if (members.length === 0) throw new InputError("A group needs a mode.", `${path}.modes`);
    return read(group.functions, path, members);
  });
  for (const [mode, { basis }] of modes.entries()) {
    if (seen.has(mode)) continue;
    if (mode !== electronic) groups.push(read(undefined, "mctdh", [mode]));
    else if (!multi) groups.push({ modes: [mode], counts: [basis.size] });
  }
  return new Layout(space, groups, packets);
}

export function readSettings(model: Model, uniform?: number): MctdhSettings {
  const { job, space, task } = model;
  const { accuracy, regularisation = DEFAULT_REGULARISATION, integrator = "splitting" } = job.mctdh ?? {};
  const fraction = (value: number | string, path: string): number => {
    const number = space.names.positive(value, path, []);
    if (number >= 1) throw new InputError(`This must be far below 1, not ${number}.`, path);
    return number;
  };
  const usual = DEFAULT_ACCURACY[task.kind === "propagate" ? "real" : "imaginary"];
  return {
    layout: readLayout(model, 1 + (job.packets?.length ?? 0), uniform),
    integrator: model.hamiltonian.some((term) => term.potential) ? "vmf" : integrator,
    accuracy: Math.max(BEST_ACCURACY, fraction(accuracy ?? usual, "mctdh.accuracy")),
    regularisation: fraction(regularisation, "mctdh.regularisation"),
    longestStep: Infinity,
  };
}

/** As a job's `mctdh`. */
export function writeLayout({ space, groups, sets }: Layout): MctdhSpec {
  return {
    groups: groups
      .filter(({ modes, primitive }) => !(primitive && modes[0] === space.electronic))
      .toSorted((a, b) => a.modes[0] - b.modes[0])
      .map(({ modes, counts }) => ({
        modes: modes.map((mode) => space.modes[mode].name),
        functions: sets > 1 ? [...counts] : counts[0],
      })),
    sets: sets > 1 ? "multi" : "single",
  };
}
