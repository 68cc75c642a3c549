// Draws the manual's screenshots anew: npm run pictures

import { launch, play } from "../bench/runtimes/driven.ts";

const [server, browser] = await Promise.all([play(), launch()]);
try {
  const context = await browser.newContext({ reducedMotion: "reduce" });
  const page = await context.newPage();
  page.setDefaultTimeout(120_000);
  const showTime = async (fraction: number): Promise<void> => {
    const slider = page.getByRole("slider").first();
    await slider.fill(String(Math.round(fraction * Number(await slider.getAttribute("max")))));
    await page.waitForTimeout(1500);
  };

  await page.setViewportSize({ width: 900, height: 800 });
  const body = `<!doctype html><body style="font-family: sans-serif"><script type="module" src="dist/browser/element.js"></script>
    <psi-tree src="examples/morse.yaml" views="density expectations spectrum"></psi-tree>`;
  await page.route("**/page.html", (route) => route.fulfill({ contentType: "text/html", body }));
  await page.goto(`${server.origin}/page.html`);
  await page.locator(".fingerprint:not(:empty)").waitFor();
  await showTime(0.31);
  await page.locator("psi-tree").screenshot({ path: "docs/morse.png" });

  await page.setViewportSize({ width: 1280, height: 800 });
  await page.goto(`${server.origin}/#example=double-slit.yaml`);
  await page.getByText(/^Done|Press Run/).waitFor();
  if (await page.getByText(/Press Run/).count()) await page.locator("#run").click();
  await page.getByText(/^Done/).waitFor();
  await showTime(0.6);
  await page.screenshot({ path: "docs/playground.png" });
} finally {
  await browser.close();
  server.close();
}
