// Runs of one job by several methods, side by side: plain data in atomic units.

/** What the distances are of: the first of these that all the results have. */
export type Compared =
  "levels" | "rates" | "absorption" | "populations" | "autocorrelation" | "expectations" | "energy";

export interface ComparisonRow {
  method: string;
  seconds: number;
  /** The largest difference from the reference; for rates and absorption, relative. The reference has none. */
  distance?: number;
  /** The run's own estimate. For an approximate method it may leave out the approximation. */
  error?: number;
  /** The populations at the end, the lowest levels, and so on, in the order of `labels`. */
  values: number[];
  /** What stands for the method in a plot. */
  curve: { x: number[]; y: number[] };
}

export interface ComparisonTable {
  quantity: Compared;
  /** The row of the most exact run. */
  reference: number;
  /** Whether that run's method converges to the exact answer. */
  exact: boolean;
  labels: string[];
  /** What the curves are of. */
  plotted: string;
  rows: ComparisonRow[];
}
