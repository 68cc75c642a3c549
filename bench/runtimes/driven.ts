// Chromium under Playwright, and `psitree play`: for the pages' tests, benchmark and screenshots.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { type Browser, chromium } from "playwright-core";
import { PSITREE } from "../harness.ts";
import { PROGRAMS } from "./programs.ts";
import type { Server } from "./server.ts";

/** With no name lookups, it reaches nothing but numeric addresses. */
export const launch = (): Promise<Browser> =>
  chromium.launch({
    executablePath: PROGRAMS.chromium,
    args: ["--disable-gpu", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });

export async function play(): Promise<Server> {
  const [program, ...words] = PSITREE;
  const child = spawn(program, [...words, "play", "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  const [line] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  const origin = /http:\/\/[\d.:]+/.exec(String(line))?.[0];
  if (!origin) throw new Error(`psitree play ended with ${line}.`);
  return { origin, close: () => void child.kill() };
}
