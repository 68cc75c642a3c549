// Regenerates the fingerprints that `psitree verify` compares with. Usage: npm run fingerprints

import { writeFileSync } from "node:fs";
import { verify } from "../src/run/verify.ts";

const fingerprints: Record<string, string> = {};
for await (const { name, fingerprint, failure, shipped, matches } of verify(1)) {
  if (!fingerprint) throw new Error(`The case ${name} failed: ${failure}`);
  if (!matches) console.log(`${name}: ${shipped ? "changed" : "new"}`);
  fingerprints[name] = fingerprint;
}
writeFileSync(
  new URL("../src/run/verify/fingerprints.json", import.meta.url),
  `${JSON.stringify(fingerprints, null, 2)}\n`,
);
