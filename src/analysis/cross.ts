// Cross-correlations <reference|psi(t)>.

import { type Complex, complex, times } from "../../bindings/complex.ts";
import { phase } from "../../bindings/elementary.ts";
import { scope } from "../../bindings/memory.ts";
import { InputError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import { buildStart } from "../model/start.ts";
import { type Network, overlap, productOn } from "../tensor/network.ts";
import { reshaped, summed } from "../tensor/reshape.ts";
import { loadNetwork } from "../tensor/stored.ts";
import type { Probe, Tape } from "./probe.ts";

/** Makes a reference, in a shape that is like that of the wave function or not. */
type Reference = (like: Network) => Network;

/** The reference's overlap with a wave function. It is put on the wave function's tree once. */
export function overlapWith(reference: Reference): (network: Network) => Complex {
  let bra: Network | undefined;
  return (network) => {
    bra ??= scope(() =>
      reshaped(
        reference(network),
        network.map(({ legs }) => legs),
      ),
    ).map((site) => ({ ...site, tensor: site.tensor.keep() }));
    return overlap(bra, network);
  };
}

/** The wave function at the start of the run, or of the run that this one takes up. */
export function startOf({ job: { resume }, space }: Model): Reference {
  if (!resume?.origin) return (first) => first;
  const { tensors } = resume.origin;
  if (!tensors) throw new InputError("The stored wave function does not hold the start of its run.", "resume");
  return () => loadNetwork(space, { wavefunction: resume }, "resume", tensors);
}

export function referencesOf(model: Model): Map<string, Reference> {
  const { job, space } = model;
  return new Map(
    Object.entries(job.record?.cross ?? {}).map(([name, spec]): [string, Reference] => {
      const path = `record.cross.${name}`;
      const weight = space.names.complex(spec.weight ?? 1, `${path}.weight`);
      const weighted = (reference: Reference): [string, Reference] => [
        name,
        (like) => summed([() => ({ weight, network: reference(like) })]),
      ];
      const isProduct = spec.modes !== undefined || spec.state !== undefined;
      if (spec.file !== undefined || spec.wavefunction) {
        if (isProduct) throw new InputError("A reference is a stored wave function or a product, not both.", path);
        const network = loadNetwork(space, spec, path);
        for (const { tensor } of network) tensor.keep();
        return weighted(() => network);
      }
      if (!isProduct) return weighted(startOf(model));
      const [{ functions }] = buildStart(space, { state: spec.state, modes: spec.modes }, false, path);
      return weighted((like) => productOn(like, functions));
    }),
  );
}

/** `carrier` is the mean energy. Its phase is taken out for interpolation, which leaves a slow function. */
export function crossProbe(model: Model, tape: Tape, carrier: number): Probe {
  const overlaps = [...referencesOf(model)].map(([name, reference]) => [name, overlapWith(reference)] as const);
  return {
    sample(view, time) {
      for (const [name, overlapOf] of overlaps) {
        const { re, im } = times(overlapOf(view()), phase(carrier * time));
        tape.add(`cross ${name}`, [re, im]);
      }
    },
    finish() {
      const series = overlaps.map(([name]) => {
        const values = tape
          .read(`cross ${name}`, "cross-correlations")
          .map(([re, im], index) => times(complex(re, im), phase(-carrier * tape.outputs[index])));
        return [name, { re: values.map(({ re }) => re), im: values.map(({ im }) => im) }] as const;
      });
      return { crossCorrelations: Object.fromEntries(series) };
    },
  };
}
