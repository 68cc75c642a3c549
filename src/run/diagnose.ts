// Records what the Heidelberg files `output`, `check` and `gridpop` show.

import { scope } from "../../bindings/memory.ts";
import type { Probe, Tape } from "../analysis/probe.ts";
import { Reduced } from "../analysis/reduced.ts";
import type { Propagator } from "../methods/method.ts";
import type { Model } from "../model/model.ts";
import { GridOperator, GridState } from "../tensor/grid.ts";
import { TreeState } from "../tensor/tree-state.ts";
import { groupWeights, meansAlong, type StateEnergies, treeEnergies } from "./multi-set.ts";

/** A larger grid does not get a second copy of its potential. */
const MOST_DENSE_POINTS = 1 << 22;

function gridEnergies({ space, hamiltonian }: Model, state: GridState, propagator: Propagator): () => StateEnergies {
  const { legs, tensor } = state;
  const operator = new GridOperator(space, hamiltonian, tensor.size <= MOST_DENSE_POINTS);
  const leg = legs.indexOf(space.electronic ?? 0);
  return () => {
    const { numbered } = operator;
    const total = meansAlong(operator.local(numbered.clocksAt(propagator.time)), numbered.offset.re, tensor, leg);
    return { total, correlated: total };
  };
}

export function diagnosticProbe(
  model: Model,
  propagator: Propagator & { stateEnergies?(): StateEnergies },
  tape: Tape,
): Probe {
  const { job, space } = model;
  const files = job.output?.heidelberg?.files ?? [];
  const shown = files.includes("output") || files.includes("check");
  const grid = propagator.state instanceof GridState ? propagator.state : undefined;
  const multiSet = space.electronic !== undefined && job.mctdh?.sets === "multi";
  const tree = multiSet && propagator.state instanceof TreeState ? propagator.state : undefined;
  const byState = multiSet || (space.electronic !== undefined && grid !== undefined);
  const wanted = { bonds: shown, modes: shown && tree !== undefined, moments: shown, grids: files.includes("gridpop") };
  const states = !shown && !wanted.grids ? [] : byState ? [...space.names.states.keys()] : [undefined];
  const parts = states.map((state) => new Reduced(space, tape, wanted, "diagnostics", state));
  const onTree = shown && tree && treeEnergies(model, tree);
  const others =
    shown && (grid && byState ? gridEnergies(model, grid, propagator) : propagator.stateEnergies?.bind(propagator));
  const energies = onTree ? () => onTree(propagator.time) : others;
  return {
    sample(view) {
      for (const [index, part] of parts.entries()) scope(() => part.sample(view(states[index])));
      if (energies) for (const [key, row] of Object.entries(energies())) tape.add(`energies ${key}`, row);
    },
    finish() {
      const series = (key: keyof StateEnergies): number[][] => {
        const rows = tape.read(`energies ${key}`);
        return rows[0].map((_, state) => rows.map((row) => row[state]));
      };
      const diagnostics = {
        steps: [],
        bonds: shown ? parts.flatMap((part, state) => (tree ? groupWeights(model, part, state) : part.bonds())) : [],
        moments: shown ? parts.flatMap((part) => part.moments()) : [],
        energies: energies ? { total: series("total"), correlated: series("correlated") } : undefined,
        grids: wanted.grids ? parts.flatMap((part) => part.grids()) : undefined,
      };
      return { diagnostics };
    },
  };
}
