// The methods for identical particles.

import type { Listing } from "../method.ts";

export const PARTICLE_METHODS = ["mctdhb", "mctdhf", "mctdhbf", "rho-mctdh", "two-particle", "fixed-modes"] as const;
export type ParticleMethod = (typeof PARTICLE_METHODS)[number];

export const particlesMethods: Listing[] = PARTICLE_METHODS.map((name) => [
  name,
  async () => (await import("./method.ts")).methodOf(name),
]);
