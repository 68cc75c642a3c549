// Whether helpers pay. On a busy machine, one that loses its core in the middle of a chunk holds up the caller for a
// whole time slice. So the caller keeps account of the time that they save and cost it, and benches one whenever the
// balance runs out. All times are in milliseconds; they decide who runs a chunk, never what it computes.

/** Enough to ride out a collection or a compilation on an otherwise quiet machine. */
const MOST_CREDIT: f64 = 20;
/** A larger gain in one fork may only mean that the caller itself lost its core. */
const MOST_GAIN: f64 = 0.5;
const TRIAL_CREDIT: f64 = 2;
const SHORTEST_REST: f64 = 20;
const LONGEST_REST: f64 = 1000;

let allowed: i32 = 0;
let working: i32 = 0;
let credit: f64 = 0;
let rest: f64 = 0;
let nextTrial: f64 = 0;

export function allowHelpers(count: i32): void {
  allowed = count;
  working = count;
  credit = MOST_CREDIT;
  rest = SHORTEST_REST;
}

export function helpersAllowed(): i32 {
  return allowed;
}

/** How many should take part in a fork at `time`. After a rest, one that was benched gets another trial. */
export function helpersWorking(time: f64): i32 {
  if (working < allowed && time >= nextTrial) {
    working++;
    nextTrial = time + rest;
  }
  return working;
}

/** Books a fork that ended at `time`, and that helpers made shorter by `gain`. */
export function book(time: f64, gain: f64): void {
  credit += min(gain, MOST_GAIN);
  if (credit >= MOST_CREDIT) {
    credit = MOST_CREDIT;
    rest = SHORTEST_REST;
  } else if (credit < 0) {
    working--;
    // A trial may cost as much again, and that should be a small part of the time.
    rest = min(LONGEST_REST, max(2 * rest, -20 * credit));
    nextTrial = time + rest;
    credit = TRIAL_CREDIT;
  }
}
