// A model's task in one static basis. Norm and energy are kept however poor the basis is, so they prove nothing.

import type { Complex } from "../../../bindings/complex.ts";
import { hermitianEigenvalues, multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Tensor } from "../../../bindings/tensor.ts";
import { InputError } from "../../model/errors.ts";
import type { Model } from "../../model/model.ts";
import type { ComplexSeries, Findings } from "../../model/result.ts";
import { outputsOf, type Propagation } from "../../model/task.ts";
import type { EdgeWeight } from "../../tensor/wavefunction.ts";
import { dipoleOf } from "../kick/dipole.ts";
import { type BasisOperator, type ProductSet, StaticBasis, type Work } from "./basis.ts";
import { DenseDynamics, hermitianPart, phasesOf } from "./flow.ts";

export interface Solution {
  findings: Findings;
  edges?: EdgeWeight[];
}

/** The output times that are observed together, as the rows of one matrix. */
const BATCH = 32;
const EDGE_LOOKS = 24;
const NEGLIGIBLE_LOSS = 1e-6;

const batchesOf = (times: readonly number[]): number[][] =>
  Array.from({ length: Math.ceil(times.length / BATCH) }, (_, batch) =>
    times.slice(batch * BATCH, (batch + 1) * BATCH).map((time) => time - times[0]),
  );

const rowOverlaps = (bras: Tensor, kets: Tensor): Complex[] =>
  Array.from({ length: kets.shape[0] }, (_, row) =>
    scope(() => bras.slice(0, Math.min(row, bras.shape[0] - 1), 1).overlap(kets.slice(0, row, 1))),
  );

const seriesOf = (values: readonly Complex[]): ComplexSeries => ({
  re: values.map(({ re }) => re),
  im: values.map(({ im }) => im),
});

/** The series, and rows at some of the times. */
function* observed(model: Model, basis: StaticBasis, dynamics: DenseDynamics, start: Tensor): Work<[Findings, Tensor]> {
  const task = model.task as Propagation;
  const time = outputsOf(task);
  const states = model.space.names.states.length;
  const operators: BasisOperator[] = [];
  for (const operator of model.expectations.values()) operators.push(yield* basis.operator(operator));
  const flow = dynamics.flow(start);
  const [weights, means, looks]: [number[][], Complex[][], Tensor[]] = [[], [[], [], ...operators.map(() => [])], []];
  for (const times of batchesOf(time)) {
    const rows = yield* flow(times);
    for (const row of times.keys()) {
      const own = rows.slice(0, row, 1);
      if (weights.length % Math.ceil(time.length / EDGE_LOOKS) === 0) looks.push(own.keep());
      weights.push(own.reshape(basis.points / states, states, basis.rank).weights(1));
    }
    const images = [
      multiply(rows, dynamics.matrix, "plain", "transposed"),
      ...operators.map((own) => basis.apply(own, rows)),
    ];
    means[0].push(...rowOverlaps(start, rows));
    for (const [index, image] of images.entries()) means[1 + index].push(...rowOverlaps(rows, image));
    rows.free();
  }
  const squares = weights.map((own) => own.reduce((a, b) => a + b));
  const [energy, ...expectations] = means
    .slice(1)
    .map((values) =>
      seriesOf(
        values.map(({ re, im }, at) =>
          squares[at] > 0 ? { re: re / squares[at], im: im / squares[at] } : { re: 0, im: 0 },
        ),
      ),
    );
  const stride = Math.round(task.correlationEvery / task.every);
  const isShown = (_: unknown, at: number): boolean => at % stride === 0 || at === time.length - 1;
  const findings = {
    time,
    norm: squares.map(Math.sqrt),
    energy: energy.re,
    populations: model.space.names.states.map((_, state) => weights.map((own) => own[state])),
    ...(operators.length > 0 && {
      expectations: Object.fromEntries(
        [...model.expectations.keys()].map((name, index) => [name, expectations[index]]),
      ),
    }),
    autocorrelation: { time: time.filter(isShown).map((at) => at - task.from), ...seriesOf(means[0].filter(isShown)) },
    warnings: [],
  };
  return [findings, Tensor.join(0, looks).keep()];
}

/** The response to a weak kick is 2 Im <mu(t) mu(0)>; for an eigenstate, a sum over lines. */
function* kicked(model: Model, basis: StaticBasis, dynamics: DenseDynamics, start: Tensor): Work<[Findings, Tensor]> {
  const time = outputsOf(model.task as Propagation);
  const index = model.job.kick?.eigenstate;
  const dipole = yield* basis.operator(dipoleOf(model));
  const image = basis.apply(dipole, start).keep();
  const response: number[] = [];
  if (index !== undefined && model.hermitian) {
    const { values, vectors } = dynamics.system;
    const strengths = Tensor.from(
      [values.length, 1],
      multiply(image, vectors, "plain", "conjugated").weights(1),
    ).keep();
    const lines = values.map((value) => value - values[index]);
    for (const times of batchesOf(time)) {
      response.push(...multiply(phasesOf(times, lines), strengths).scale(2).im);
      yield;
    }
  } else {
    const [plain, pushed] = [dynamics.flow(start), dynamics.flow(image)];
    for (const times of batchesOf(time)) {
      const [bras, kets] = [yield* plain(times), yield* pushed(times)];
      response.push(...rowOverlaps(bras, basis.apply(dipole, kets)).map(({ im }) => 2 * im));
      for (const rows of [bras, kets]) rows.free();
    }
  }
  return [{ time, response, warnings: [] }, Tensor.join(0, [start, image.scale(1 / (image.norm() || 1))]).keep()];
}

/** To be run in an owner of its own. The edges of the grids are looked at only if `watches`. */
export function* solveIn(model: Model, set: ProductSet, watches: boolean): Work<Solution> {
  const { task, space, job } = model;
  const basis = yield* StaticBasis.of(space, set);
  const size = basis.points * basis.rank;
  const sizes = { functions: set.variants[0][0].shape[1], rank: basis.rank };
  const given = basis.dense(yield* basis.operator(model.hamiltonian));
  const matrix = model.hermitian ? hermitianPart(given).keep() : given;
  if (matrix !== given) given.free();
  const [needed, path] =
    task.kind === "levels" ? [task.count, "levels"] : [1 + (job.kick?.eigenstate ?? 0), "kick.eigenstate"];
  if (needed > size) throw new InputError(`The basis holds only ${size} levels, not ${needed}.`, path);
  yield;
  if (task.kind !== "propagate") {
    const energies = hermitianEigenvalues(matrix).slice(0, needed);
    return {
      findings: { levels: energies.map((energy) => ({ energy, label: "", J: 0 })), basis: sizes, warnings: [] },
    };
  }
  const dynamics = new DenseDynamics(matrix, model.hermitian, task.until - task.from, outputsOf(task).length);
  const index = job.kick?.eigenstate;
  const start = (
    index === undefined
      ? basis.projected(model.start)
      : dynamics.system.vectors.slice(1, index, 1).reshape(1, size).withPlanes(2)
  ).keep();
  const lost = 1 - start.overlap(start).re;
  if (!(lost < 1 - 1e-12)) throw new InputError("The basis holds nothing of the start.", "start");
  start.scale(1 / start.norm());
  const [findings, looks] = yield* (job.kick ? kicked : observed)(model, basis, dynamics, start);
  const warnings =
    lost > NEGLIGIBLE_LOSS
      ? [`The basis is too small for the start: ${lost.toPrecision(2)} of its weight is lost.`]
      : [];
  return { findings: { ...findings, basis: sizes, warnings }, edges: watches ? yield* basis.edges(looks) : undefined };
}
