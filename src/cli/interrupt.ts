// Ctrl-C, and the SIGTERM of a batch system, as an abort signal.

import process from "node:process";

const STATUSES = { SIGINT: 130, SIGTERM: 143 } as const;
/** npm and the like pass a signal on, so that it arrives twice within these milliseconds. */
const ECHO = 500;

export class Interrupted extends Error {
  constructor(readonly status: number) {
    super("Interrupted.");
  }
}

export class Interrupts {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  readonly #listeners = Object.entries(STATUSES).map(([name, status]) => ({
    name,
    listener: (): void => {
      setTimeout(() => this.release(), ECHO).unref();
      this.#controller.abort(new Interrupted(status));
    },
  }));

  /** Until this, and after the first of them, the signals end the process as ever. */
  listen(): this {
    for (const { name, listener } of this.#listeners) process.on(name, listener);
    return this;
  }

  release(): void {
    for (const { name, listener } of this.#listeners) process.off(name, listener);
  }
}
