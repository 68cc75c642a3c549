// A start that is no short sum of products, as grids and trees ask for it.

import type { Planes, Tensor } from "../../bindings/tensor.ts";
import type { Product } from "../model/start.ts";
import type { Tree } from "./tree.ts";
import type { Wavefunction } from "./wavefunction.ts";

/** Its functions only stand in for the start, where a guess will do. */
export interface WholeStart extends Product {
  /** The start itself on the legs of a network, exactly, with the least ranks and the centre at the first site. */
  tensorsOn(layout: readonly (readonly number[])[], planes: Planes): Tensor[];
  /** The wave function that it was made of, for a method that knows its form. */
  source?: Wavefunction;
}

export const wholeStart = ([first]: readonly Product[]): WholeStart | undefined =>
  "tensorsOn" in first ? (first as WholeStart) : undefined;

/** Each node's legs as a network labels them. The bond above node n is -1 - n. */
export const layoutOf = ({ nodes }: Tree): number[][] =>
  nodes.map(({ legs, up }, node) =>
    legs.map((leg, index) =>
      leg.kind === "mode" ? leg.mode : -1 - (leg.kind === "bond" && index !== up ? leg.node : node),
    ),
  );
