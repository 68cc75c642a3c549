// Makes a method for thermal rates and N(E) of a propagator. Errors and the tolerance are relative, for the rates.

import { scope } from "../../../bindings/memory.ts";
import { varyingModes } from "../../methods/hartree/start.ts";
import type { Method, Request } from "../../methods/method.ts";
import { METHODS } from "../../methods/registry.ts";
import { InputError } from "../../model/errors.ts";
import type { Rate } from "../../model/keys/rate.ts";
import type { Model } from "../../model/model.ts";
import type { Findings } from "../../model/result.ts";
import { withoutAbsorbers } from "../../model/symmetry.ts";
import { EdgeWatch } from "../edges.ts";
import type { Control, Driven, Outcome, Steps } from "../pass.ts";
import { Channels } from "./channels.ts";
import { cumulativeProbability } from "./cumulative.ts";
import { ENGINES, type Engine } from "./engines.ts";
import { type Entry, Journal } from "./journal.ts";
import type { Setting } from "./packet.ts";
import { type RateSettings, readRateSettings } from "./settings.ts";
import { massOf, Surface } from "./surface.ts";
import { thermalRate } from "./thermal.ts";

const DEFAULT_TOLERANCES = { grid: 1e-3, others: 1e-2 } as const;
/** N(E) that is less certain than this, or than this part of itself, is remarked on. */
const DOUBTFUL = 0.02;

function checkedSettings(model: Model): RateSettings {
  const settings = readRateSettings(model);
  massOf(model, settings.mode, settings.at);
  if (settings.complete) return settings;
  if (scope(() => varyingModes(model)).length > 1) throw new InputError("A rate's start must be a product.", "start");
  const bare = model.space.modes.find(
    ({ name, basis }, mode) =>
      mode !== settings.mode &&
      ["sine", "cosine", "fourier"].includes(basis.kind) &&
      model.job.start?.modes?.[name] === undefined,
  );
  if (bare) throw new InputError(`Mode ${bare.name} needs a function to start from.`, "rate.trace");
  return settings;
}

function* findRates(
  model: Model,
  { method, cooler, engine }: Pick<Setting, "method" | "cooler" | "engine">,
  request: Request,
  control: Control,
): Steps<Outcome> {
  const settings = readRateSettings(model);
  const { temperatures, energies } = settings;
  const journal = new Journal(control.pass++, temperatures.length + (energies ? 1 : 0), control.deadline);
  const tolerance = request.tolerance ?? DEFAULT_TOLERANCES[engine.rung || engine.meanField ? "others" : "grid"];
  const hermitian = withoutAbsorbers(model.space, model.hamiltonian).rest;
  const surface = new Surface(model, settings.mode, settings.at);
  const channels = new Channels({ ...model, hamiltonian: hermitian }, surface);
  // The flux is a small part of a cold packet, so a propagator that takes a tolerance gets a far smaller one.
  const own = { ...request, tolerance: engine.rung ? request.tolerance : 1e-3 * tolerance };
  const setting: Setting = { model, hermitian, surface, method, cooler, engine, request: own };
  const [edges, warnings, rates] = [new EdgeWatch(model.space), new Set<string>(), [] as Rate[]];
  const note = (shares: readonly [Entry, number][]): void => {
    journal.nextStage();
    if (!engine.meanField || method.coarser) for (const warning of shares[0][0].warnings) warnings.add(warning);
    edges.weights.forEach((seen, mode) => {
      for (const key of mode === surface.mode ? (["momentum"] as const) : (["position", "momentum"] as const))
        seen[key] = Math.max(
          seen[key],
          shares.reduce((sum, [entry, share]) => sum + share * entry.edges[mode][key], 0),
        );
    });
  };
  yield* journal.pause();
  for (const temperature of temperatures) {
    const found = yield* thermalRate(setting, channels, settings, temperature, { journal, tolerance });
    rates.push(found.rate);
    note(found.shares);
    for (const warning of found.warnings) warnings.add(warning);
  }
  const findings: Findings = { warnings: [] };
  if (rates.length > 0) {
    const estimate = Math.max(...rates.map(({ error }) => error));
    Object.assign(findings, { rates, error: { estimate, kind: "comparison" } });
    if (engine.meanField && estimate > tolerance)
      warnings.add(
        `This method leaves out correlation between modes, ${estimate < 1 ? `which may change the rates by ${(100 * estimate).toPrecision(2)} %` : "and no useful estimate of that error is known"}.`,
      );
    if (!settings.complete && model.space.modes.length > 1)
      warnings.add("The trace holds only the start of the other modes, so kQr is that state's part of the rate.");
  }
  if (energies) {
    const { probability, shares } = yield* cumulativeProbability(setting, channels, energies, { journal, tolerance });
    findings.cumulativeProbability = probability;
    note(shares);
    const { energy, values, errors } = probability;
    const doubtful = energy.filter((_, at) => errors[at] > DOUBTFUL * Math.max(1, values[at]));
    if (doubtful.length > 0)
      warnings.add(
        `N(E) is uncertain by more than ${DOUBTFUL} at ${doubtful.length} of its energies, the first at ${doubtful[0].toPrecision(4)} au. Resonances and thresholds need a longer time, and an absorber.`,
      );
    if (energies.to - channels.energy > surface.kineticEnergy)
      warnings.add(
        `The grid of mode ${model.space.modes[surface.mode].name} is too coarse for the highest energies of N(E).`,
      );
  }
  yield { progress: { pass: journal.pass, fraction: 1 }, frames: [] };
  return { findings: { ...findings, warnings: [...warnings] }, edges, interpolationError: 0 };
}

export async function forRates(name: string, method: Method): Promise<Method & Driven> {
  const engine = ENGINES.get(name);
  const cooler = (engine?.cooler && (await METHODS.get(engine.cooler)?.("relax"))) || method;
  return {
    takesPotentials: cooler.takesPotentials,
    start: method.start,
    refuses(model) {
      const { energies } = checkedSettings(model);
      if (!engine) return "find a rate, which needs a wave packet in imaginary and in real time";
      if (energies && engine.meanField) return "find N(E), which needs the amplitudes between packets";
      return method.refuses({ ...model, start: model.start.slice(0, 1) });
    },
    memory(model, request) {
      const searches = engine?.rung && (request.tolerance !== undefined || !method.hasSettings?.(model));
      const job = searches ? { ...model.job, ...engine.rung?.(0, model.job) } : model.job;
      // Both directions in real time, and the second one's imaginary time.
      return 3 * method.memory({ ...model, job }, { ...request, tolerance: undefined });
    },
    drive: (model, request, control) =>
      findRates(model, { method, cooler, engine: engine as Engine }, request, control),
  };
}
