import * as z from "zod/mini";
import type { Quantity } from "../job.ts";
import { maybe, optional, quantity } from "./common.ts";

/** The task of finding thermal rate constants. */
export interface RateSpec {
  /** A pure number is in kelvin; an energy is kT. */
  temperatures?: Quantity[];
  /** The dividing surface: this mode's coordinate equals `at`. Products lie above it. */
  mode: string;
  at?: Quantity;
  /** The end of the correlation functions. Without it, they are followed to their plateau. */
  until?: Quantity;
  every?: Quantity;
  /** The states of the other modes: all that matter, or only the job's start. */
  trace?: "complete" | "start";
  /** Where the cumulative reaction probability is wanted. */
  energies?: { from: Quantity; to: Quantity; points?: Quantity; until?: Quantity };
  /** For the partition function: the mass of relative motion, and internal levels or harmonic frequencies. */
  reactants?: { mass: Quantity; levels?: Quantity[]; frequencies?: Quantity[] };
}

/** Settings of the method `cc-tdscf`. */
export interface ClusterSpec {
  /** The modes on whose grid points the bath depends. `el` is the electronic one. */
  system: string[];
  /** A mode that stands nowhere is a cluster of its own. */
  bath?: string[][];
}

export interface RateKeys {
  rate?: RateSpec;
  clusters?: ClusterSpec;
}

export interface Rate {
  /** In kelvin. */
  temperature: number;
  /** The rate constant times the partition function of the reactants. */
  kQr: number;
  /** Of `kQr`, relative. */
  error: number;
  /** If the job describes its `reactants`: their partition function per length, and the rate constant. */
  Qr?: number;
  k?: number;
  /** The times between which the plateau was read. Absent if there is none. */
  plateau?: [number, number];
  /** How many states of the other modes the trace took. */
  channels: number;
  /** The flux-flux correlation function, and its integral, the flux-side one. */
  correlation: { time: number[]; fluxFlux: number[]; fluxSide: number[] };
}

/** N(E) */
export interface CumulativeProbability {
  energy: number[];
  values: number[];
  /** An estimate for each value, absolute. */
  errors: number[];
}

const quantities = z.array(quantity);
const modes = z.array(z.string());

export const rateKeys = {
  rate: optional(
    z.strictObject({
      temperatures: z.optional(quantities),
      mode: z.string(),
      at: maybe,
      until: maybe,
      every: maybe,
      trace: z.optional(z.enum(["complete", "start"])),
      energies: z.optional(z.strictObject({ from: quantity, to: quantity, points: maybe, until: maybe })),
      reactants: z.optional(
        z.strictObject({ mass: quantity, levels: z.optional(quantities), frequencies: z.optional(quantities) }),
      ),
    }),
    "Find thermal rates through the surface mode = at.",
  ),
  clusters: optional(z.strictObject({ system: modes, bath: z.optional(z.array(modes)) }), "Settings of cc-tdscf."),
};
