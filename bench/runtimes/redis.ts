// A Redis of our own on the loopback interface, which stores nothing on disk.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { PROGRAMS } from "./programs.ts";

/** Redis cannot choose a port itself. */
async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

export async function startRedis(): Promise<{ url: string; close(): Promise<unknown> }> {
  const port = await freePort();
  const flags = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--dbfilename", `psitree-${port}.rdb`];
  const child = spawn(PROGRAMS.redis ?? "redis-server", flags, { cwd: tmpdir(), stdio: ["ignore", "pipe", "inherit"] });
  const exit = once(child, "exit");
  let log = "";
  await new Promise<void>((resolve, reject) => {
    child.stdout.on("data", (chunk) => {
      log += chunk;
      if (log.includes("Ready to accept connections")) resolve();
    });
    exit.then(() => reject(new Error(`redis-server ended:\n${log}`)), reject);
  });
  return { url: `redis://127.0.0.1:${port}`, close: () => (child.kill() ? exit : Promise.resolve()) };
}
