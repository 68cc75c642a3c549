// How soon and how smoothly the element and the playground animate, from the load of the page.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { ROOT, type SuiteOptions, type Table } from "../harness.ts";
import { launch, play } from "../runtimes/driven.ts";
import { PROGRAMS } from "../runtimes/programs.ts";

/** A frame counts if a density was painted in it. */
const METER = `
  const meter = (globalThis.meter = { frames: [], tasks: [] });
  let painted = false;
  for (const name of ["putImageData", "fill"]) {
    const original = CanvasRenderingContext2D.prototype[name];
    CanvasRenderingContext2D.prototype[name] = function (...given) {
      painted ||= this.canvas.className === "overlay";
      return original.apply(this, given);
    };
  }
  const tick = () => {
    if (painted) meter.frames.push(performance.now());
    painted = false;
    requestAnimationFrame(tick);
  };
  requestAnimationFrame(tick);
  new PerformanceObserver((list) => meter.tasks.push(...list.getEntries().map(({ startTime, duration }) => ({ startTime, duration }))))
    .observe({ type: "longtask", buffered: true });`;

const CASES = [
  { name: "element, 1-D, 384 points", example: "tunnelling.yaml" },
  { name: "element, 128 × 128", example: "double-slit.yaml" },
  { name: "playground, 1-D, 128 points", example: "morse.yaml", playground: true },
  { name: "playground, 1000 bosons, 128 points", example: "bosons-thousand.yaml", playground: true },
];

interface Meter {
  frames: number[];
  tasks: { startTime: number; duration: number }[];
}

async function measure(browser: Browser, origin: string, { example, playground }: (typeof CASES)[0], seconds: number) {
  const page = await browser.newPage({ viewport: { width: playground ? 1280 : 860, height: 800 } });
  await page.addInitScript(METER);
  // A new window keeps the browser busy with pages of its own.
  await page.waitForTimeout(2000);
  if (playground) {
    const content = readFileSync(join(ROOT, "examples", example), "utf8");
    // The playground opens with its first example.
    await page.route("**/examples.json", (route) => route.fulfill({ json: [{ name: example, content }] }));
    await page.goto(origin);
  } else {
    const body = `<!doctype html><script type="module" src="dist/browser/element.js"></script><psi-tree src="examples/${example}"></psi-tree>`;
    await page.route("**/page.html", (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto(`${origin}/page.html`);
  }
  await page.waitForFunction(() => Reflect.get(globalThis, "meter").frames.length > 0, undefined, { polling: 200 });
  await page.waitForTimeout(1000 * seconds);
  const { frames, tasks }: Meter = await page.evaluate("meter");
  await page.close();
  const gaps = frames.slice(1).map((time, index) => time - frames[index]);
  const longest = (some: Meter["tasks"]): number => Math.max(0, ...some.map(({ duration }) => duration));
  return {
    first: frames[0],
    rate: (1000 * gaps.length) / (frames[frames.length - 1] - frames[0]),
    gap: Math.max(...gaps),
    loading: longest(tasks.filter(({ startTime }) => startTime < frames[0])),
    playing: longest(tasks.filter(({ startTime }) => startTime >= frames[0])),
  };
}

export default async function ({ quick }: SuiteOptions): Promise<Table[]> {
  const title = "Animation in Chromium";
  if (!PROGRAMS.chromium) return [{ title, rows: [], notes: ["Chromium was not found."] }];
  const [server, browser] = await Promise.all([play(), launch()]);
  const [repeats, seconds] = quick ? [1, 3] : [3, 4];
  const rows = [];
  try {
    await measure(browser, server.origin, CASES[0], 0);
    for (const one of CASES.filter(({ example }) => existsSync(join(ROOT, "examples", example)))) {
      const runs: Awaited<ReturnType<typeof measure>>[] = [];
      while (runs.length < repeats) runs.push(await measure(browser, server.origin, one, seconds));
      const median = (key: keyof (typeof runs)[0]): number =>
        runs.map((run) => run[key]).sort((a, b) => a - b)[repeats >> 1];
      rows.push({
        page: one.name,
        "first frame (ms)": median("first"),
        "frames a second": median("rate"),
        "longest gap (ms)": median("gap"),
        "longest task, loading (ms)": median("loading") || "under 50",
        "longest task, playing (ms)": median("playing") || "under 50",
      });
    }
  } finally {
    await browser.close();
    server.close();
  }
  const notes = [
    `Medians of ${repeats} loads with an empty cache, over the loopback interface, in a headless browser without a GPU. Frames are counted for ${seconds} s from the first, while the job is still being computed.`,
  ];
  return [{ title, rows, notes }];
}
