// The probabilities of the grid points of one or two modes, on each electronic state.

import { scope } from "../../bindings/memory.ts";
import { product } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import { matrixOf, siteOf, visitCentres } from "../tensor/network.ts";
import { gathered } from "../tensor/reshape.ts";
import type { Probe, Tape } from "./probe.ts";

/** Beyond this, the result would not fit in one JSON text. */
const MOST_NUMBERS = 16_000_000;

/** The modes of each density that the job asks for. */
export function densityModes({ job, space, task }: Model): number[][] {
  const { densities = false } = job.record ?? {};
  const given = densities === true ? [...space.names.modes.keys()] : densities || [];
  const lists = given.map((names, index) => {
    const path = `record.densities.${index}`;
    const modes = [names].flat().map((name) => space.names.mode(name, path));
    if (modes.length < 1 || modes.length > 2 || modes[0] === modes[1])
      throw new InputError("A density is of one mode, or of two different ones.", path);
    return modes;
  });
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

export function densityProbe(model: Model, tape: Tape): Probe {
  const { space } = model;
  const lists = densityModes(model);
  const singles = new Set(lists.flatMap((modes) => (modes.length === 1 ? modes : [])));
  const pairs = new Map(lists.filter((modes) => modes.length === 2).map((modes) => [modes.join(), modes]));
  const key = (modes: readonly number[], state: number): string => `density ${modes} ${state}`;
  return {
    sample(view) {
      for (const state of space.names.states.keys()) {
        scope(() => {
          const part = view(state);
          if (singles.size > 0) {
            visitCentres(part, (_, { legs, tensor }) => {
              for (const [leg, mode] of legs.entries())
                if (singles.has(mode)) tape.add(key([mode], state), tensor.weights(leg));
            });
          }
          for (const modes of pairs.values()) {
            scope(() => {
              const sites = gathered(part, modes);
              const centre = sites[siteOf(sites, modes[0])];
              const others = centre.legs.filter((label) => !modes.includes(label));
              tape.add(key(modes, state), matrixOf(centre, others, modes).weights(1));
            });
          }
        });
      }
    },
    finish: () => ({
      densities: lists.map((modes) => ({
        modes: modes.map((mode) => space.modes[mode].name),
        points: modes.map((mode) => [...space.modes[mode].basis.points]),
        weights: modes.map((mode) => space.modes[mode].basis.rootWeights.map((root) => root * root)),
        values: space.names.states.map((_, state) =>
          tape.read(key(modes, state), "densities").map((row) => row.map((value) => Math.max(0, value))),
        ),
      })),
    }),
  };
}
