// Reads an autocorrelation: a Heidelberg `auto` file, or our autocorrelation.csv.

import { InputError } from "../model/errors.ts";
import type { Autocorrelation } from "../model/result.ts";
import { displayUnit } from "./display.ts";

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
