export type FitKeys = Record<never, never>;

export const fitKeys = {};
