export type VibrationsKeys = Record<never, never>;

export const vibrationsKeys = {};
