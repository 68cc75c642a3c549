// The sequence of partitions of mean-field configuration interaction: the job's, or one made from the frequencies.

import { InputError } from "../../model/errors.ts";
import type { MfciGroup, MfciStep } from "../../model/keys/vibrations.ts";
import type { Model } from "../../model/model.ts";
import { ELECTRONIC } from "../../model/names.ts";
import type { GroupLimits, Part } from "./partition.ts";

/** Modes whose frequencies differ by less than this fraction are degenerate, and stay together. */
const DEGENERATE = 1e-4;
const MOST_MODES_IN_GROUP = 4;

export const groupsOf = ({ groups = [] }: MfciStep): MfciGroup[] =>
  groups.map((group) => (Array.isArray(group) ? { modes: group } : group));

/** The part that holds the named mode. */
export function partOf({ space }: Model, parts: readonly Part[], name: string, path: string): number {
  const mode = name === ELECTRONIC && space.electronic !== undefined ? space.electronic : space.names.mode(name, path);
  return parts.findIndex(({ modes }) => modes.includes(mode));
}

/** All the groups of a step, those that it leaves as they are included. */
export function readGroups(model: Model, parts: readonly Part[], step: MfciStep, path: string): GroupLimits[] {
  const { names, modes } = model.space;
  const limits = (own: Partial<MfciGroup>, members: number[]): GroupLimits => {
    const [quanta, energy, keep] = [own.quanta ?? step.quanta, own.energy ?? step.energy, own.keep ?? step.keep];
    return {
      members,
      quanta: quanta === undefined ? Infinity : names.whole(quanta, `${path}.quanta`, 0),
      energy: energy === undefined ? Infinity : names.positive(energy, `${path}.energy`, ["energy"]),
      keep: keep === undefined ? Infinity : names.positive(keep, `${path}.keep`, ["energy"]),
    };
  };
  const seen = new Set<string>();
  const named = groupsOf(step).map((group, index) => {
    const place = `${path}.groups.${index}`;
    const members = [...new Set(group.modes.map((name) => partOf(model, parts, name, place)))].sort((a, b) => a - b);
    for (const name of group.modes) {
      if (seen.has(name)) throw new InputError(`Mode ${name} stands twice in this step.`, place);
      seen.add(name);
    }
    const missing = members
      .flatMap((member) => parts[member].modes)
      .find((mode) => !group.modes.includes(modes[mode].name));
    if (missing !== undefined)
      throw new InputError(
        `This group lacks ${modes[missing].name}, which an earlier step joined to its modes.`,
        place,
      );
    return limits(group, members);
  });
  const others = [...parts.keys()].filter((part) => !named.some(({ members }) => members.includes(part)));
  return [...named, ...others.map((part) => limits({}, [part]))];
}

/** Groups of neighbouring frequencies: the list is split at its widest relative gap until each piece is small. */
export function groupsByFrequency(frequencies: readonly number[]): number[][] {
  const split = (modes: number[], isWhole: boolean): number[][] => {
    const gaps = modes.slice(1).map((mode, index) => 1 - frequencies[modes[index]] / frequencies[mode] || 0);
    const widest = Math.max(0, ...gaps);
    if ((modes.length <= MOST_MODES_IN_GROUP && !isWhole) || widest < DEGENERATE) return [modes];
    const at = gaps.indexOf(widest) + 1;
    return [...split(modes.slice(0, at), false), ...split(modes.slice(at), false)];
  };
  return split(
    [...frequencies.keys()].sort((a, b) => frequencies[a] - frequencies[b]),
    true,
  );
}
