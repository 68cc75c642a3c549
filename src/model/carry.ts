/**
 * Takes what a calculation must remember through a checkpoint. One function serves both ways:
 *
 *     carry(carry: Carry): void {
 *       [this.time, this.#step] = carry("clock", [this.time, this.#step]);
 *       this.#momenta = carry("momenta", this.#momenta);
 *       carry.into("positions", this.#positions);
 *     }
 *
 * To save, it is called at a pause, and changes nothing. To restore, the calculation is started as ever, and it is
 * called before the first step. So only what the steps change need be carried.
 *
 * A value is made of numbers (any, NaN and Infinity too), strings, booleans, undefined, arrays, plain objects, Maps,
 * Sets, typed arrays and tensors. The names are part of the stored format: a later release must still read them.
 */
export interface Carry {
  /** Gives the value itself; or the stored one, with its tensors kept, and frees the tensors of the one it replaces. */
  <Value>(name: string, value: Value): Value;
  /** Restores in place an array, plain object, Map or Set; or a tensor or typed array whose size never changes. */
  into(name: string, container: object): void;
  /** Names of their own, for a member that carries itself. */
  part(name: string): Carry;
  /** For what must be built anew from the stored values. */
  readonly restoring: boolean;
}
