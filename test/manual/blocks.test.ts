// Runs the code of each page, in order, in a folder where the package is installed.
//
// yaml    A whole job, which is run; "# NAME.yaml" in its first line saves it. After "# part of a job", it is held to the schema.
// sh      Commands. One whose comment says "slow" or "until it is stopped" is interrupted, and must not have failed by then.
//         An npm script must exist, but is not run: this test is part of one.
// js      A module. python: a script. html: a page, in which nothing may fail.
// text    No code: a formula, a file's layout, or what is printed.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { launch } from "../../bench/runtimes/driven.ts";
import { OFFLINE, PROGRAMS } from "../../bench/runtimes/programs.ts";
import pkg from "../../package.json" with { type: "json" };
import { readJob, run } from "../../src/index.ts";
import { validateJob } from "../../src/model/schema.ts";
import { texts } from "../heidelberg/inputs.ts";
import { SAMPLES } from "../input/samples.ts";
import { build, SLOW } from "../runtimes/built.ts";
import { blocksOf, PAGES, proseOf } from "./pages.ts";

const PYTHON = "/usr/bin/python3";
const PATIENCE_MILLISECONDS = 3000;

/** The reader's own files, by the names that the pages give them. */
const OWN_FILES = {
  ...texts({
    run: "name = model-result propagation tfinal = 2 tout = 0.5 auto",
    parameters: "gap = 0.5, ev",
    hamiltonian: "modes | x\ngap | KE\n0.5*gap | q^2",
    more: "spf-basis-section\nx = 1\nend-spf-basis-section\n",
  }),
  ...SAMPLES["a YAML job"].files,
  ...SAMPLES["a Gaussian log"].files,
};

function installed() {
  const folder = mkdtempSync(join(tmpdir(), "psitree-manual-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("."), join(folder, "node_modules/psitree"));
  symlinkSync(resolve("dist/cli.js"), join(folder, "node_modules/.bin/psitree"));
  for (const name of ["deno", "bun"]) symlinkSync(PROGRAMS[name], join(folder, "node_modules/.bin", name));
  symlinkSync(resolve("examples"), join(folder, "examples"));
  for (const [name, text] of Object.entries(OWN_FILES)) writeFileSync(join(folder, name), text);
  return folder;
}

async function execute(command, folder, isEndless = false) {
  const PATH = [join(folder, "node_modules/.bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { ...process.env, ...OFFLINE, PATH, npm_config_offline: "true" };
  const child = spawn("bash", ["-ec", command], {
    cwd: folder,
    env,
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let [complaint, stopped] = ["", false];
  child.stderr.on("data", (text) => {
    complaint += text;
  });
  const stop = () => {
    stopped = true;
    process.kill(-child.pid, "SIGKILL");
  };
  const timer = isEndless && setTimeout(stop, PATIENCE_MILLISECONDS);
  const [status] = await once(child, "close");
  clearTimeout(timer);
  if (!stopped) expect(status, `${command}\n${complaint}`).toBe(0);
}

const RUNNERS = {
  text() {},

  async yaml(code, folder) {
    if (code.startsWith("# part of a job")) return validateJob({ modes: {}, hamiltonian: 0, ...parse(code) });
    const name = /^# ([\w-]+\.yaml)\n/.exec(code)?.[1];
    if (name) writeFileSync(join(folder, name), code);
    expect((await run(await readJob(code, { name }), { threads: 1 })).fingerprint).toHaveLength(64);
  },

  async sh(code, folder) {
    for (const command of code.trim().split(/(?<!\\)\n+/)) {
      const script = /^npm (?:run )?([\w:]+)/.exec(command)?.[1];
      if (script) expect(pkg.scripts).toHaveProperty([script]);
      else await execute(command, folder, /#.*(slow|until it is stopped)/.test(command));
    }
  },

  async js(code, folder) {
    writeFileSync(join(folder, "block.mjs"), code);
    await execute("node block.mjs", folder);
  },

  async python(code, folder, skip) {
    skip(spawnSync(PYTHON, ["-c", "import numpy"]).status !== 0, "Debian's python3-numpy was not found");
    writeFileSync(join(folder, "block.py"), code);
    await execute(`${PYTHON} block.py`, folder);
  },

  async html(code, folder, skip) {
    skip(!PROGRAMS.chromium, "Chromium was not found; install it, or set PSITREE_CHROMIUM");
    const browser = await launch();
    try {
      const context = await browser.newContext();
      await context.route("**/*", (route) => {
        const { pathname } = new URL(route.request().url());
        if (pathname === "/") return route.fulfill({ contentType: "text/html", body: `<!doctype html>${code}` });
        return route.fulfill({ path: join(folder, pathname) });
      });
      const page = await context.newPage();
      const failure = page.waitForEvent("pageerror", { timeout: 0 }).catch(() => {});
      await page.goto("http://127.0.0.1/");
      const shown = page.getByText(/[0-9a-f]{64}/).waitFor({ timeout: 100_000 });
      expect(await Promise.race([failure, shown])).toBeUndefined();
    } finally {
      await browser.close();
    }
  },
};

beforeAll(build);

test.for(PAGES)("the code of %s runs", SLOW, async (page, { skip }) => {
  expect(proseOf(page), "Put code between fences.").not.toMatch(/\n\n {4}\S/);
  const folder = installed();
  for (const { language, code } of blocksOf(page)) {
    expect(Object.keys(RUNNERS)).toContain(language);
    await RUNNERS[language](code, folder, skip);
  }
});

test("the README's calculation is the example", () => {
  const [{ code }] = blocksOf("README.md").filter(({ language }) => language === "yaml");
  expect(parse(readFileSync("examples/morse.yaml", "utf8"))).toMatchObject(parse(code));
});
