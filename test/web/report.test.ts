import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import pkg from "../../package.json" with { type: "json" };
import { centreOf, expectOnlyText, JOB, MARKUP, soon, usePages } from "./pages.ts";

const { open, command, folder } = usePages();
const url = pathToFileURL(join(folder, "out/report.html")).href;

test("the report of a run stands alone, holds all that is needed to cite it, and keeps markup as text", async () => {
  const text = JSON.stringify(`${MARKUP}<!--<script>`);
  const job = `${JOB.replace("A swinging packet", text)}record: { densities: true }\nremarks: [${text}]`;
  const { fingerprint } = command({ "job.yaml": job }, "--out", "out");
  const page = await open(url, { offline: true, colorScheme: "dark" });
  await expectOnlyText(page);
  expect(await page.evaluate("performance.getEntriesByType('resource').length")).toBe(0);
  expect(await page.title()).toBe(JSON.parse(text));
  expect(await page.locator(".warnings").textContent()).toContain(MARKUP);
  for (const view of ["spectrum", "autocorrelation", "expectations:x"])
    await page.locator(`[data-view="${view}"] canvas`).waitFor();
  await page.getByRole("slider", { name: "Time" }).fill("30");
  await soon(async () => -8 + 16 * (await centreOf(page))[0]).toBeCloseTo(2 * Math.cos(3), 1);

  await page.getByRole("img", { name: /Expectation/ }).focus();
  await page.keyboard.press("ArrowRight");
  const readout = await page.locator('[data-view="expectations:x"] .readout').textContent();
  const [time, mean] = [...readout.replaceAll("−", "-").matchAll(/: (\S+)/g)].map(([, value]) => Number(value));
  expect(mean).toBeCloseTo(2 * Math.cos(time), 4);

  const words = await (await open(url, { javaScriptEnabled: false })).locator("main").innerText();
  for (const part of [fingerprint, `psitree ${pkg.version}`, "(a bound)", "Park and Light", "w^2 * x^2"])
    expect(words).toContain(part);
});
