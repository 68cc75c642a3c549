// Levels by iterative diagonalisation with state-averaged MCTDH. They converge from the bottom up as blocks are added,
// but only as far as the counts allow, so a level's error includes its distance from a run with fewer functions.

import { multiply } from "../../../bindings/linalg.ts";
import type { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import { OuterLoop, type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import { layoutBytes } from "../mctdh/counts.ts";
import type { Layout } from "../mctdh/layout.ts";
import { MctdhOperator } from "../mctdh/operator.ts";
import { hasCounts, writeLayout } from "../mctdh/settings.ts";
import { MctdhState } from "../mctdh/state.ts";
import type { Method, Request } from "../method.ts";
import { reporting } from "../vibrations/eigenstates.ts";
import { levelCount, refusal } from "../vibrations/primitives.ts";
import { tooFewLevels } from "../vibrations/report.ts";
import { firstBlock, orthogonalise, propagated } from "./blocks.ts";
import { layoutAt, readSettings, type Settings } from "./settings.ts";
import { bordered, labelsOf, ritzStates } from "./span.ts";

const MOST = { blocks: 100, rounds: 8 };
const bytesOf = (layout: Layout, blocks: number): number =>
  layoutBytes(layout) + 16 * 5 * blocks * (layout.entries.cores + layout.entries.functions);

interface Span {
  /** Each block times exp(-beta H), which is rid of the noise that the orthogonalisation brought. */
  filtered: MctdhState[];
  /** The levels after each block. */
  history: number[][];
  vectors: Tensor;
}

/** What the last two blocks lowered a level by. */
const lately = (history: readonly number[][], level: number): number =>
  Math.abs((history.at(-3)?.[level] ?? history.at(-2)?.[level] ?? Infinity) - history[history.length - 1][level]);

function* iterate(model: Model, layout: Layout, settings: Settings, memory: number, fraction: number): Pieces<Span> {
  const { beta, time, accuracy, needed, packets } = settings;
  const room = Math.floor(layout.entries.cores / (packets * packets));
  if (room < 1) throw new InputError(`These counts have too few configurations for ${packets} packets.`, "mctdh");
  const operator = new MctdhOperator(layout, model.hamiltonian);
  let [starts, filtered, matrices] = [[firstBlock(model, operator)], [] as MctdhState[], [] as Tensor[]];
  const history: number[][] = [];
  const carry = (carry: Carry): void => {
    const stored = carry(
      "blocks",
      [starts, filtered].map((list) => list.map(({ cores, functions }) => ({ cores, functions }))),
    );
    if (carry.restoring)
      [starts, filtered] = stored.map((list) => list.map((each) => new MctdhState(layout, each.cores, each.functions)));
    matrices = carry("matrices", matrices);
    carry.into("history", history);
  };
  orthogonalise(starts[0], []);
  for (;;) {
    yield { fraction, carry };
    const start = starts[starts.length - 1];
    const block = yield* reporting(fraction, propagated(operator, start, { time: beta, imaginary: true, accuracy }));
    filtered.push(block);
    matrices = [operator, undefined].map((acting, at) => {
      const larger = bordered(matrices[at], acting, filtered).keep();
      matrices[at]?.free();
      return larger;
    });
    const { values, vectors } = ritzStates(matrices[0], matrices[1]);
    history.push(values);
    const isSettled =
      values.length >= levelCount(model) &&
      values.slice(0, needed).every((_, level) => lately(history, level) <= settings.tolerance / 2);
    const isFull = filtered.length >= Math.min(room, MOST.blocks) || bytesOf(layout, filtered.length + 1) > memory;
    if (isFull || (settings.blocks === undefined ? isSettled : filtered.length >= settings.blocks)) {
      for (const used of [operator, ...starts, ...matrices]) used.free();
      return { filtered, history, vectors: vectors.keep() };
    }
    const next = yield* reporting(fraction, propagated(operator, block, { time, imaginary: false, accuracy }));
    orthogonalise(next, starts);
    starts.push(next);
  }
}

function* search(model: Model, request: Request): Pieces<Solved> {
  const settings = readSettings(model, request);
  const { given, needed, tolerance, packets } = settings;
  let [round, before] = [0, [] as number[]];
  const loop = new OuterLoop((carry) => {
    [round, before] = carry("round", [round, before] as const);
  });
  for (; ; round++) {
    yield loop.at(0);
    const layout = layoutAt(model, given, round);
    const span = yield* loop.round(iterate(model, layout, settings, request.memory, round / (round + 1.5)));
    const { filtered, history } = span;
    const values = history[history.length - 1].slice(0, levelCount(model));
    const ofCounts = values.map((value, level) => (layout.exact ? 0 : Math.abs(value - (before[level] ?? Infinity))));
    const isLast = given
      ? round > 0
      : Math.max(...ofCounts.slice(0, needed)) <= tolerance / 2 ||
        round === MOST.rounds ||
        bytesOf(layoutAt(model, given, round + 1), filtered.length) > request.memory;
    if (!isLast) {
      before = values;
      for (const used of [...filtered, span.vectors]) used.free();
      continue;
    }
    if (values.length < needed) throw tooFewLevels(values.length, needed);
    const vectors = span.vectors.slice(1, 0, values.length).keep();
    const labels = labelsOf(model, filtered, vectors);
    // A level that has only just appeared may be wrong by all its excitation energy.
    const errors = values.map((value, level) =>
      Math.min(lately(history, level) + ofCounts[level], Math.max(value - values[0], 1 / settings.beta)),
    );
    const findings = {
      levels: values.map((energy, level) => ({ energy, label: labels[level], J: 0, error: errors[level] })),
      iterations: history.flatMap((energies, block) =>
        energies.length < needed
          ? []
          : { energies: energies.slice(0, needed), order: (block + 1) * packets, overlaps: [] },
      ),
      mctdh: writeLayout(layout),
      error: { estimate: Math.max(...errors.slice(0, needed)), kind: "comparison" as const },
      warnings: [],
    };
    return {
      findings,
      state: filtered[Math.min(filtered.length, Math.ceil(needed / packets)) - 1],
      held: needed,
      between(terms, sign) {
        const operator = new MctdhOperator(layout, terms);
        const matrix = filtered.reduce<Tensor | undefined>(
          (smaller, _, at) => bordered(smaller, operator, filtered.slice(0, at + 1), sign),
          undefined,
        );
        operator.free();
        return multiply(vectors, multiply(matrix as Tensor, vectors), "transposed");
      },
    };
  }
}

export const iterativeMctdh: Method = {
  refuses: (model) =>
    refusal(model) ?? (model.job.mctdh?.sets === "multi" ? "use a set of functions for each state" : undefined),
  memory: (model, { tolerance }) => bytesOf(layoutAt(model, tolerance === undefined && hasCounts(model), 1), 4),
  search,
  start: (model, request) => new PiecewiseSolver(search(model, request)),
};
