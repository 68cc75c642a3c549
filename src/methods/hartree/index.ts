// The methods that rest on Hartree products.

import type { Listing } from "../method.ts";

export const hartreeMethods: Listing[] = [
  ["tdh", async () => (await import("./method.ts")).tdh],
  ["x-tdh", async () => (await import("./method.ts")).exponentialTdh],
  ["cc-tdscf", async () => (await import("../clusters/method.ts")).ccTdscf],
];
