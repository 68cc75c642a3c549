// Hard limits on the memory and work of one run, for a server that takes jobs from anybody. Work is counted, not timed,
// since some hosts stop the clock while code runs.

import { KernelError } from "./errors.ts";
import { kernels } from "./instance.ts";

interface Kernels {
  bytesInUse(): number;
  limitHeap(bytes: number): void;
}

let current: Allowance | undefined;

export class Allowance {
  /** In floating-point operations, or what takes as long. */
  work = 0;
  /** Beyond it, the run fails in mid-step. */
  mostWork = Infinity;
  #held = 0;

  constructor(readonly bytes: number) {}

  /** Counts what the synchronous `section` does and allocates. */
  during<Value>(section: () => Value): Value {
    if (current) return section();
    const heap = kernels<Kernels>();
    const others = heap.bytesInUse() - this.#held;
    heap.limitHeap(others + this.bytes);
    current = this;
    try {
      return section();
    } finally {
      current = undefined;
      heap.limitHeap(0);
      this.#held = heap.bytesInUse() - others;
    }
  }
}

export const workLeft = (): number => (current ? current.mostWork - current.work : Infinity);

/** To be called before work that could be long, with its rough number of floating-point operations. */
export function charge(work: number): void {
  if (!current) return;
  current.work += work;
  if (current.work > current.mostWork) throw new KernelError("work");
}
