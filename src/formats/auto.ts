// Reads an autocorrelation: a Heidelberg `auto` file, or our autocorrelation.csv.

import { InputError } from "../model/errors.ts";
import type { Autocorrelation } from "../model/result.ts";
import { type DisplayUnit, displayUnit, printRounded } from "./display.ts";

/** Columns of time, real and imaginary part. Times are in femtoseconds unless a header says otherwise. */
export function readAutocorrelation(text: string, file: string): Autocorrelation {
  const series: Autocorrelation = { time: [], re: [], im: [] };
  let scale = displayUnit("fs").scale;
  text.split("\n").forEach((line, index) => {
    const unit = /^[#"\s]*time\s*[[(](fs|ps|au)[\])]/i.exec(line)?.[1];
    if (unit) scale = displayUnit(unit).scale;
    if (unit || /^\s*(#|$)/.test(line)) return;
    const words = line.trim().split(/\s*,\s*|\s+/);
    const [time, re, im] = words.map((word) => Number(word.replace(/d/i, "e") || Number.NaN));
    if (!Number.isFinite(time + re + im) || words.length > 5)
      throw new InputError("Expected a time, a real part and an imaginary part.", { file, line: index + 1 });
    if (time / scale <= (series.time.at(-1) ?? -1))
      throw new InputError("The times must ascend from 0.", { file, line: index + 1 });
    series.time.push(time / scale);
    series.re.push(re);
    series.im.push(im);
  });
  return series;
}

/** What a spectrum from such a file cannot be trusted for. `hasRange` if the user has chosen its energies. */
export function autoWarnings({ time, re }: Autocorrelation, unit: DisplayUnit, hasRange: boolean): string[] {
  const period = printRounded((2 * Math.PI * unit.scale) / time[1], 7);
  return [
    !hasRange &&
      `This file gives energies only up to multiples of ${period} ${unit.name}. Choose with --from and --to.`,
    Math.abs(re[0] - 1) > 1e-3 &&
      "C(0) is not 1. For a complex start, an auto file is not the autocorrelation; result.json has it.",
  ].filter((warning) => warning !== false);
}
