// Vibrational perturbation theory.

import type { Listing } from "../method.ts";

export const perturbationMethods: Listing[] = [];
