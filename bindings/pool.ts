// The helper threads of one instance of the kernels. They start when enough work has come by that could be shared,
// and nobody waits for them: whatever they do not claim, the caller does. See assembly/runtime/threads.ts.

import type { Host, Thread } from "./host.ts";

interface PoolKernels {
  createPool(patience: number): number;
  useHelpers(count: number): void;
  helpersEnlisted(): number;
  chunksHelped(): number;
}

/** All that a helper runs. As text, it needs no file that a bundler could lose or another origin could refuse. */
const HELPER = `({ module, memory, address, index }) => {
  const fail = (fault) => { throw fault; };
  const imports = { env: { memory }, fail: { fail }, threads: { recruit() {}, dismiss() {}, now() {} } };
  const { enlist, serve, recoverHelper } = new WebAssembly.Instance(module, imports).exports;
  enlist(address);
  for (;;) {
    try {
      return serve(index);
    } catch (fault) {
      recoverHelper(typeof fault === "number" ? fault : 0);
    }
  }
}`;

export const MOST_THREADS = 256;
/** The seconds after which a helper that holds a chunk is given up for dead. */
const PATIENCE = 120;
const POLL_MILLISECONDS = 2;

export class Pool {
  readonly #kernels: PoolKernels;
  readonly #address: number;
  readonly #helpers: Thread[] = [];
  #wanted = 0;
  /** A helper died or could not start, so no more are tried. */
  #exhausted = false;

  constructor(
    private readonly startHelper: NonNullable<Host["startHelper"]>,
    private readonly shared: { module: WebAssembly.Module; memory: WebAssembly.Memory },
    exports: WebAssembly.Exports,
    patience = PATIENCE,
  ) {
    this.#kernels = exports as unknown as PoolKernels;
    this.#address = this.#kernels.createPool(patience);
  }

  /** The count includes the caller. */
  use(threads: number): void {
    const wanted = Math.min(threads, MOST_THREADS) - 1;
    if (wanted !== this.#wanted) this.#kernels.useHelpers(wanted);
    this.#wanted = wanted;
  }

  /** Doubles the threads by default: starting one takes the caller's time, and the job may be nearly over. */
  recruit(count = this.#helpers.length + 1): void {
    const onDeath = (): void => {
      this.#exhausted = true;
    };
    for (let left = count; left > 0 && this.#helpers.length < this.#wanted && !this.#exhausted; left--) {
      const data = { ...this.shared, address: this.#address, index: this.#helpers.length };
      try {
        this.#helpers.push(this.startHelper(HELPER, data, onDeath));
      } catch {
        onDeath();
      }
    }
  }

  /** Starts all the helpers that are wanted, and gives the number of threads once they are at work. */
  async ready(): Promise<number> {
    this.recruit(Infinity);
    const giveUp = Date.now() + 1000 * PATIENCE;
    while (this.#kernels.helpersEnlisted() < this.#helpers.length && !this.#exhausted && Date.now() < giveUp) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    }
    return 1 + Math.min(this.#wanted, this.#helpers.length, this.#kernels.helpersEnlisted());
  }

  dismiss(): void {
    this.#exhausted = true;
    for (const helper of this.#helpers.splice(0)) helper.stop();
  }

  get chunksHelped(): number {
    return this.#kernels.chunksHelped() >>> 0;
  }
}
