// Improved relaxation at fixed counts: diagonalise the cores, improve the functions, and repeat. A block of states
// shares its functions. Energies of the lowest states fall steadily and are upper bounds; that of a single excited
// state may oscillate when the functions are too few.

import { log } from "../../../bindings/elementary.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import type { EigenSpec } from "../../model/keys/eigen.ts";
import type { Iteration } from "../../model/result.ts";
import { packed } from "../mctdh/blocks.ts";
import { Fields } from "../mctdh/fields.ts";
import { PACKET_LEG } from "../mctdh/layout.ts";
import type { MctdhOperator } from "../mctdh/operator.ts";
import type { MctdhState } from "../mctdh/state.ts";
import { CoreProblem } from "./cores.ts";
import { Davidson, guarded, overlaps } from "./davidson.ts";
import { improveFunctions } from "./functions.ts";
import type { Pieces } from "./solver.ts";

const MOST_DAVIDSON_STEPS = 200;
/** Changes that shrink more slowly than this are treated as if they shrank so. */
const SLOWEST = 0.98;

export interface Goal {
  /** Without it, as many of the lowest states as the layout has packets. */
  target: EigenSpec["state"];
  /** For `lock`. */
  anchor: MctdhState;
  /** Whether the state has been relaxed before, with other counts. */
  warm: boolean;
  tolerance: number;
  iterations: number;
}

export interface Relaxed {
  energies: number[];
  labels: string[];
  /** How far the energies may still move at these counts. */
  unsettled: number;
  converged: boolean;
  iterations: Iteration[];
}

/** The rest of a geometric series, by the slower of the last two ratios. */
function remainder(changes: readonly number[], noise: number): number {
  const [first, second, last] = changes.slice(-3);
  if (changes.length >= 2 && changes.slice(-2).every((change) => change <= noise)) return noise;
  if (changes.length < 3) return Infinity;
  const ratio = Math.min(SLOWEST, Math.max(0.5, last / second || 0, second / first || 0));
  return (Math.max(last, 0.1 * second) * ratio) / (1 - ratio);
}

/** Changes the state in place. */
export function* improve(operator: MctdhOperator, state: MctdhState, goal: Goal): Pieces<Relaxed> {
  const { target, tolerance } = goal;
  const { packets, moving } = state.layout;
  const inner = typeof target === "string";
  const first = typeof target === "number" ? target : 0;
  const count = first + packets;
  const fields = new Fields(operator, state);
  const problem = new CoreProblem(fields);
  const present = scope(() =>
    Tensor.join(
      0,
      Array.from({ length: state.cores[0].shape[PACKET_LEG] }, (_, packet) =>
        packed(state.cores.map((core) => core.slice(PACKET_LEG, packet, 1))),
      ),
    ),
  );
  const startRows = (): Tensor => {
    if (inner) return present.copy();
    const rows = problem.lowest(Math.min(guarded(count), present.shape[1]));
    // States that were relaxed with other counts are a better start, and the others still look out for lower ones.
    if (!goal.warm || first > 0) return rows;
    const guards = rows.slice(0, count, rows.shape[0] - count);
    return Tensor.join(0, [present, guards]);
  };
  let rows = scope(startRows).keep();
  const noise = 1e-14 * operator.range;
  const iterations: Iteration[] = [];
  const changes: number[] = [];
  let [unsettled, fraction] = [Infinity, 0];
  /** The functions to which the preconditioner was fitted. */
  let fitted = state.functions.map((columns) => columns.copy().keep());
  const refresh = (): void => {
    problem.refresh();
    for (const old of fitted) old.free();
    fitted = state.functions.map((columns) => columns.copy().keep());
  };
  const update = (): void => {
    for (const group of moving) fields.update(group);
  };
  const carry = (carry: Carry): void => {
    [rows, fitted, fraction] = carry("rows", [rows, fitted, fraction] as const);
    carry.into("iterations", iterations);
    carry.into("changes", changes);
    if (carry.restoring) {
      for (const group of moving) state.setFunctions(group, fitted[group].copy());
      update();
      problem.refresh();
    }
    state.carry(carry);
    if (carry.restoring) update();
  };
  for (;;) {
    yield { fraction, carry };
    const solver = scope(
      () =>
        new Davidson({
          apply: problem.apply,
          precondition: (residuals, values) => problem.precondition(residuals, values, inner),
          start: rows,
          count,
          tolerance: Math.max(tolerance / 30, changes.length > 0 ? 1e-3 * changes[changes.length - 1] : 0),
          nearest:
            target === "lock"
              ? packed(state.cores.map((_, set) => state.projected(goal.anchor, set)))
              : target === "follow"
                ? rows.copy()
                : undefined,
          capacity: inner ? 60 : undefined,
        }),
    );
    for (let steps = 0; steps < MOST_DAVIDSON_STEPS && !solver.step(); steps++) yield fraction;
    const next = solver.vectors(solver.values.length).keep();
    solver.free();
    const values = solver.values.slice(first, count);
    const energies = values.map((value) => value + operator.numbered.offset.re);
    const kept = scope(() => overlaps(rows, next));
    const squares = values
      .map((_, index) => kept.at((first + index) * (kept.shape[1] + 1)))
      .map(({ re, im }) => re * re + im * im);
    const last = iterations.at(-1)?.energies;
    if (last) changes.push(Math.max(...energies.map((energy, index) => Math.abs(energy - last[index]))));
    iterations.push({ energies, order: solver.applications, overlaps: squares });
    rows.free();
    rows = next;
    scope(() => state.setCores(problem.coresOf(rows.slice(0, first, packets))));
    const settled = moving.length === 0 ? 0 : remainder(changes, noise);
    unsettled = settled + Math.max(...solver.errors.slice(first, count));
    if (unsettled <= Math.max(tolerance, 2 * noise) || iterations.length > goal.iterations) break;
    fraction = log(changes[0] / unsettled) / log(changes[0] / tolerance);
    for (const group of moving) {
      scope(() => improveFunctions(fields, group, values));
      yield fraction;
    }
    if (iterations.length < 4 || iterations.length % 8 === 0) refresh();
  }
  problem.refresh();
  const labels = scope(() => problem.labels(rows.slice(0, first, packets)));
  for (const held of [rows, problem, fields, ...fitted]) held.free();
  const converged = unsettled <= Math.max(tolerance, 2 * noise);
  // An energy that has not settled may be anywhere in the range over which it has lately moved.
  const lately = changes.slice(-10).reduce((sum, change) => sum + change, 0);
  return {
    energies: iterations[iterations.length - 1].energies,
    labels,
    unsettled: converged ? unsettled : Math.max(unsettled < Infinity ? unsettled : 0, lately),
    converged,
    iterations,
  };
}
