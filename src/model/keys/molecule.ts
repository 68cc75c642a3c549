export type MoleculeKeys = Record<never, never>;

export const moleculeKeys = {};
