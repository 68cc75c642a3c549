// A model that starts from stored wave functions.

import { ONE } from "../../bindings/complex.ts";
import { hermitianEigen, multiply, svd } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import type { Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { Job } from "../model/job.ts";
import { applyFactor } from "../model/matrices.ts";
import type { Model } from "../model/model.ts";
import type { Term } from "../model/operator.ts";
import type { Space } from "../model/space.ts";
import { vanishingStart } from "../model/start.ts";
import { changedAt, type Network, visitCentres } from "./network.ts";
import { reshaped, summed } from "./reshape.ts";
import { loadNetwork } from "./stored.ts";
import type { Wavefunction } from "./wavefunction.ts";
import type { WholeStart } from "./whole-start.ts";

export function applied(space: Space, { factors, clock, potential, place }: Term, network: Network): Network {
  if (clock || potential)
    throw new InputError("An operator on the start must be a sum of products, and constant in time.", place);
  return factors.reduce(
    (image, factor) =>
      changedAt(image, factor.mode, (tensor, leg) =>
        applyFactor(space.matrix(factor), tensor.unfold(leg).transpose()).transpose().fold(tensor.shape, leg),
      ),
    network,
  );
}

export function restartNetwork(space: Space, { restart = [], start = {} }: Job): Network {
  const other = Object.entries(start).find(([key, value]) => key !== "apply" && value !== undefined);
  if (other)
    throw new InputError(`Beside "restart", the start may have only "apply", not "${other[0]}".`, `start.${other[0]}`);
  const specs = [restart].flat();
  if (specs.length === 0) throw new InputError("This list needs a wave function.", "restart");
  let scale = 0;
  let network = summed(
    specs.map((spec, index) => () => {
      const path = Array.isArray(restart) ? `restart.${index}` : "restart";
      const weight = spec.weight === undefined ? ONE : space.names.complex(spec.weight, `${path}.weight`);
      scale = Math.max(scale, Math.abs(weight.re) + Math.abs(weight.im));
      return { weight, network: loadNetwork(space, spec, path) };
    }),
  );
  const normalise = (): void => {
    const norm = network[0]?.tensor.norm();
    if (!(norm > 1e-12 * scale)) throw vanishingStart();
    network[0].tensor.scale(1 / norm);
  };
  normalise();
  for (const [index, expression] of (start.apply ?? []).entries()) {
    const [before, operator] = [network, space.operator(expression, `start.apply.${index}`)];
    network = summed(
      operator.map((term) => () => ({ weight: term.coefficient, network: applied(space, term, before) })),
    );
    scale = operator.reduce((most, { coefficient: { re, im } }) => Math.max(most, Math.abs(re) + Math.abs(im)), 0);
    normalise();
  }
  return network;
}

/** The most populated natural orbital of each mode. */
function leadingOrbitals(network: Network): Tensor[] {
  const orbitals: Tensor[] = [];
  visitCentres(network, (_, { legs, tensor }) => {
    legs.forEach((mode, leg) => {
      if (mode < 0) return;
      scope(() => {
        const rows = tensor.unfold(leg);
        const [others, size] = rows.shape;
        const orbital =
          others < size
            ? svd(rows).vh.slice(0, 0, 1)
            : hermitianEigen(multiply(rows, rows, "transposed", "conjugated")).vectors.slice(1, size - 1, 1);
        orbitals[mode] = orbital.reshape(size).keep();
      });
    });
  });
  return orbitals;
}

/** It borrows the network's tensors. */
export function startFrom(network: Network, source?: Wavefunction): WholeStart {
  return {
    weight: ONE,
    functions: leadingOrbitals(network),
    tensorsOn: (layout, planes) =>
      scope(() => reshaped(network, layout).map(({ tensor }) => tensor.withPlanes(planes))),
    source,
  };
}

/** `build` makes the model of a job with an ordinary start. */
export function storedModel(job: Job, build: (job: Job) => Model): Model {
  const { resume } = job;
  // A stored wave function fixes the bases that the job left unsized.
  const grids = (resume ?? [job.restart].flat()[0]?.wavefunction)?.modes ?? {};
  const modes = Object.entries(job.modes ?? {}).map(
    ([name, spec]) => [name, { ...spec, points: spec.points ?? grids[name]?.length }] as const,
  );
  const sized = { ...job, modes: job.modes && Object.fromEntries(modes) } as Job;
  // With a real start in its place, `real` and `mirrored` tell of the Hamiltonian alone.
  const model = build({
    ...sized,
    start: { modes: Object.fromEntries(modes.map(([name]) => [name, 1])) },
    propagate: job.propagate && { ...job.propagate, from: resume?.time ?? job.propagate.from },
  });
  const { space } = model;
  const network = resume
    ? summed([() => ({ weight: ONE, network: loadNetwork(space, { wavefunction: resume }, "resume") })])
    : restartNetwork(space, job);
  for (const { tensor } of network) tensor.keep();
  const real = network.every(({ tensor }) => tensor.planes === 1);
  const origin = job.propagate && resume?.origin;
  if (origin?.mirrored && !model.mirrored)
    throw new InputError(
      "This run cannot go on with a Hamiltonian that is no longer symmetric and constant. Use its wave function as a restart.",
      "resume",
    );
  return {
    ...model,
    job: { ...model.job, start: job.start },
    start: [startFrom(network)],
    real: model.real && real,
    mirrored: origin ? origin.mirrored : model.mirrored && real,
  };
}
