// Thermal rates for people: as rows of text and as columns.

import type { Rate } from "../model/keys/rate.ts";
import type { Result } from "../model/result.ts";
import type { Column } from "./csv.ts";
import { type Display, printRounded } from "./display.ts";

/** The atomic unit of velocity. With a partition function per length, a rate constant is a velocity. */
const CENTIMETRES_PER_SECOND = 2.18769126e8;

export const inCentimetres = ({ k }: Rate): number | undefined => k && k * CENTIMETRES_PER_SECOND;

/** A title row, and a row for each temperature. */
export function rateRows(rates: readonly Rate[], { time }: Display): string[][] {
  const rows = rates.map((rate) => [
    printRounded(rate.temperature, 6),
    rate.kQr.toExponential(5),
    inCentimetres(rate)?.toExponential(5) ?? "",
    rate.error.toExponential(1),
    rate.plateau?.map((at) => printRounded(at * time.scale, 3)).join(" to ") ?? "none",
    String(rate.channels),
  ]);
  return [["T (K)", "k Qr (au)", "k (cm/s)", "relative error", `plateau (${time.name})`, "channels"], ...rows];
}

/** Each table by the name of its file. */
export function rateTables({ rates, cumulativeProbability }: Result, { time, energy }: Display): [string, Column[]][] {
  const tables: [string, Column[]][] = [];
  if (rates) {
    const columns: Column[] = [
      ["T (K)", rates.map(({ temperature }) => temperature)],
      ["k Qr (au)", rates.map(({ kQr }) => kQr)],
      ["relative error", rates.map(({ error }) => error)],
      ["Qr (1/bohr)", rates.map(({ Qr }) => Qr)],
      ["k (cm/s)", rates.map(inCentimetres)],
    ];
    const curves: Column[] = [
      ["T (K)", rates.flatMap(({ temperature, correlation }) => correlation.time.map(() => temperature))],
      [`time (${time.name})`, rates.flatMap(({ correlation }) => correlation.time.map((at) => at * time.scale))],
      ["flux-flux (au)", rates.flatMap(({ correlation }) => correlation.fluxFlux)],
      ["flux-side (au)", rates.flatMap(({ correlation }) => correlation.fluxSide)],
    ];
    tables.push(["rates", columns.filter(([, cells]) => cells[0] !== undefined)], ["flux-correlation", curves]);
  }
  if (cumulativeProbability) {
    const { energy: energies, values, errors } = cumulativeProbability;
    const at: Column = [`energy (${energy.name})`, energies.map((value) => value * energy.scale)];
    tables.push(["cumulative-probability", [at, ["N(E)", values], ["error", errors]]]);
  }
  return tables;
}
