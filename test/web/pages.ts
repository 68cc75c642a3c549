// What the tests of the pages share: a browser, the command, and small jobs.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { PSITREE } from "../../bench/harness.ts";
import { launch } from "../../bench/runtimes/driven.ts";
import { PROGRAMS } from "../../bench/runtimes/programs.ts";
import { build } from "../runtimes/built.ts";

/** A coherent state, whose mean is x0 cos t. */
export const JOB = `title: A swinging packet
parameters: { x0: 2, w: 1 }
modes:
  x: { basis: fourier, points: 64, from: -8, to: 8 }
hamiltonian: (p(x)^2 + w^2 * x^2) / 2
start: { modes: { x: exp(-(x - x0)^2 / 2) } }
expectations: { x: x }
propagate: { until: 6, every: 0.1 }
output: { time: au, energy: au }
`;

export const ENDLESS = JOB.replace("until: 6, every: 0.1", "until: 1e7, every: 20");

export const MARKUP = '</script></title><img src=x onerror="globalThis.ran=1"><b>';

export const soon = (value) => expect.poll(value, { timeout: 30_000, interval: 40 });

/** Every test also fails if its pages throw, or ask anything of a host that is not the test's own. */
export function usePages() {
  let browser = null;
  const contexts = {};
  let faults = [];
  const folder = mkdtempSync(join(tmpdir(), "psitree-pages-"));
  beforeAll(async () => {
    build();
    if (PROGRAMS.chromium) browser = await launch();
  });
  beforeEach(({ skip }) => skip(!browser, "Chromium was not found; install it, or set PSITREE_CHROMIUM"));
  afterEach(async () => {
    await Promise.all(Object.values(contexts).flatMap((context) => context.pages().map((page) => page.close())));
    const found = faults;
    faults = [];
    expect(found).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });
  return {
    folder,
    /** It stays paused unless a test plays it. */
    async open(url, { viewport = { width: 1000, height: 800 }, ...options } = {}) {
      // A new context is a new window, which costs the browser a second.
      const key = JSON.stringify(options);
      contexts[key] ??= await browser.newContext({ reducedMotion: "reduce", ...options });
      const page = await contexts[key].newPage();
      await page.setViewportSize(viewport);
      page.on("request", (request) => {
        if (request.method() !== "GET" || !/^(http:\/\/127\.0\.0\.1:|blob:|data:|file:)/.test(request.url()))
          faults.push(`${request.method()} ${request.url()}`);
      });
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
      await page.goto(url);
      return page;
    },
    /** The command's result for the first of some files. */
    command(files, ...flags) {
      for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
      const words = [PSITREE[1], "run", Object.keys(files)[0], "--json", ...flags];
      return JSON.parse(execFileSync(PSITREE[0], words, { cwd: folder, encoding: "utf8", stdio: "pipe" }));
    },
  };
}

/** The centre of the coloured pixels of a density, as fractions of the width and, from below, of the height. */
export const centreOf = (page) =>
  page
    .locator("canvas.overlay")
    .first()
    .evaluate((canvas) => {
      const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let [count, x, y] = [0, 0, 0];
      // The lowest rows hold the outline of a density that is zero.
      for (let pixel = 0; pixel < width * (height - 2); pixel++) {
        const [red, green, blue, alpha] = data.subarray(4 * pixel, 4 * pixel + 4);
        if (alpha < 100 || Math.max(red, green, blue) - Math.min(red, green, blue) < 80) continue;
        [count, x, y] = [count + 1, x + (pixel % width) + 0.5, y + Math.floor(pixel / width) + 0.5];
      }
      return [x / count / width, 1 - y / count / height];
    });

export async function expectOnlyText(page) {
  await soon(() => page.locator(".board[aria-busy]").count()).toBe(0);
  expect(await page.locator("img[src=x]").count()).toBe(0);
  expect(await page.evaluate("globalThis.ran")).toBeUndefined();
}
