// A multi-set job that runs on a tree is still reported by state and by group, as its input has them.

import { scope } from "../../bindings/memory.ts";
import { apply, type LocalOperator } from "../../bindings/plan.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import type { Reduced } from "../analysis/reduced.ts";
import type { Model } from "../model/model.ts";
import type { Operator, Term } from "../model/operator.ts";
import type { Diagnostics } from "../model/result.ts";
import { Environments } from "../tensor/environments.ts";
import { NumberedOperator } from "../tensor/numbered.ts";
import { sweep } from "../tensor/sweep.ts";
import { ROOT } from "../tensor/tree.ts";
import { TreeOperator } from "../tensor/tree-operator.ts";
import type { TreeState } from "../tensor/tree-state.ts";

/** <psi_s|H|psi> for each electronic state s: of all terms, and of those that act on several combined modes. */
export interface StateEnergies {
  total: number[];
  correlated: number[];
}

/** The real part of <tensor|operator + offset|tensor> at each value of a leg. */
export function meansAlong(operator: LocalOperator, offset: number, tensor: Tensor, leg: number): number[] {
  return scope(() => {
    const image = apply(operator, tensor).add(tensor, offset);
    return Array.from({ length: tensor.shape[leg] }, (_, index) =>
      scope(() => tensor.slice(leg, index, 1).overlap(image.slice(leg, index, 1)).re),
    );
  });
}

function groupsOf({ job, space: { names } }: Model): { modes: string[]; counts: number[] }[] {
  const { groups = [], functions: common } = job.mctdh ?? {};
  const listed = groups.map(({ modes, functions = common }) => ({ modes: [modes].flat(), functions }));
  const alone = [...names.modes.keys()].filter((name) => !listed.some(({ modes }) => modes.includes(name)));
  return [...listed, ...alone.map((name) => ({ modes: [name], functions: common }))].map(
    ({ modes, functions = [] }) => ({
      modes,
      counts: [functions].flat().map((count) => names.whole(count, "mctdh")),
    }),
  );
}

export function treeEnergies(model: Model, state: TreeState): (time: number) => StateEnergies {
  const { space, hamiltonian } = model;
  const home = state.tree.homes[space.electronic ?? 0];
  const groupOf = new Map(
    groupsOf(model).flatMap(({ modes }, group) => modes.map((name) => [space.names.modes.get(name), group])),
  );
  const isCorrelated = ({ factors }: Term): boolean =>
    factors.some((factor) => factor.mode === space.electronic && space.matrix(factor).kind !== "diagonal") ||
    new Set(factors.flatMap(({ mode }) => groupOf.get(mode) ?? [])).size !== 1;
  const meansOf = (terms: Operator): ((time: number) => number[]) => {
    if (terms.length === 0) return () => space.names.states.map(() => 0);
    const operator = new TreeOperator(state.tree, new NumberedOperator(space, terms));
    return (time) => {
      // A sweep changes the gauge, so it gets a copy.
      const own = home.node === ROOT ? state : state.copy();
      const environments = new Environments(operator, own, time).updateUpward();
      let means: number[] = [];
      const site = (local: LocalOperator, tensor: Tensor, node: number): void => {
        if (node === home.node) means = meansAlong(local, operator.numbered.offset.re, tensor, home.leg);
      };
      if (own === state) site(environments.site(ROOT), state.tensor(ROOT), ROOT);
      else sweep(environments, true, { site });
      environments.free();
      if (own !== state) own.free();
      return means;
    };
  };
  const [shared, separate] = [true, false].map((kind) =>
    meansOf(hamiltonian.filter((term) => isCorrelated(term) === kind)),
  );
  return (time) => {
    const correlated = shared(time);
    return { total: separate(time).map((energy, index) => energy + correlated[index]), correlated };
  };
}

/** One state's leading natural weights, as many as the job's counts: of each group that a bond parts off, else of its modes. */
export function groupWeights(model: Model, part: Reduced, state: number): Diagnostics["bonds"] {
  const [bonds, singles] = [part.bonds(), part.modes()];
  const lists = groupsOf(model).flatMap(({ modes, counts }) => {
    const bond = bonds.find(
      (other) => other.modes.length === modes.length && other.modes.every((name) => modes.includes(name)),
    );
    const found = bond ? [{ modes, values: bond.values }] : singles.filter((single) => modes.includes(single.modes[0]));
    const count = counts[state] ?? counts[0];
    return found.map((list) => ({
      modes: list.modes,
      values: list.values.map((row) => Array.from({ length: count ?? row.length }, (_, index) => row[index] ?? 0)),
    }));
  });
  return lists.map((list, index) => ({ ...list, state, node: 0, child: index + 1, layer: 0 }));
}
