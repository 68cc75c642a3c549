// Where the runtimes' programs are. Those from npm are taken from their platform packages, which need no install script.

import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "../harness.ts";

const MODULES = join(ROOT, "node_modules");
const EXE = process.platform === "win32" ? ".exe" : "";

/** The file in the first package of a folder that has it. */
function inPackages(folder: string, file: string): string | undefined {
  const path = join(MODULES, folder);
  const packages = existsSync(path) ? readdirSync(path).sort() : [];
  return packages.map((name) => join(path, name, file + EXE)).find(existsSync);
}

function onPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name + EXE))).find(existsSync);
}

/** Undefined where one is missing. */
export const PROGRAMS = {
  node: process.execPath,
  node24: process.env.PSITREE_NODE_24 ?? inPackages(".cache/node-24/node_modules", "bin/node"),
  deno: inPackages("@deno", "deno"),
  bun: inPackages("@oven", "bin/bun"),
  workerd: inPackages("@cloudflare", "bin/workerd"),
  chromium: process.env.PSITREE_CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome"),
  firefox: process.env.PSITREE_FIREFOX ?? onPath("firefox-esr", "firefox"),
  redis: process.env.PSITREE_REDIS ?? onPath("redis-server", "valkey-server"),
};

/** Keeps Deno and Bun from calling home. */
export const OFFLINE = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_COLOR: "1" };

export interface Interpreter {
  name: string;
  program: string | undefined;
  /** What stands before a script's path. */
  flags: string[];
  /** What to do if it is missing. */
  remedy: string;
}

export const INTERPRETERS: Interpreter[] = [
  { name: `Node ${Number.parseInt(process.versions.node, 10)}`, program: PROGRAMS.node, flags: [], remedy: "" },
  {
    name: "Node 24",
    program: PROGRAMS.node24,
    flags: [],
    remedy: "install it as .ci/run does, or set PSITREE_NODE_24",
  },
  {
    name: "Deno",
    program: PROGRAMS.deno,
    flags: ["run", "--allow-read", "--allow-write", "--allow-env", "--allow-sys", "--no-prompt"],
    remedy: "run npm ci",
  },
  { name: "Bun", program: PROGRAMS.bun, flags: ["--no-install"], remedy: "run npm ci" },
].filter(({ name }, index, all) => index === 0 || name !== all[0].name);
