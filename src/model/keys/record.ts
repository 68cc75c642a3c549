export type RecordKeys = Record<never, never>;

export const recordKeys = {};
