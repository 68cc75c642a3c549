// Symmetry blocks. Changing the sign of the odd functions of some modes is a symmetry if each term has an even number
// of odd factors among them. This finds the point group D2h and its subgroups, and the largest such part of others.

import type { ModalOperator } from "./modal-operator.ts";
import { fromRows } from "./truncation.ts";

const bit = (mode: number): bigint => 1n << BigInt(mode);

/** Independent symmetries, each as the modes whose sign it changes: a null space over the integers modulo 2. */
function parities(hamiltonian: ModalOperator, modes: number): number[][] {
  const conditions = new Set<bigint>();
  for (const { factors } of hamiltonian) {
    conditions.add(factors.reduce((odd, { mode, parity }) => (parity === 1 ? odd | bit(mode) : odd), 0n));
    for (const { mode, parity } of factors) if (parity === undefined) conditions.add(bit(mode));
  }
  const all = Array.from({ length: modes }, (_, mode) => mode);
  let symmetries = all.map(bit);
  const breaks = (symmetry: bigint, condition: bigint): boolean => {
    let odd = false;
    for (let common = symmetry & condition; common > 0n; common &= common - 1n) odd = !odd;
    return odd;
  };
  for (const condition of conditions) {
    const pivot = symmetries.find((symmetry) => breaks(symmetry, condition));
    if (pivot === undefined) continue;
    symmetries = symmetries
      .filter((symmetry) => symmetry !== pivot)
      .map((symmetry) => (breaks(symmetry, condition) ? symmetry ^ pivot : symmetry));
  }
  return symmetries.map((symmetry) => all.filter((mode) => symmetry & bit(mode)));
}

/** Lists of configurations between which the Hamiltonian has no elements. */
export function symmetryBlocks(hamiltonian: ModalOperator, rows: readonly Uint16Array[]): Uint16Array[] {
  const symmetries = parities(hamiltonian, rows[0].length);
  const blocks = new Map<string, Uint16Array[]>();
  for (const row of rows) {
    const key = symmetries.map((modes) => modes.reduce((sum, mode) => sum + row[mode], 0) % 2).join("");
    if (!blocks.get(key)?.push(row)) blocks.set(key, [row]);
  }
  return [...blocks.values()].map(fromRows);
}
