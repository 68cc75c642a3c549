// The probabilities of the grid points of one or two modes, on each electronic state.

import { scope } from "../../bindings/memory.ts";
import { product } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { RecordSpec } from "../model/keys/record.ts";
import type { Model } from "../model/model.ts";
import type { Density } from "../model/result.ts";
import type { Space } from "../model/space.ts";
import { matrixOf, type Network, siteOf, visitCentres } from "../tensor/network.ts";
import { gathered } from "../tensor/reshape.ts";
import type { Probe, Tape } from "./probe.ts";

/** Beyond this, the result would not fit in one JSON text. */
const MOST_NUMBERS = 16_000_000;

export function modesOfDensities(space: Space, densities: RecordSpec["densities"], key: string): number[][] {
  const given = densities === true ? [...space.names.modes.keys()] : densities || [];
  return given.map((names, index) => {
    const path = `${key}.${index}`;
    const modes = [names].flat().map((name) => space.names.mode(name, path));
    if (modes.length < 1 || modes.length > 2 || modes[0] === modes[1])
      throw new InputError("A density is of one mode, or of two different ones.", path);
    return modes;
  });
}

/** The modes of each density that the job asks for. */
export function densityModes({ job, space, task }: Model): number[][] {
  const lists = modesOfDensities(space, job.record?.densities, "record.densities");
  const times = task.kind === "propagate" ? 1 + (task.until - task.from) / task.every : 1;
  const points = lists.reduce((all, modes) => all + product(modes.map((mode) => space.sizes[mode])), 0);
  const numbers = Math.ceil(times) * points * space.names.states.length;
  if (numbers > MOST_NUMBERS)
    throw new InputError(
      `These densities are ${numbers} numbers, more than the limit of ${MOST_NUMBERS}. Ask for fewer, or at fewer times.`,
      "record.densities",
    );
  return lists;
}

export const densityAxes = (space: Space, modes: readonly number[]): Omit<Density, "values"> => ({
  modes: modes.map((mode) => space.modes[mode].name),
  points: modes.map((mode) => [...space.modes[mode].basis.points]),
  weights: modes.map((mode) => space.modes[mode].basis.rootWeights.map((root) => root * root)),
});

/** Shows the probabilities of each distinct one of the `lists` of modes. */
export function visitDensities(
  network: Network,
  lists: readonly number[][],
  visit: (modes: readonly number[], probabilities: number[]) => void,
): void {
  const singles = new Set(lists.flatMap((modes) => (modes.length === 1 ? modes : [])));
  const pairs = new Map(lists.filter((modes) => modes.length === 2).map((modes) => [modes.join(), modes]));
  if (singles.size > 0) {
    visitCentres(network, (_, { legs, tensor }) => {
      for (const [leg, mode] of legs.entries()) if (singles.has(mode)) visit([mode], tensor.weights(leg));
    });
  }
  for (const modes of pairs.values()) {
    scope(() => {
      const sites = gathered(network, modes);
      const centre = sites[siteOf(sites, modes[0])];
      const others = centre.legs.filter((label) => !modes.includes(label));
      visit(modes, matrixOf(centre, others, modes).weights(1));
    });
  }
}

export function densityProbe(model: Model, tape: Tape): Probe {
  const { space } = model;
  const lists = densityModes(model);
  const key = (modes: readonly number[], state: number): string => `density ${modes} ${state}`;
  return {
    sample(view) {
      for (const state of space.names.states.keys())
        scope(() => visitDensities(view(state), lists, (modes, row) => tape.add(key(modes, state), row)));
    },
    finish: () => ({
      densities: lists.map((modes) => ({
        ...densityAxes(space, modes),
        values: space.names.states.map((_, state) =>
          tape.read(key(modes, state), "densities").map((row) => row.map((value) => Math.max(0, value))),
        ),
      })),
    }),
  };
}
