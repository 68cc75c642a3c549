// Runs one program on every runtime, with the built package. The tests and the benchmark share this.

import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { type Browser, visit } from "./browser.ts";
import { inProject } from "./folder.ts";
import { INTERPRETERS, type Interpreter, OFFLINE, PROGRAMS } from "./programs.ts";
import { serve } from "./server.ts";

interface Runtime {
  name: string;
  /** Why it cannot be run here, if so. */
  missing?: string;
  /** Whether the kernels can fork there. */
  threads: boolean;
  /**
   * `program` is a module that may import "psitree" and "checkup" (src/web/checkup.ts). Its default export is an async
   * function, whose value comes back through JSON. A process must then exit by itself.
   */
  execute<Value>(program: string): Promise<Value>;
}

export const PATIENCE_SECONDS = 600;

/** An expression for the promise of a program's report, as text. */
export const reportOf = (path: string): string =>
  `import("${path}").then((program) => program.default())
    .then((value) => ({ value }), (error) => ({ error: error + "\\n" + error?.stack })).then(JSON.stringify)`;

export function valueIn<Value>(report: string): Value {
  const { value, error } = JSON.parse(report);
  if (error) throw new Error(error);
  return value;
}

const withCheckup = (program: string, path: string): string => program.replaceAll('"checkup"', JSON.stringify(path));

async function output(program: string, args: string[], cwd: string): Promise<string> {
  const options = { cwd, env: { ...process.env, ...OFFLINE }, timeout: 1000 * PATIENCE_SECONDS, maxBuffer: 1e9 };
  return (await promisify(execFile)(program, args, { ...options, killSignal: "SIGKILL" })).stdout;
}

function interpreted({ name, program: interpreter = "", flags, remedy }: Interpreter): Runtime {
  return {
    name,
    missing: interpreter ? undefined : `${name} was not found; ${remedy}`,
    threads: true,
    execute(program) {
      const files = {
        "program.js": withCheckup(program, "./node_modules/psitree/dist/checkup.js"),
        "main.js": `console.log(await ${reportOf("./program.js")});`,
      };
      return inProject(files, async (folder) => valueIn(await output(interpreter, [...flags, "main.js"], folder)));
    },
  };
}

export const WORKERD_MODULES = `compatibilityDate = "2025-01-01",
  modules = [(name = "bundle.js", esModule = embed "bundle.js"), (name = "kernels.wasm", wasm = embed "kernels.wasm")]`;

const WORKERD_CONFIGURATION = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "main", worker = (${WORKERD_MODULES}))]);`;

/** Bundles a folder's main.js as Wrangler does: under these conditions, with each imported Wasm file beside it. */
export async function bundleForWorkerd(folder: string): Promise<void> {
  await build({
    entryPoints: [join(folder, "main.js")],
    outfile: join(folder, "bundle.js"),
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    loader: { ".wasm": "copy" },
    assetNames: "[name]",
    logLevel: "error",
  });
}

const workerd: Runtime = {
  name: "workerd",
  missing: PROGRAMS.workerd ? undefined : "workerd was not found; run npm ci",
  threads: false,
  execute(program) {
    const files = {
      "program.js": withCheckup(program, "./node_modules/psitree/dist/workerd/checkup.js"),
      "main.js": `export default { async test() { console.log(await ${reportOf("./program.js")}); } };`,
    };
    return inProject({ ...files, "config.capnp": WORKERD_CONFIGURATION }, async (folder) => {
      await bundleForWorkerd(folder);
      return valueIn(await output(PROGRAMS.workerd ?? "", ["test", "config.capnp"], folder));
    });
  },
};

interface PageOptions {
  isolated: boolean;
  /** The program runs in a worker of the page, where it may wait for other threads. */
  inWorker?: boolean;
  /** The package comes from another origin, as from a CDN. */
  foreign?: boolean;
}

export function page(browser: Browser, { isolated, inWorker = false, foreign = false }: PageOptions): Runtime {
  const title = browser === "chromium" ? "Chromium" : "Firefox";
  const setting = `PSITREE_${browser.toUpperCase()}`;
  return {
    name: `${title}, ${isolated ? "isolated" : "plain"} ${inWorker ? "worker" : "page"}${foreign ? ", other origin" : ""}`,
    missing: PROGRAMS[browser] ? undefined : `${title} was not found; install it, or set ${setting}`,
    threads: isolated && inWorker,
    async execute(program) {
      const store = foreign ? await serve({ isolated: false }) : undefined;
      const library = `${store?.origin ?? ""}/dist/browser`;
      const post = `${reportOf("/program.js")}.then((body) => fetch("/", { method: "POST", body }));`;
      const source = withCheckup(program, `${library}/checkup.js`);
      const pages = {
        "/index.html": `<!doctype html><meta charset="utf-8">
          <script type="importmap">{ "imports": { "psitree": "${library}/index.js" } }</script>
          <script type="module">${inWorker ? 'window.worker = new Worker("/main.js", { type: "module" });' : post}</script>`,
        "/main.js": post,
        // Import maps do not reach into workers.
        "/program.js": inWorker ? source.replaceAll('"psitree"', `"${library}/index.js"`) : source,
      };
      let onPost: ((body: string) => void) | undefined;
      const report = new Promise<string>((resolve) => {
        onPost = resolve;
      });
      const server = await serve({ isolated, pages, onPost });
      try {
        return valueIn(await visit(browser, `${server.origin}/index.html`, report, PATIENCE_SECONDS));
      } finally {
        server.close();
        store?.close();
      }
    },
  };
}

export const PROCESSES: Runtime[] = INTERPRETERS.map(interpreted);

export const RUNTIMES: Runtime[] = [
  ...PROCESSES,
  page("chromium", { isolated: true, inWorker: true }),
  page("chromium", { isolated: false }),
  page("firefox", { isolated: true, inWorker: true }),
  page("firefox", { isolated: false }),
  workerd,
];
