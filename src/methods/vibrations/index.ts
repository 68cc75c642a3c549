// Variational vibrational levels.

import type { Listing } from "../method.ts";

export const vibrationsMethods: Listing[] = [];
