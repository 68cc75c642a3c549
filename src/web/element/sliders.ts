// Sliders for the parameters that an author names: "depth 3 9, mass".

import { InputError, suggestion } from "../../model/errors.ts";
import type { Quantity } from "../../model/job.ts";
import { printNumber, unitText } from "../views/axes.ts";
import { element } from "../views/dom.ts";

const STEPS = 200;
const WHERE = { file: "sliders" };

interface Slider {
  name: string;
  value: number;
  /** As the job wrote it. The range is in this unit too. */
  unit: string;
  from: number;
  to: number;
  step: number;
}

export function readSliders(text: string, parameters: Record<string, Quantity> = {}): Slider[] {
  // A name begins a new slider, so the commas are only for the eye.
  const entries = text.split(/[\s,;]+(?=[^\s,;\d.+-])/).map((entry) => entry.split(/[\s,;]+/).filter(Boolean));
  return entries.flatMap(([name, ...words]) => {
    if (name === undefined) return [];
    if (!Object.hasOwn(parameters, name))
      throw new InputError(`The job has no parameter "${name}".${suggestion(name, Object.keys(parameters))}`, WHERE);
    const written = /^\s*([+-]?[\d.]+(?:e[+-]?\d+)?)\s*([a-z]+(?:-1|\/mol)?)?\s*$/i.exec(String(parameters[name]));
    if (!written)
      throw new InputError(`"${name}" is a formula. A slider needs a number, with or without a unit.`, WHERE);
    const value = Number(written[1]);
    const reach = Math.abs(value) / 2 || 1;
    const [from = value - reach, to = value + reach, step = (to - from) / STEPS] = words.map(Number);
    if (words.length === 1 || words.length > 3 || !(to > from && step > 0 && Number.isFinite(to - from)))
      throw new InputError(`After "${name}" come the least value, the largest and, if you wish, the step.`, WHERE);
    return { name, value, unit: written[2] ?? "", from, to, step };
  });
}

export function sliderRow(
  { name, value, unit, from, to, step }: Slider,
  onInput: (quantity: string) => void,
): HTMLElement {
  const input = element("input", { type: "range", min: from, max: to, step, value, "aria-label": name });
  const output = element("span", { class: "value" });
  const label = (shown: number): void => {
    output.textContent = `${printNumber(shown, 5)} ${unitText(unit)}`.trim();
    input.setAttribute("aria-valuetext", output.textContent);
  };
  label(value);
  input.addEventListener("input", () => {
    label(input.valueAsNumber);
    onInput(`${Number(input.valueAsNumber.toPrecision(12))} ${unit}`.trim());
  });
  return element("label", {}, element("span", {}, name), input, output);
}
