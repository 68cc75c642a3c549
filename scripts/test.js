// Runs the kernels' specs, and then the other tests even if those fail. With arguments, only the matching vitest files.

import { spawnSync } from "node:child_process";

const passes = (...args) => spawnSync(process.execPath, args, { stdio: "inherit" }).status === 0;

const filters = process.argv.slice(2);
const specsPassed = filters.length > 0 || passes(process.env.npm_execpath, "run", "test:kernels");
const testsPassed = passes("node_modules/vitest/vitest.mjs", "run", ...filters);
if (!specsPassed) console.error("The kernels' specs FAILED: see above.");
process.exit(specsPassed && testsPassed ? 0 : 1);
