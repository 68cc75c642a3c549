// The built command, in a folder of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect } from "vitest";
import { PSITREE } from "../../bench/harness.ts";
import { build } from "../runtimes/built.ts";

export async function until(condition: () => unknown) {
  for (const end = Date.now() + 100_000; !(await condition()); await sleep(2))
    if (Date.now() > end) throw new Error(`It never came true that ${condition}`);
}

/** The folder and every process that is still running go when the file's tests end. */
export function workplace() {
  const folder = mkdtempSync(join(tmpdir(), "psitree-"));
  const children = [];
  beforeAll(build);
  afterAll(async () => {
    for (const { child } of children) child.kill("SIGKILL");
    await Promise.all(children.map(({ ended }) => ended));
    rmSync(folder, { recursive: true, force: true });
  });
  const launch = ([program, ...words]: string[]) => {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("PSITREE_")));
    const child = spawn(program, words, { cwd: folder, env });
    const text = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"])
      child[name].setEncoding("utf8").on("data", (chunk) => {
        text[name] += chunk;
      });
    const ended = once(child, "close").then(([status, signal]) => ({ status, signal, ...text }));
    children.push({ child, ended });
    return { child, text, ended };
  };
  const start = (...words: string[]) => launch([...PSITREE, ...words]);
  const psitree = (...words: string[]) => start(...words).ended;
  const path = (name: string) => join(folder, name);
  return {
    launch,
    start,
    psitree,
    path,
    read: (name: string) => readFileSync(path(name), "utf8"),
    write: (name: string, content) =>
      writeFileSync(path(name), content.constructor === Object ? JSON.stringify(content) : content),
    async json(...words: string[]) {
      const { status, stdout, stderr } = await psitree(...words, "--json");
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout);
    },
  };
}
