import type { Model } from "../model/model.ts";

/** For a run that has no single wave function: the warning about what the job's `record` asks in vain. */
export function unrecorded({ job }: Model): string[] {
  // The command asks for the other two by itself.
  const { wavefunction: _, diagnostics: __, ...asked } = job.record ?? {};
  const keys = Object.entries(asked).flatMap(([key, value]) => (value ? [`"${key}"`] : []));
  return keys.length > 0 ? [`This run has no single wave function, so it cannot record ${keys.join(" or ")}.`] : [];
}

/** Of warnings that differ in their numbers alone, the first. */
export function distinct(warnings: readonly string[]): string[] {
  const kinds = warnings.map((warning) => warning.replace(/\d[\d.e+-]*/g, ""));
  return warnings.filter((_, index) => kinds.indexOf(kinds[index]) === index);
}
