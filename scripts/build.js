// Builds wasm/ and dist/, each only if what it is made from has changed.
// Usage: node scripts/build.js

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const filesIn = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesIn(join(path, name))) : [path];

/** The stamp covers the output too, so that a deleted file is made again. */
function digest(paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesIn).sort()) {
    if (!file.endsWith(".stamp")) hash.update(file).update(readFileSync(file));
  }
  return hash.digest("hex");
}

async function make(folder, sources, build) {
  const stamp = join(folder, ".stamp");
  const made = digest([...sources, "scripts", "package-lock.json"].filter(existsSync));
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === made + digest([folder])) return;
  console.error(`Building ${folder}/`);
  await build();
  writeFileSync(stamp, made + digest([folder]));
}

await make("wasm", ["assembly", "asconfig.json"], () =>
  execFileSync(process.execPath, ["scripts/build-wasm.js"], { stdio: "inherit" }),
);

await make("dist", ["src", "bindings", "examples", "package.json", "tsconfig.json", "tsdown.config.ts"], async () => {
  rmSync("dist", { recursive: true, force: true });
  // Node 20 cannot import a TypeScript configuration by itself.
  await (await import("tsdown")).build({ configLoader: "unrun", logLevel: "warn" });
  chmodSync("dist/cli.js", 0o755);
  writeFileSync("dist/job.schema.json", execFileSync(process.execPath, ["dist/cli.js", "schema"]));
});
