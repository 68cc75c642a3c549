// npm test: installs and builds what is missing, then runs the kernels' specs and the other tests.
// With arguments, it runs only the matching vitest files.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const node = (...args) => spawnSync(process.execPath, args, { stdio: "inherit" }).status === 0;
const npm = (...args) => spawnSync("npm", args, { stdio: "inherit", shell: process.platform === "win32" }).status === 0;

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const installed = Object.keys(devDependencies).every((name) => existsSync(`node_modules/${name}`));
if (!(installed || npm("ci", "--include=dev")) || !node("scripts/build.js")) process.exit(1);

const filters = process.argv.slice(2);
const specsPassed = filters.length > 0 || npm("run", "test:kernels");
const testsPassed = node("node_modules/vitest/vitest.mjs", "run", ...filters);
if (!specsPassed) console.error("The kernels' specs FAILED: see above.");
process.exit(specsPassed && testsPassed ? 0 : 1);
