// Thermal rates and N(E) in the terminal.

import { log } from "../../bindings/elementary.ts";
import { scaledBy } from "../formats/csv.ts";
import type { Display } from "../formats/display.ts";
import { inCentimetres, rateRows } from "../formats/rate-table.ts";
import type { Rate } from "../model/keys/rate.ts";
import type { Result } from "../model/result.ts";
import { plot } from "./plot.ts";
import { printTable } from "./terminal.ts";

/** Of k where the reactants are known, else of k Qr; ascending in 1000 / T. */
function arrhenius(rates: readonly Rate[]): { name: string; x: number[]; y: number[] } {
  const known = rates.filter(({ plateau }) => plateau).sort((a, b) => b.temperature - a.temperature);
  return {
    name: rates[0].k === undefined ? "k Qr (au)" : "k (cm/s)",
    x: known.map(({ temperature }) => 1000 / temperature),
    y: known.map((rate) => log(inCentimetres(rate) ?? rate.kQr) / Math.LN10),
  };
}

/** An Arrhenius plot; or, where there is no line to draw, the way to the plateau. */
function ratePlot(rates: readonly Rate[], { time }: Display): string {
  const { name, x, y } = arrhenius(rates);
  if (x.length > 1) return plot(`Arrhenius plot: log10 ${name} against 1000 / T (1/K)`, [{ x, y, floating: true }]);
  const { temperature, correlation } = rates[0];
  const title = `Flux-side correlation function at ${temperature} K against time (${time.name})`;
  return plot(title, [{ x: scaledBy(correlation.time, time.scale), y: correlation.fluxSide }]);
}

export function rateSections({ rates, cumulativeProbability }: Result, display: Display): string[] {
  const sections = rates ? [printTable(rateRows(rates, display)), ratePlot(rates, display)] : [];
  if (!cumulativeProbability) return sections;
  const { name, scale } = display.energy;
  const curve = { x: scaledBy(cumulativeProbability.energy, scale), y: cumulativeProbability.values };
  return [...sections, plot(`Cumulative reaction probability against energy (${name})`, [curve])];
}
