// Lets `npm test` and `npm start` be the first command in a new clone.

import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (!Object.keys(devDependencies).every((name) => existsSync(`node_modules/${name}`))) {
  execSync("npm ci --include=dev --no-audit --no-fund", { stdio: "inherit" });
}
