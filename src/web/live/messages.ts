// What a page and its worker say to each other.

import type { Spectrum } from "../../analysis/spectrum.ts";
import type { Display } from "../../formats/display.ts";
import type { Job } from "../../model/job.ts";
import type { Frame, Progress, Result } from "../../model/result.ts";
import type { JobOptions } from "../../run/options.ts";
import type { Failure } from "../protocol.ts";
import type { Film } from "../results/film.ts";
import type { Stage } from "../results/shown.ts";

export interface InputFile {
  name: string;
  content: string | Uint8Array;
}

export interface Input {
  /** The first is the job, and the others are those that it refers to. */
  files: InputFile[];
  /** With it, the files that are missing are fetched from beside this address. */
  base?: string;
  options: JobOptions;
}

/** What is known of a job before it runs. */
export interface Outline {
  /** As the options have changed it. */
  job: Job;
  display: Display;
  /** Only for a job that moves in time. */
  modes: string[];
  states: string[];
  span?: [number, number];
}

export interface Verdict {
  method: string;
  /** Those that can treat the job. */
  methods: string[];
  memory: string;
  /** Whether it is known to need no more than a few seconds, and little memory. */
  small: boolean;
}

/** What has happened since the last update. All of it belongs to one pass. */
export interface Update {
  outline?: Outline;
  progress?: Progress;
  /** Without their densities. */
  frames?: Frame[];
  /** With the new times and stills alone. */
  film?: Film;
  stage?: Stage;
}

export interface Outcome {
  result: Result;
  seconds: number;
  spectrum?: Spectrum;
  stages?: Stage[];
  /** Of recorded densities, if the frames had none. */
  film?: Film;
}

export interface RunOrder {
  input: Input;
  threads?: number;
  /** The density that is wanted above all. With an empty list, none is computed. */
  modes?: string[];
}

/** The worker's side. */
export interface Service {
  check(input: Input): Promise<Verdict>;
  run(order: RunOrder): Promise<Outcome>;
  /** A run that is held waits at its next pause. */
  hold(held: boolean): void;
  cancel(): void;
}

export type Answer<Value> = { value: Value } | { failure: Failure };

export interface PageRunner {
  serve(name: keyof Service, argument?: unknown): Promise<Answer<unknown>>;
}

export interface PageListener {
  update(update: Update): void;
}
