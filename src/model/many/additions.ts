// A job that grows by modes and terms. Errors in what was added point at the key that made it.

import { InputError } from "../errors.ts";
import type { BasisSpec, Job, ModeFunction, Origin } from "../job.ts";

export class Additions {
  readonly #given: Job;
  readonly #modes: Record<string, BasisSpec>;
  readonly #terms: (string | number)[];
  readonly #functions: Record<string, ModeFunction>;
  readonly #origins: Record<string, Origin>;
  readonly #remarks: string[];

  constructor(job: Job) {
    this.#given = job;
    this.#modes = { ...job.modes };
    this.#terms = [job.hamiltonian ?? []].flat();
    this.#functions = { ...job.start?.modes };
    this.#origins = { ...job.origins };
    this.#remarks = [...(job.remarks ?? [])];
    if (job.hamiltonian !== undefined && !Array.isArray(job.hamiltonian)) this.blame("hamiltonian.0", "hamiltonian");
  }

  /** Lets errors at `path` name the line of `source`, or of the nearest key around it. */
  blame(path: string, source: string | undefined): void {
    for (const keys = source?.split(".") ?? []; keys.length > 0; keys.pop()) {
      const origin = this.#given.origins?.[keys.join(".")];
      if (!origin) continue;
      this.#origins[path] = origin;
      return;
    }
  }

  /** `source` is the key that asks for it; it is remembered if `traced`. */
  mode(name: string, spec: BasisSpec, source: string, traced = true): void {
    if (Object.hasOwn(this.#modes, name)) throw new InputError(`The mode ${name} is defined twice.`, source);
    this.#modes[name] = spec;
    if (traced) this.blame(`modes.${name}`, source);
  }

  term(text: string | number, source: string, traced = true): void {
    if (traced) this.blame(`hamiltonian.${this.#terms.length}`, source);
    this.#terms.push(text);
  }

  /** The job's own function for a mode takes precedence. */
  start(name: string, spec: ModeFunction, source: string, traced = true): void {
    if (Object.hasOwn(this.#given.start?.modes ?? {}, name)) return;
    if (Object.hasOwn(this.#functions, name))
      throw new InputError(`Mode ${name} has two functions to start from.`, source);
    this.#functions[name] = spec;
    if (traced) this.blame(`start.modes.${name}`, source);
  }

  remark(text: string): void {
    this.#remarks.push(text);
  }

  /** Without the key that has been written out. */
  job(done: "repeat" | "baths" | "thermal"): Job {
    const { start, origins } = this.#given;
    return {
      ...this.#given,
      [done]: undefined,
      modes: this.#modes,
      hamiltonian: this.#terms,
      start: Object.keys(this.#functions).length > 0 ? { ...start, modes: this.#functions } : start,
      origins: origins && this.#origins,
      remarks: this.#remarks,
    };
  }
}
