// Regenerates the fingerprints that `psitree verify` compares with. Usage: npm run fingerprints [-- case ...]

import { writeFileSync } from "node:fs";
import SHIPPED from "../src/run/verify/fingerprints.json" with { type: "json" };
import { CASES, verify } from "../src/run/verify.ts";

const fingerprints: Record<string, string> = { ...SHIPPED };
const names = process.argv.slice(2);
for await (const { name, fingerprint, failure, shipped, matches } of verify(1, names.length > 0 ? names : CASES)) {
  if (!fingerprint) throw new Error(`The case ${name} failed: ${failure}`);
  if (!matches) console.log(`${name}: ${shipped ? "changed" : "new"}`);
  fingerprints[name] = fingerprint;
}
writeFileSync(
  new URL("../src/run/verify/fingerprints.json", import.meta.url),
  `${JSON.stringify(fingerprints, CASES.toSorted(), 2)}\n`,
);
