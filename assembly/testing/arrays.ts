// Arrays for the specs. They live on the scratch stack.

import { fillRandom } from "../random/random";
import { Doubles } from "../runtime/arrays";
import { doubles } from "../runtime/scratch";

export function arrayOf(values: f64[]): Doubles {
  const array = doubles(values.length);
  for (let i = 0; i < values.length; i++) array[i] = values[i];
  return array;
}

export function randomArray(count: i32, key: u32): Doubles {
  const array = doubles(count);
  fillRandom(array, count, key);
  return array;
}

/** The largest difference between two arrays; infinity if there is a NaN. */
export function distance(count: i32, x: Doubles, y: Doubles): f64 {
  let most = 0.0;
  for (let i = 0; i < count; i++) most = max(most, abs(x[i] - y[i]));
  return isNaN(most) ? Infinity : most;
}

export function distanceTo(x: Doubles, expected: f64[]): f64 {
  return distance(expected.length, x, arrayOf(expected));
}
