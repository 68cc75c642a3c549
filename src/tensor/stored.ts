// Stored wave functions: networks as plain data, and back.

import { multiplyLeg } from "../../bindings/linalg.ts";
import { scope } from "../../bindings/memory.ts";
import { product, Tensor } from "../../bindings/tensor.ts";
import { InputError } from "../model/errors.ts";
import type { RestartSpec, StoredTensor, StoredWavefunction } from "../model/keys/record.ts";
import { realIfPossible } from "../model/matrices.ts";
import { ELECTRONIC } from "../model/names.ts";
import type { Space } from "../model/space.ts";
import { fromBase64, toBase64 } from "./base64.ts";
import { changedAt, fromRoot, type Network, squeezed } from "./network.ts";

/** Two wave functions of this many numbers, in base 64, still fit in one string on every host. */
export const MOST_STORED_NUMBERS = 24_000_000;

export const numbersIn = (network: Network): number =>
  network.reduce((sum, { tensor }) => sum + tensor.planes * tensor.size, 0);

/** Wasm memory is little-endian on every host. */
function encode({ block: { doubles } }: Tensor): string {
  return toBase64(new Uint8Array(doubles.buffer, doubles.byteOffset, doubles.byteLength));
}

function decode({ shape, data }: StoredTensor): Tensor | undefined {
  const bytes = fromBase64(data);
  const planes = bytes && bytes.length / (8 * product(shape));
  if (!bytes || (planes !== 1 && planes !== 2)) return undefined;
  const tensor = Tensor.empty(shape, planes);
  tensor.block.doubles.set(new Float64Array(bytes.buffer));
  return Number.isFinite(tensor.largest()) ? realIfPossible(tensor) : undefined;
}

export function storeTensors(space: Space, network: Network): StoredTensor[] {
  return squeezed(network).map(({ legs, tensor }) => ({
    legs: legs.map((label) => (label < 0 ? -label : space.modes[label].name)),
    shape: [...tensor.shape],
    data: encode(tensor),
  }));
}

export function storeWavefunction(space: Space, network: Network, time = 0): StoredWavefunction {
  return {
    format: "psitree-restart",
    version: 1,
    time,
    modes: Object.fromEntries(space.modes.map(({ name, basis }) => [name, [...basis.points]])),
    tensors: storeTensors(space, network),
  };
}

function checkGrids({ modes, electronic }: Space, stored: StoredWavefunction, path: string): void {
  const nuclear = modes.filter((_, mode) => mode !== electronic);
  const extra = Object.keys(stored.modes).find(
    (name) => name !== ELECTRONIC && !nuclear.some((mode) => mode.name === name),
  );
  if (extra !== undefined)
    throw new InputError(`The stored wave function has a mode ${extra}, which this job lacks.`, path);
  for (const { name, basis } of nuclear) {
    if (!Object.hasOwn(stored.modes, name)) throw new InputError(`The stored wave function has no mode ${name}.`, path);
    const points = stored.modes[name];
    const slack = 1e-9 * (Math.abs(basis.points[0]) + Math.abs(basis.points[basis.size - 1]));
    if (points.length === basis.size && points.every((x, index) => Math.abs(x - basis.points[index]) <= slack))
      continue;
    const [theirs, ours] = [points, basis.points].map(
      (grid) => `${grid.length} points from ${grid[0]} to ${grid.at(-1)}`,
    );
    throw new InputError(
      `The grids of mode ${name} differ: the stored wave function has ${theirs}, and this job ${ours}.`,
      path,
    );
  }
}

/** With the stored electronic states on the leg `electronic`, whatever their number. */
function decodeNetwork(
  space: Space,
  { modes }: StoredWavefunction,
  tensors: StoredTensor[],
  electronic: number,
  path: string,
): Network {
  const damaged = (): never => {
    throw new InputError("The stored wave function is damaged.", path);
  };
  const sizes = new Map<string | number, number[]>(Object.entries(modes).map(([name, { length }]) => [name, [length]]));
  const bonds = new Map<number, number>();
  const labelOf = (leg: string | number): number => {
    if (typeof leg === "number") return bonds.get(leg) ?? (bonds.set(leg, -1 - bonds.size).get(leg) as number);
    return leg === ELECTRONIC ? electronic : (space.names.modes.get(leg) ?? damaged());
  };
  const network = tensors.map((stored) => {
    if (stored.legs.length !== stored.shape.length || stored.legs.length === 0) damaged();
    for (const [index, leg] of stored.legs.entries()) sizes.set(leg, [...(sizes.get(leg) ?? []), stored.shape[index]]);
    return { legs: stored.legs.map(labelOf), tensor: decode(stored) ?? damaged() };
  });
  const paired = [...sizes.values()].every((ends) => ends.length === 2 && ends[0] === ends[1]);
  if (!paired || bonds.size !== network.length - 1 || fromRoot(network).length !== network.length) damaged();
  if (Object.hasOwn(modes, ELECTRONIC)) return network;
  const [{ legs, tensor }] = network;
  return network.with(0, { legs: [...legs, electronic], tensor: tensor.reshape(...tensor.shape, 1) });
}

/** On the job's modes and states. `tensors` may be others on the same grids. */
export function loadNetwork(
  space: Space,
  { wavefunction, file, states }: RestartSpec,
  path: string,
  tensors = wavefunction?.tensors,
): Network {
  if (!wavefunction || !tensors) {
    const reason =
      file === undefined
        ? 'This needs a "file" or a "wavefunction".'
        : 'Only readJob reads a "file". Give the "wavefunction" of an earlier result.';
    throw new InputError(reason, path);
  }
  checkGrids(space, wavefunction, path);
  const [theirs, ours] = [wavefunction.modes[ELECTRONIC]?.length ?? 1, space.names.states.length];
  if (!states && theirs !== ours) {
    throw new InputError(
      `The stored wave function has ${theirs} electronic states, and this job ${ours}. Say with "states" which goes where.`,
      path,
    );
  }
  return scope(() => {
    const electronic = space.electronic ?? space.modes.length;
    let network = decodeNetwork(space, wavefunction, tensors, electronic, path);
    if (states) {
      const moves = new Array<number>(ours * theirs).fill(0);
      for (const [index, [from, to]] of states.entries()) {
        if (from > theirs)
          throw new InputError(`The stored wave function has no state ${from}.`, `${path}.states.${index}`);
        moves[space.names.state(to, `${path}.states.${index}`) * theirs + from - 1] = 1;
      }
      network = changedAt(network, electronic, (tensor, leg) =>
        multiplyLeg(Tensor.from([ours, theirs], moves), tensor, leg),
      );
    }
    if (space.electronic !== undefined) return network;
    return squeezed(
      network.map((site) => ({
        ...site,
        legs: site.legs.map((label) => (label === electronic ? -network.length : label)),
      })),
    );
  });
}
