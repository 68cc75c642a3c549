export type MctdhKeys = Record<never, never>;

export const mctdhKeys = {};
