export type EigenKeys = Record<never, never>;

export const eigenKeys = {};
