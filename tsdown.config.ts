// One build for each kind of host, with the dependencies inlined. scripts/build.js runs it.

import { resolve } from "node:path";
import { defineConfig, type UserConfig } from "tsdown";
import { notices } from "./scripts/build-notices.js";
import { gallery, rawText } from "./scripts/build-pages.js";

const library = {
  index: "src/index.ts",
  http: "src/http/index.ts",
  train: "src/train/index.ts",
  checkup: "src/web/checkup.ts",
};
const worker = "src/web/worker.ts";
const common: UserConfig = {
  fixedExtension: false,
  clean: false,
  report: false,
  logLevel: "warn",
  checks: { pluginTimings: false },
};

interface Graph {
  getModuleInfo(id: string): { importedIds: string[] } | null;
}

/** The modules that the smallest job needs. They go in one chunk, since every file adds to the start-up. */
function coreOf(graph: Graph): Set<string> {
  const roots = ["src/run/run.ts", "src/methods/grid/method.ts"].map((path) => resolve(path));
  const reached = new Set(roots);
  for (const module of reached) for (const next of graph.getModuleInfo(module)?.importedIds ?? []) reached.add(next);
  return reached;
}

const chooseHost = (host: string) => ({
  name: "host",
  resolveId: (id: string) => (id.endsWith("/host-node.ts") ? resolve(`bindings/host-${host}.ts`) : null),
});

function build(host: "node" | "browser" | "workerd", config: UserConfig): UserConfig {
  let core: Set<string> | undefined;
  const chunkOf = (id: string, graph: Graph): string | null => {
    core ??= coreOf(graph);
    return core.has(id) ? "core" : null;
  };
  return {
    ...common,
    platform: host === "node" ? "node" : "browser",
    outDir: host === "node" ? "dist" : `dist/${host}`,
    target: "es2023",
    dts: false,
    minify: true,
    deps: { onlyBundle: false, neverBundle: [/\.wasm$/] },
    outputOptions: { codeSplitting: { groups: [{ name: chunkOf }] } },
    // Its build for Node is CommonJS, which is larger and slower to load.
    alias: { yaml: resolve("node_modules/yaml/browser/index.js") },
    plugins: [chooseHost(host), notices()],
    ...config,
  };
}

/** A script for a page's main thread. It is built apart, so that it is one file and takes no share of the library's. */
function page(name: string, source: string, { plugins = [], ...config }: UserConfig = {}): UserConfig {
  return build("browser", {
    entry: { [name]: source },
    outputOptions: { entryFileNames: "[name].js" },
    plugins: [chooseHost("browser"), rawText(), notices(`${name}-notices.txt`), plugins],
    ...config,
  });
}

export default defineConfig([
  build("node", {
    entry: { ...library, worker, cli: "src/cli/main.ts", "task-thread": "src/queue/thread.ts" },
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
  page("element", "src/web/element/psi-tree.ts"),
  page("report", "src/web/report/draw.ts", { format: "iife" }),
  page("playground", "src/web/playground/main.ts", { plugins: gallery(), copy: "src/web/playground/playground.html" }),
  build("workerd", { entry: library }),
  {
    ...common,
    entry: { index: "src/index.ts", http: "src/http/index.ts", train: "src/train/index.ts" },
    dts: { emitDtsOnly: true },
  },
]);
