// One build for each kind of host, with the dependencies inlined. scripts/build.js runs it.

import { resolve } from "node:path";
import { defineConfig, type UserConfig } from "tsdown";
import { notices } from "./scripts/build-notices.js";

const library = { index: "src/index.ts", checkup: "src/web/checkup.ts" };
const worker = "src/web/worker.ts";
const common: UserConfig = {
  fixedExtension: false,
  clean: false,
  report: false,
  logLevel: "warn",
  checks: { pluginTimings: false },
};

function build(host: "node" | "browser" | "workerd", config: UserConfig): UserConfig {
  const chooseHost = {
    name: "host",
    resolveId: (id: string) => (id.endsWith("/host-node.ts") ? resolve(`bindings/host-${host}.ts`) : null),
  };
  return {
    ...common,
    platform: host === "node" ? "node" : "browser",
    outDir: host === "node" ? "dist" : `dist/${host}`,
    target: "es2023",
    dts: false,
    minify: true,
    deps: { onlyBundle: false, neverBundle: [/\.wasm$/] },
    plugins: [chooseHost, notices()],
    ...config,
  };
}

export default defineConfig([
  build("node", {
    entry: { ...library, worker, cli: "src/cli/main.ts" },
  }),
  build("browser", {
    entry: {
      ...library,
      worker,
      "benchmark-page": "src/web/benchmark-page.ts",
      "benchmark-worker": "src/web/benchmark-worker.ts",
    },
    copy: "src/web/benchmark.html",
  }),
  build("workerd", { entry: library }),
  { ...common, entry: "src/index.ts", dts: { emitDtsOnly: true } },
]);
