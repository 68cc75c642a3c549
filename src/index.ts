// The public surface of the library. Whatever is exported here stays.

export { type Line, type LineOptions, spectralLines } from "./analysis/lines.ts";
export { type Spectrum, type SpectrumOptions, spectrum } from "./analysis/spectrum.ts";
export { type ReadOptions, readJob } from "./formats/read.ts";
export { InputError } from "./model/errors.ts";
export type { Functions } from "./model/externals.ts";
export type { Job } from "./model/job.ts";
export type { SolventCallback } from "./model/keys/trajectories.ts";
export type { Frame, Progress, Result } from "./model/result.ts";
export { type Comparison, compare } from "./run/compare.ts";
export type { RunOptions } from "./run/options.ts";
export { type ResumeOptions, resume } from "./run/resume.ts";
export { frames, run } from "./run/run.ts";
export { framesInWorker, runInWorker } from "./web/client.ts";
