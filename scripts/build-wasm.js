// Compiles the kernels. Each folder of assembly/ names what it exports in its exports.ts.
// Usage: node scripts/build-wasm.js [target of asconfig.json ...]

import { existsSync, readdirSync } from "node:fs";
import asc from "assemblyscript/asc";

const entries = readdirSync("assembly")
  .sort()
  .map((folder) => `assembly/${folder}/exports.ts`)
  .filter((file) => existsSync(file));

for (const target of process.argv.length > 2 ? process.argv.slice(2) : ["unshared", "shared"]) {
  const { error } = await asc.main([...entries, "--target", target], { stderr: process.stderr });
  if (error) process.exit(1);
}
