// All that a job's `record` asks for. It only reads the wave function, so it never changes a run.

import type { Complex } from "../../bindings/complex.ts";
import { scope } from "../../bindings/memory.ts";
import { crossProbe, overlapWith, referencesOf, startOf } from "../analysis/cross.ts";
import { densityModes, densityProbe } from "../analysis/densities.ts";
import { absorbersOf, fluxEnergies, fluxProbe } from "../analysis/flux.ts";
import type { Probe, Tape } from "../analysis/probe.ts";
import { Reduced } from "../analysis/reduced.ts";
import type { Propagator } from "../methods/method.ts";
import type { Carry } from "../model/carry.ts";
import { InputError } from "../model/errors.ts";
import type { StoredWavefunction } from "../model/keys/record.ts";
import type { Model } from "../model/model.ts";
import type { Autocorrelation, Findings } from "../model/result.ts";
import { networkOf, onState } from "../tensor/network.ts";
import { MOST_STORED_NUMBERS, numbersIn, storeTensors, storeWavefunction } from "../tensor/stored.ts";
import { Correlation } from "./correlation.ts";
import { diagnosticProbe } from "./diagnose.ts";
import { RecordingTape } from "./tape.ts";

/** Interpolation uses five steps on each side of an output time. Steps may grow, so sampling begins earlier. */
const STEPS_AFTER = 5;
const STEPS_BEFORE = 12;

/** Refuses at once what could not be recorded. Returns warnings. */
export function checkRecord(model: Model): string[] {
  const { job, task } = model;
  if (job.particles) return [];
  const { cross, densities, flux, moments, naturalPopulations } = job.record ?? {};
  if (task.kind === "levels") {
    const asked = cross || densities || flux || moments || naturalPopulations;
    return asked ? ['A search for levels has no times, so what "record" asks for is left out.'] : [];
  }
  if (flux && task.kind === "relax") throw new InputError("A relaxation has no flux.", "record.flux");
  referencesOf(model);
  densityModes(model);
  if (flux) {
    absorbersOf(model);
    fluxEnergies(model);
  }
  return [];
}

function reducedProbe({ job, space }: Model, tape: Tape): Probe {
  const { naturalPopulations: natural, moments } = job.record ?? {};
  const reduced = new Reduced(space, tape, { modes: natural === true, bonds: natural === "bonds", moments }, "record");
  const what = "natural populations";
  return {
    sample: (view) => reduced.sample(view()),
    finish() {
      const bonds =
        natural === "bonds" ? reduced.bonds(what).map(({ modes, values }) => ({ modes, values })) : undefined;
      return {
        ...(natural && { naturalPopulations: bonds ?? reduced.modes(what) }),
        ...(moments && { moments: reduced.moments() }),
        warnings:
          bonds?.length === 0
            ? ['A full grid has no bonds. For those of the modes, set "naturalPopulations" to true.']
            : [],
      };
    },
  };
}

export class Recorder {
  readonly #model: Model;
  readonly #propagator: Propagator;
  readonly #tape = new RecordingTape();
  readonly #probes: Probe[];
  readonly #steps: number[] = [];
  readonly #origin: StoredWavefunction["origin"];
  readonly #unconjugated: Correlation | undefined;
  /** The first output time that lies ahead, and the steps since the one before it. */
  #next = 0;
  #since = 0;

