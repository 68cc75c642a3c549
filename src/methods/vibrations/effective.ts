// The Hamiltonian of one part beyond the mean field: perturbation theory in the excitations of spectators, whose terms
// are operators on the active part (Cassam-Chenai, hal-00785488 (2013)). It is not variational, and
// needs spectators that are faster than the active part.

import { Configurations } from "../../../bindings/configurations.ts";
import { multiply } from "../../../bindings/linalg.ts";
import { scope } from "../../../bindings/memory.ts";
import { Sparse } from "../../../bindings/sparse.ts";
import { product, Tensor } from "../../../bindings/tensor.ts";
import { multiplyEntries } from "../../model/formula.ts";
import { couplingsOf } from "./moves.ts";
import type { Stage } from "./partition.ts";
import { costOf, fromRows, lowestConfigurations } from "./truncation.ts";

/** Products of an active state and a state of the spectators. */
const MOST_PRODUCTS = 8000;

/**
 * The matrix between the active part's states, and how many of the spectators' states it had to leave out.
 * Through order 4, the symmetric part of Bloch's Hamiltonian is the Hermitian one of des Cloizeaux.
 */
export function effectiveHamiltonian(
  { parts, hamiltonian }: Stage,
  active: number,
  spectators: readonly number[],
  order: number,
): { matrix: Tensor; leftOut: number } {
  return scope(() => {
    const size = parts[active].energies.length;
    const costs = parts.map(({ energies }, index) => (spectators.includes(index) ? energies : [0]));
    const excited = lowestConfigurations(costs, Math.max(2, Math.floor(MOST_PRODUCTS / size)));
    const rows = excited.flatMap((row) => Array.from({ length: size }, (_, state) => row.with(active, state)));
    const set = new Configurations(parts.length, fromRows(rows));
    const couplings = couplingsOf(
      hamiltonian,
      parts.map(({ energies }) => energies),
    );
    const { matrix: whole } = Sparse.symmetric(couplings, set, 0);
    for (const used of [set, couplings]) used.free();
    const byRow = (of: (excitation: number, index: number) => number): Tensor => {
      const values = Tensor.empty([rows.length, size], 1);
      excited.forEach((row, index) => {
        values.re.fill(of(costOf(costs, row), index), index * size * size, (index + 1) * size * size);
      });
      return values;
    };
    const [excitations, resolvent] = [byRow((energy) => energy), byRow((energy, index) => index && -1 / energy)];
    const waves = [Tensor.identity(rows.length, size)];
    const terms: Tensor[] = [];
    for (let n = 1; n <= order; n++) {
      const image = whole.times(waves[n - 1]).add(multiplyEntries(excitations, waves[n - 1]), -1);
      terms[n] = image.slice(0, 0, size);
      for (let k = 1; k < n; k++) image.add(multiply(waves[k], terms[n - k]), -1);
      waves[n] = multiplyEntries(resolvent, image).reshape(rows.length, size);
    }
    const sum = terms.reduce((all, term) => all.add(term));
    const leftOut = product(costs.map((energies) => energies.length)) - excited.length;
    return { matrix: sum.add(sum.transpose()).scale(0.5), leftOut };
  });
}
