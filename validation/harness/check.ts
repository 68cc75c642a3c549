// What a topic of validation/ yields, and how it is judged.

type Numbers = number | ArrayLike<number>;

/** A computed value beside an independent one. Of two series, the pair that differs most is judged and shown. */
export interface Comparison {
  name: string;
  value: Numbers;
  reference: Numbers;
  /** The largest difference allowed: absolute, or with `relative` a fraction of the reference. */
  tolerance: number;
  relative?: boolean;
  /** Where the reference comes from: a paper and its table, a closed form, another solver. */
  source: string;
  /** For display only: value, reference and tolerance are all in it. */
  unit?: string;
}

/** A comparison that cannot be made here, and why. */
export interface Skipped {
  name: string;
  skipped: string;
}

export type Check = Comparison | Skipped;

/** The default export of validation/<topic>.ts. A generator lets each check be shown as soon as it is made. */
export type Topic = () => AsyncIterable<Check> | Iterable<Check> | Promise<Iterable<Check>>;

interface Verdict {
  met: boolean;
  detail: string;
}

const series = (numbers: Numbers): number[] => (typeof numbers === "number" ? [numbers] : Array.from(numbers));
const digits = (x: number): string => String(Number(x.toPrecision(12)));

/** NaN, an empty series and series of different lengths all miss. */
export function judge({ value, reference, tolerance, relative, unit }: Comparison): Verdict {
  const [values, references] = [series(value), series(reference)];
  if (values.length === 0 || values.length !== references.length) {
    return { met: false, detail: `${values.length} values for ${references.length} references` };
  }
  const errors = values.map((x, i) => {
    const error = x === references[i] ? 0 : Math.abs(x - references[i]) / (relative ? Math.abs(references[i]) : 1);
    return Number.isNaN(error) ? Infinity : error;
  });
  const worst = errors.reduce((best, error, i) => (error > errors[best] ? i : best), 0);
  const suffix = unit ? ` ${unit}` : "";
  const detail = [
    `value ${digits(values[worst])}${suffix}`,
    `reference ${digits(references[worst])}${suffix}`,
    `difference ${errors[worst].toExponential(1)}`,
    `tolerance ${tolerance.toExponential(1)}${relative ? " (relative)" : ""}`,
    ...(values.length > 1 ? [`worst of ${values.length}, at index ${worst}`] : []),
  ].join(", ");
  return { met: Number.isFinite(errors[worst]) && errors[worst] <= tolerance, detail };
}
