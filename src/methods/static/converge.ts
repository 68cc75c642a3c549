// A static basis's error, from a basis of half the size; and with a tolerance, bases that double until it is met.

import { Owner } from "../../../bindings/memory.ts";
import { product } from "../../../bindings/tensor.ts";
import type { Carry } from "../../model/carry.ts";
import { distance } from "../../model/distance.ts";
import type { Model } from "../../model/model.ts";
import type { Findings, Frame } from "../../model/result.ts";
import { type Pieces, PiecewiseSolver, type Solved } from "../eigen/solver.ts";
import { framesOf, stateWithEdges } from "../ensemble/sampler.ts";
import { withAbsorption } from "../kick/absorption.ts";
import type { Request } from "../method.ts";
import { unrecorded } from "../unrecorded.ts";
import type { ProductSet, Work } from "./basis.ts";
import { type Solution, solveIn } from "./solve.ts";

export interface Family {
  /** The model whose task is solved. */
  model: Model;
  /** The functions that the job asks for; with a tolerance, the least. */
  count: number;
  /** The modes of the products. */
  modes: readonly number[];
  complex: boolean;
  draw(count: number): Work<ProductSet>;
  warnings?: readonly string[];
}

/** With a tolerance, the search begins here unless the job says otherwise. */
export const LEAST_COUNT = 128;
/** Two bases that differ by more are both so poor that their difference says little. */
const UNCONVERGED = 0.05;

/** Its overlaps with the two factors of their decomposition; and H in parts, as a whole, and in the eigensolver. */
export function staticBytes({ model, modes, complex }: Omit<Family, "draw" | "count">, count: number): number {
  const { sizes } = model.space;
  const points = product(sizes.filter((_, mode) => !modes.includes(mode)));
  const matrices = 3 + 4 * points * points + model.expectations.size;
  return (complex ? 16 : 8) * count * (count * matrices + 4 * modes.reduce((sum, mode) => sum + sizes[mode], 0));
}

/** In memory of its own, which is freed however it ends. No one knows the number of its pauses, so it guesses its progress. */
export function* solved(family: Family, count: number, watches: boolean): Generator<number, Solution> {
  const owner = new Owner();
  const work = (function* () {
    return yield* solveIn(family.model, yield* family.draw(count), watches);
  })();
  const usual = 20 + (count * count) / 4000;
  try {
    for (let pauses = 0; ; pauses++) {
      const piece = owner.run(() => work.next());
      if (piece.done) return piece.value;
      yield pauses / (pauses + usual);
    }
  } finally {
    owner.free();
  }
}

/** `show` sees each basis's findings. */
export function* converged(
  family: Family,
  request: Request,
  show?: (findings: Findings) => void,
): Pieces<Solution & { count: number }> {
  const { tolerance = Infinity, memory, timeLimit = Infinity } = request;
  const deadline = Date.now() + 1000 * timeLimit;
  const { task, job } = family.model;
  const least = task.kind === "levels" ? task.count : 1 + (job.kick?.eigenstate ?? 0);
  let count = Math.max(least, Math.ceil(family.count / 2));
  let coarse: Findings | undefined;
  const carry = (carry: Carry): void => {
    [count, coarse] = carry("bases", [count, coarse] as const);
  };
  for (;;) {
    // The work grows as the cube.
    const [begin, end] = coarse ? [0.12, 1] : [0, 0.12];
    yield { fraction: begin, carry };
    const work = solved(family, count, coarse !== undefined);
    let piece = work.next();
    try {
      for (; !piece.done; piece = work.next()) yield begin + (end - begin) * piece.value;
    } finally {
      work.return(undefined as unknown as Solution);
    }
    const { findings, edges } = piece.value;
    show?.(findings);
    if (coarse) {
      const estimate = distance(findings, coarse);
      const stop =
        staticBytes(family, 2 * count) > memory
          ? "no larger basis fits in memory"
          : Date.now() > deadline && "the time limit was reached";
      if (estimate <= tolerance || stop) {
        const before = coarse.levels ?? [];
        const levels = findings.levels?.map((level, index) => ({
          ...level,
          error: Math.abs(level.energy - before[index].energy),
        }));
        const warnings = [
          ...findings.warnings,
          estimate > tolerance && `The tolerance was missed: ${stop}. This is the best result so far.`,
          !levels &&
            estimate > UNCONVERGED &&
            `The basis is not converged: half of it gives a result that differs by ${estimate.toPrecision(2)}, and the true error may be larger.`,
        ].filter((warning) => warning !== false);
        return {
          findings: { ...findings, ...(levels && { levels }), error: { estimate, kind: "comparison" }, warnings },
          edges,
          count,
        };
      }
    }
    [count, coarse] = [coarse ? 2 * count : Math.max(count + 1, family.count), findings];
  }
}

/** Each basis is a pass of its frames. */
export class StaticSolver extends PiecewiseSolver {
  readonly #frames: Frame[];

  constructor(family: Family, request: Request) {
    const frames: Frame[] = [];
    let pass = 0;
    const show = (findings: Findings): void => {
      if (findings.populations) frames.push(...framesOf(findings, pass++));
    };
    super(
      (function* (): Pieces<Solved> {
        const { findings, edges } = yield* converged(family, request, show);
        const warnings = [...findings.warnings, ...(family.warnings ?? []), ...unrecorded(family.model)];
        return {
          findings: withAbsorption(family.model, { ...findings, warnings }),
          state: edges && stateWithEdges(edges),
        };
      })(),
    );
    this.#frames = frames;
  }

  drain(): Frame[] {
    return this.#frames.splice(0);
  }

  close(): void {
    this.pieces.return(undefined as unknown as Solved);
  }
}
