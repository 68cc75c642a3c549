import { execFileSync } from "node:child_process";

export function setup() {
  execFileSync(process.execPath, ["scripts/build-wasm.js", "checked"], { stdio: "inherit" });
}
