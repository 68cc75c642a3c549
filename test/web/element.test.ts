import { afterAll, beforeAll, expect, test } from "vitest";
import { serve } from "../../bench/runtimes/server.ts";
import { texts } from "../heidelberg/inputs.ts";
import { centreOf, ENDLESS, expectOnlyText, JOB, MARKUP, soon, usePages } from "./pages.ts";

const { open, command } = usePages();
const pair = texts({});
const pages = {
  "/job.yaml": JOB,
  "/endless.yaml": ENDLESS,
  "/in/model.inp": pair["model.inp"],
  "/in/model.op": pair["model.op"],
};
const servers = {};

beforeAll(async () => {
  servers.isolated = await serve({ isolated: true, pages });
  servers.plain = await serve({ isolated: false, pages });
});
afterAll(() => {
  for (const server of Object.values(servers)) server.close();
});

function embed(html, { host = "plain", from = host, ...options } = {}) {
  pages["/page.html"] =
    `<!doctype html><meta charset="utf-8"><script type="module" src="${servers[from].origin}/dist/browser/element.js"></script>${html}`;
  return open(`${servers[host].origin}/page.html`, options);
}

const fingerprintOn = (page) => page.locator(".fingerprint").first().textContent();
const time = (page) => page.getByRole("slider", { name: "Time" });
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

test.each(["isolated", "plain"])(
  "on a page that is %s, it plays, follows a slider, and gives the command's bits",
  async (host) => {
    const page = await embed('<psi-tree src="job.yaml" sliders="x0 -3 3 0.5, w"></psi-tree>', { host });
    expect(await page.evaluate("crossOriginIsolated")).toBe(host === "isolated");
    await soon(() => fingerprintOn(page)).toBe(command({ "job.yaml": JOB }).fingerprint);
    const position = async () => -8 + 16 * (await centreOf(page))[0];
    await soon(position).toBeCloseTo(2, 1);
    await time(page).fill("20");
    await soon(position).toBeCloseTo(2 * Math.cos(2), 1);

    await page.getByRole("slider", { name: "x0" }).focus();
    for (let step = 0; step < 7; step++) await page.keyboard.press("ArrowLeft");
    await soon(() => fingerprintOn(page)).toBe(command({ "job.yaml": JOB }, "--set", "x0=-1.5").fingerprint);
    await soon(position).toBeCloseTo(-1.5 * Math.cos(2), 1);
    expect(await time(page).inputValue()).toBe("20");

    await press(page, "Play");
    await soon(() => time(page).inputValue()).not.toBe("20");
    await press(page, "Pause");
    const paused = await time(page).inputValue();
    await page.waitForTimeout(250);
    expect(await time(page).inputValue()).toBe(paused);
    expect(await page.locator("[data-view=spectrum]").textContent()).toContain("up to the time shown");
  },
);

test("from another origin, it runs an inline job and an input whose operator it fetches", async () => {
  const html = `<psi-tree>\n${JOB.replace(/^/gm, "    ")}</psi-tree><psi-tree src="in/model.inp"></psi-tree>`;
  const page = await embed(html, { from: "isolated", viewport: { width: 900, height: 1700 } });
  const expected = [command({ "job.yaml": JOB }), command(pair)].map(({ fingerprint }) => fingerprint);
  await soon(() => page.locator(".fingerprint").allTextContents()).toEqual(expected);
});

test("it maps any two modes of a larger model, the first one across", async () => {
  const basis = { basis: "fourier", points: 24, from: -6, to: 6 };
  const job = {
    modes: { a: basis, b: { basis: "oscillator", points: 4 }, c: basis },
    hamiltonian: "(p(a)^2 + a^2 + p(b)^2 + b^2 + p(c)^2 + c^2) / 2",
    start: { modes: { a: "exp(-(a - 1.5)^2 / 2)", c: "exp(-(c + 2)^2 / 2)" } },
    propagate: { until: 0.2, every: 0.1 },
  };
  const page = await embed(
    `<psi-tree modes="c a"><script type="application/json">${JSON.stringify(job)}</script></psi-tree>`,
  );
  const place = async () => (await centreOf(page)).map((fraction) => Math.round(4 * (12 * fraction - 6)) / 4 + 0);
  await soon(place).toEqual([-2, 1.5]);
  await page.getByLabel("Second mode").selectOption("b");
  await soon(place).toEqual([-2, 0]);
});

test("it waits and stops off screen, is cancelled, and ends its worker when removed", async () => {
  const page = await embed(
    '<div style="height: 3000px"></div><psi-tree src="endless.yaml" views="density"></psi-tree>',
  );
  await page.getByText("Waiting").waitFor();
  await page.waitForTimeout(200);
  expect(page.workers()).toHaveLength(0);
  // The slider cannot be moved beyond what has been computed.
  const reached = () =>
    time(page).evaluate((slider) => {
      slider.value = slider.max;
      slider.dispatchEvent(new Event("input"));
      return slider.valueAsNumber;
    });
  const steady = async () => {
    const before = await reached();
    await page.waitForTimeout(400);
    return before === (await reached());
  };
  await page.evaluate("scrollTo(0, 4000)");
  await soon(reached).toBeGreaterThan(0);
  await page.evaluate("scrollTo(0, 0)");
  await soon(steady).toBe(true);
  const held = await reached();
  await page.evaluate("scrollTo(0, 4000)");
  await soon(reached).toBeGreaterThan(held);
  await press(page, "Cancel");
  await soon(() => page.workers().length).toBe(0);
  await press(page, "Run again");
  await soon(() => page.workers().length).toBe(1);
  await page.locator("psi-tree").evaluate((element) => element.remove());
  await soon(() => page.workers().length).toBe(0);
});

test("a short job is not kept waiting by endless ones", async () => {
  const endless = '<psi-tree src="endless.yaml" views="none"></psi-tree>';
  const page = await embed(`${endless.repeat(4)}<psi-tree src="job.yaml"></psi-tree>`);
  await soon(() => page.locator(".fingerprint").last().textContent()).toHaveLength(64);
});

test("it names the line of an error, and refuses a job that HTML has eaten", async () => {
  pages["/bad.yaml"] = JOB.replace("w^2", "ww^2");
  const page = await embed(`<psi-tree src="bad.yaml"></psi-tree><psi-tree src="none.yaml"></psi-tree>
    <psi-tree src="job.yaml" sliders="xo"></psi-tree><psi-tree>hamiltonian: x * |a><a| + |b><b|</psi-tree>`);
  await soon(() => page.locator(".error").allTextContents()).toEqual(
    [/^bad\.yaml:5: .*"ww"/, /none\.yaml: .*404/, /"xo".*"x0"/, /read as HTML/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test("markup in a title or a name stays text, and it fits a phone", async () => {
  const page = await embed("<psi-tree></psi-tree>", { viewport: { width: 340, height: 700 } });
  const text = JOB.replace("A swinging packet", JSON.stringify(MARKUP)).replace(
    "{ x: x }",
    `{ ${JSON.stringify(MARKUP)}: x }`,
  );
  await page
    .locator("psi-tree")
    .evaluate((element, job) => Object.assign(element, { job }), `${text}states: [a, ${JSON.stringify(MARKUP)}]`);
  await soon(() => fingerprintOn(page)).toHaveLength(64);
  await expectOnlyText(page);
  for (const place of [".title", "[data-view=populations] .legend", "[data-view^=expectations] figcaption"])
    expect(await page.locator(place).textContent()).toContain(MARKUP);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(340);
});
