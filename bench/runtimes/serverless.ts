// The examples of examples/serverless, each in its real host, and `psitree serve`: all on the loopback interface.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { PSITREE, ROOT } from "../harness.ts";
import { inProject } from "./folder.ts";
import { OFFLINE, PROGRAMS } from "./programs.ts";
import { bundleForWorkerd, WORKERD_MODULES } from "./runtimes.ts";

export interface Host {
  url: string;
  pid: number;
  /** From the start of the process until it listened. */
  startSeconds: number;
}

type Environment = Record<string, string>;
type Work<Value> = (host: Host) => Promise<Value>;

const example = (name: string): string => readFileSync(join(ROOT, "examples/serverless", name), "utf8");

/** The program says its port on one of its streams, as the first group of `pattern`. */
async function listening<Value>(
  [program = "", ...words]: (string | undefined)[],
  options: { cwd: string; env: Environment; stream: number; pattern: RegExp },
  work: Work<Value>,
): Promise<Value> {
  const { cwd, env, stream, pattern } = options;
  const begun = performance.now();
  const stdio = Array.from({ length: 4 }, () => "pipe" as const);
  const child = spawn(program, words as string[], { cwd, env: { ...process.env, ...OFFLINE, ...env }, stdio });
  const exit = once(child, "exit");
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  try {
    const port = await new Promise((resolve, reject) => {
      (child.stdio[stream] as Readable).on("data", (chunk) => {
        const found = pattern.exec(String(chunk));
        if (found) resolve(found[1]);
      });
      exit.then(() => reject(new Error(`${program} ended:\n${log}`)), reject);
    });
    const startSeconds = (performance.now() - begun) / 1000;
    return await work({ url: `http://127.0.0.1:${port}/`, pid: child.pid as number, startSeconds });
  } finally {
    child.kill("SIGKILL");
    await exit;
  }
}

export function inWorkerd<Value>(env: Environment, work: Work<Value>): Promise<Value> {
  const bindings = Object.keys(env).map((name) => `(name = "${name}", fromEnvironment = "${name}")`);
  const configuration = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (${WORKERD_MODULES}, bindings = [${bindings}]))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`;
  return inProject({ "main.js": example("cloudflare.js"), "config.capnp": configuration }, async (cwd) => {
    await bundleForWorkerd(cwd);
    const command = [PROGRAMS.workerd, "serve", "config.capnp", "--control-fd=3"];
    return listening(command, { cwd, env, stream: 3, pattern: /"port":(\d+)/ }, work);
  });
}

export function inDeno<Value>(env: Environment, work: Work<Value>): Promise<Value> {
  const permissions = ["--allow-net=127.0.0.1", "--allow-read", "--allow-env", "--allow-sys", "--no-prompt"];
  const options = { env: { ...env, HOST: "127.0.0.1", PORT: "0" }, stream: 2, pattern: /127\.0\.0\.1:(\d+)/ };
  return inProject({ "main.js": example("deno.js") }, (cwd) =>
    listening([PROGRAMS.deno, "run", ...permissions, "main.js"], { ...options, cwd }, work),
  );
}

export function inServe<Value>(env: Environment, work: Work<Value>): Promise<Value> {
  return listening([...PSITREE, "serve", "--port", "0"], { cwd: ROOT, env, stream: 1, pattern: /:(\d+)\// }, work);
}
