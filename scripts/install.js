// Lets `npm test` and `npm start` be the first command in a new clone.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (!Object.keys(devDependencies).every((name) => existsSync(`node_modules/${name}`))) {
  // Not the `npm` on a script's PATH, which is the version 6 that as-pect brings along.
  const command = [process.env.npm_execpath, "ci", "--include=dev", "--no-audit", "--no-fund"];
  execFileSync(process.execPath, command, { stdio: "inherit" });
}