  /** To be made at the start. `carrier` is the mean energy there. */
  constructor(model: Model, propagator: Propagator, carrier: number) {
    const { job, space, task, mirrored } = model;
    const {
      cross = {},
      densities,
      flux,
      moments,
      naturalPopulations,
      wavefunction,
      diagnostics,
    } = task.kind === "levels" ? { wavefunction: job.record?.wavefunction } : (job.record ?? {});
    const tape = this.#tape;
    this.#model = model;
    this.#propagator = propagator;
    this.#probes = [
      Object.keys(cross).length > 0 && crossProbe(model, tape, task.kind === "propagate" ? carrier : 0),
      (moments || naturalPopulations) && reducedProbe(model, tape),
      densities && densityProbe(model, tape),
      flux && fluxProbe(model, tape, carrier),
      diagnostics && diagnosticProbe(model, propagator, tape),
    ].filter((probe) => typeof probe === "object");
    if (task.kind !== "propagate") return;
    if (diagnostics && !mirrored && job.output?.heidelberg?.files.includes("auto"))
      this.#unconjugated = new Correlation(
        task,
        propagator.ownSteps ? "squares" : "mirrored",
        propagator.ownSteps,
        carrier,
        job.resume?.origin?.time,
      );
    const first =
      wavefunction && (!mirrored || Object.keys(cross).length > 0) ? networkOf(propagator.state) : undefined;
    this.#origin = job.resume?.origin ?? {
      time: task.from,
      mirrored,
      ...(first && numbersIn(first) <= MOST_STORED_NUMBERS && { tensors: storeTensors(space, first) }),
    };
  }

  /** <psi(0)|psi(t)>, for a run that goes on from a stored wave function. */
  overlapWithStart(): () => Complex {
    const overlapOf = overlapWith(startOf(this.#model));
    return () => scope(() => overlapOf(networkOf(this.#propagator.state)));
  }

  /** To be called at the start and after every step. */
  stepped(): void {
    this.#steps.push(this.#propagator.time);
  }

  /** To be called whenever the run is observed. Given the output times, it skips steps that are far from them. */
  sample(outputs?: readonly number[]): void {
    const { state, time, ownSteps } = this.#propagator;
    this.#unconjugated?.record(time, state);
    if (outputs && ownSteps && !this.#probes.some(({ everyStep }) => everyStep)) {
      for (this.#since++; outputs[this.#next] <= time; this.#next++) this.#since = 0;
      const step = time - (this.#steps.at(-2) ?? time);
      if (this.#since > STEPS_AFTER && outputs[this.#next] - time > STEPS_BEFORE * step) return;
    }
    const { electronic } = this.#model.space;
    this.#tape.time = time;
    for (const probe of this.#probes)
      scope(() =>
        probe.sample(
          (part) => (part === undefined ? networkOf(state) : onState(networkOf(state, part), electronic, part)),
          time,
        ),
      );
  }

  /** It is restored after its first sample, so what it takes from the start need not be stored. */
  carry(carry: Carry): void {
    [this.#next, this.#since] = carry("place", [this.#next, this.#since]);
    carry.into("steps", this.#steps);
    this.#tape.carry(carry);
    for (const probe of this.#probes) probe.carry?.(carry);
    this.#unconjugated?.carry(carry.part("unconjugated"), this.#propagator.time, this.#propagator.state);
  }

  finish(outputs: readonly number[]): Findings {
    this.#tape.outputs = outputs;
    const parts = [...this.#probes.map((probe) => scope(() => probe.finish())), scope(() => this.#stored())];
    const findings: Findings = Object.assign({}, ...parts, {
      warnings: [...parts.flatMap(({ warnings = [] }) => warnings), ...this.#tape.warnings],
    });
    if (findings.diagnostics) {
      const unconjugated: Autocorrelation = { time: [], re: [], im: [] };
      this.#unconjugated?.drain(unconjugated, true);
      Object.assign(findings.diagnostics, { steps: this.#steps.slice(1) }, this.#unconjugated && { unconjugated });
    }
    return findings;
  }

  #stored(): Partial<Findings> {
    const { job, space, task } = this.#model;
    // One of several packets could not take up the run.
    if (!job.record?.wavefunction || job.packets?.length) return {};
    const network = networkOf(this.#propagator.state);
    if (numbersIn(network) > MOST_STORED_NUMBERS)
      return { warnings: [`The last wave function has more than ${MOST_STORED_NUMBERS} numbers, and is not stored.`] };
    const wavefunction = storeWavefunction(space, network, task.kind === "propagate" ? this.#propagator.time : 0);
    return { wavefunction: this.#origin ? { ...wavefunction, origin: this.#origin } : wavefunction };
  }
}
