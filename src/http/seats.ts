// Limits the jobs that run at once. Those that wait look again and again, since workerd ends a request that waits for
// a promise of another.

import { Refusal } from "./protocol.ts";

const MOST_WAITING = 64;
/** Milliseconds. */
const POLL = 5;
const PATIENCE = 30_000;
/** A host may drop a request without letting it clean up. One that has been silent for this long is gone. */
const SILENCE = 120_000;

export interface Seat {
  /** Says that its job is still running. */
  renew(): void;
  leave(): void;
}

export class Seats {
  /** When each was last heard of. */
  readonly #seated = new Map<Seat, number>();
  readonly #waiting = new Map<Seat, number>();

  constructor(readonly count: number) {}

  async take(): Promise<Seat> {
    const [seated, waiting, begun] = [this.#seated, this.#waiting, Date.now()];
    const seat: Seat = { renew: () => void seated.set(seat, Date.now()), leave: () => void seated.delete(seat) };
    for (const group of [seated, waiting])
      for (const [other, heard] of group) if (begun - heard > SILENCE) group.delete(other);
    try {
      while (seated.size >= this.count) {
        waiting.set(seat, Date.now());
        if (waiting.size > MOST_WAITING || Date.now() - begun > PATIENCE)
          throw new Refusal(503, "The server is busy. Try again later.");
        await new Promise((resolve) => setTimeout(resolve, POLL));
      }
    } finally {
      waiting.delete(seat);
    }
    seat.renew();
    return seat;
  }
}
