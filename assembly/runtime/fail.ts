/** Why a kernel gave up. `bindings/errors.ts` holds the messages, in this order. */
export enum Fault {
  OutOfMemory = 1,
  NotFinite,
  NoConvergence,
  TooStiff,
  TooMuchWork,
}

/** Throws in the host, so it never returns. */
export declare function fail(fault: Fault): void;
