import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { afterAll, beforeAll, expect, test } from "vitest";
import { PSITREE } from "../../bench/harness.ts";
import { play } from "../../bench/runtimes/driven.ts";
import { serve } from "../../bench/runtimes/server.ts";
import { texts } from "../heidelberg/inputs.ts";
import { ENDLESS, expectOnlyText, JOB, MARKUP, soon, usePages } from "./pages.ts";

const { open, command, folder } = usePages();
const sites = {};

beforeAll(async () => {
  const served = await play();
  execFileSync(PSITREE[0], [PSITREE[1], "play", "--out", join(folder, "site/deep")]);
  const plain = await serve({ isolated: false, folder: join(folder, "site") });
  sites["psitree play"] = { ...served, url: `${served.origin}/` };
  sites["a static host"] = { ...plain, url: `${plain.origin}/deep/index.html` };
});
afterAll(() => {
  for (const site of Object.values(sites)) site.close();
});

/** Written without the page's own code, so that the format is pinned. */
const linkTo = (content, { name = "job.yaml", site = "psitree play", ...more } = {}) =>
  `${sites[site].url}#job=${deflateSync(JSON.stringify({ version: 1, files: [{ name, content }], settings: {}, ...more })).toString("base64url")}`;

const drop = (page, files) =>
  page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document
      .querySelector(".cm-content")
      .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, files);

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const fingerprintOn = async (page) => (await page.locator(".fingerprint").allTextContents())[0];
const status = (page) => page.locator("#status").textContent();
const message = (page) => page.locator("#message").textContent();

async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return readFileSync(await download.path());
}

test.each(["psitree play", "a static host"])(
  "from %s: cancel, drop a pair, download, and reopen its link",
  async (site) => {
    const page = await open(linkTo(ENDLESS, { site }));
    expect(await page.evaluate("crossOriginIsolated")).toBe(site === "psitree play");
    await soon(() => status(page)).toMatch(/Press Run/);
    expect(await page.locator("canvas").count()).toBe(0);
    await press(page, "Run");
    await page.locator("canvas.overlay").waitFor();
    await press(page, "Cancel");
    await soon(() => status(page)).toBe("Cancelled.");

    const pair = texts({ operator: "oppath = ../operators" });
    const expected = command(texts({}));
    await drop(page, { "model.op": pair["model.op"], "model.inp": pair["model.inp"] });
    await soon(() => fingerprintOn(page)).toBe(expected.fingerprint);
    await page.locator("[data-view=spectrum] canvas").waitFor();
    expect(JSON.parse(await downloaded(page, "JSON")).autocorrelation).toEqual(expected.autocorrelation);
    const files = unzipSync(await downloaded(page, "All files"));
    expect(strFromU8(files["input/model.op"])).toBe(pair["model.op"]);
    expect(strFromU8(files["report.html"])).toContain(expected.fingerprint);
    expect(strFromU8(files["spectrum.csv"])).toMatch(/^energy/);

    await press(page, "Copy link");
    await soon(() => status(page)).toMatch(/link/);
    const again = await open(page.url());
    await soon(() => fingerprintOn(again)).toBe(expected.fingerprint);
    expect(await again.locator("#tabs button").allTextContents()).toEqual(["model.inp", "model.op"]);
  },
);

test("errors are marked on their line, in whichever file, and Back brings an edited job back", async () => {
  const page = await open(linkTo(JOB));
  await soon(() => status(page)).toMatch(/Done/);
  await page.locator(".cm-line", { hasText: "hamiltonian" }).click();
  await page.keyboard.press("End");
  await page.keyboard.insertText(" + typo");
  await soon(() => message(page)).toMatch(/^job\.yaml:5: .*"typo"/);
  expect(await page.locator(".cm-line:has(.cm-lintRange-error)").textContent()).toMatch(/^hamiltonian/);

  const pair = texts({ hamiltonian: "modes | x\n1.0 | KE\n0.5 | nonsense" });
  await drop(page, { "model.inp": pair["model.inp"] });
  await soon(() => message(page)).toMatch(/model\.op" is missing/);
  await drop(page, { "model.op": pair["model.op"] });
  await soon(() => message(page)).toMatch(/^model\.op:\d+: .*nonsense/);
  await press(page, "Show the line");
  expect(await page.locator(".cm-line:has(.cm-lintRange-error)").textContent()).toBe("0.5 | nonsense");
  await page.evaluate("history.go(-2)");
  await soon(() => page.locator(".cm-content").textContent()).toContain("+ typo");
});

test("the gallery has every example; levels, other methods and the tree are drawn", async () => {
  const page = await open(linkTo(ENDLESS));
  await press(page, "Examples");
  await page.locator(".card").first().waitFor();
  const examples = readdirSync("examples").filter((name) => name.endsWith(".yaml"));
  expect((await page.locator(".card code").allTextContents()).sort()).toEqual(examples.sort());
  for (const sentence of await page.locator(".card span").allTextContents())
    expect(sentence).toMatch(/^\S.{25,260}\.$/);
  await page.locator('[data-example="fermi-resonance.yaml"]').click();
  await page.locator("[data-view=levels] canvas").waitFor();
  await page.locator('[data-view="spectrum:infrared"] canvas').waitFor();

  const coupled = JOB.replace("modes:\n", "modes:\n  y: { basis: oscillator, points: 8 }\n")
    .replace("/ 2\n", "/ 2 + (p(y)^2 + y^2) / 2 + 0.1*x*y\n")
    .replace("until: 6", "until: 1");
  await drop(page, { "coupled.yaml": coupled });
  await soon(() => status(page)).toMatch(/Done: grid/);
  await page.locator("#method").selectOption("tree");
  await page.getByLabel("Tolerance").fill("0.01");
  await page.keyboard.press("Enter");
  const expected = command({ "coupled.yaml": coupled }, "--method", "tree", "--tolerance", "0.01");
  await soon(() => fingerprintOn(page)).toBe(expected.fingerprint);
  await soon(() => page.locator("[data-view=spectrum] .legend button").allTextContents()).toEqual([
    "grid",
    "tree, 0.01",
  ]);
  const ranks = [...JSON.stringify(expected.tree.shape).matchAll(/"rank":(\d+)/g)].map(([, rank]) => rank);
  await soon(() => page.locator(".tree .rank").allTextContents()).toEqual(ranks);
});

test("a link's markup stays text, its extra keys are ignored, and a bad one is explained", async () => {
  const titled = JOB.replace("A swinging packet", JSON.stringify(MARKUP));
  const settings = { threads: 1e3, functions: { f: "globalThis.ran = 1" } };
  const page = await open(linkTo(titled, { name: `../${MARKUP}.yaml`, settings }), {
    viewport: { width: 340, height: 700 },
  });
  await soon(() => status(page)).toMatch(/Done/);
  await expectOnlyText(page);
  for (const place of ["h1", "#tabs"]) expect(await page.locator(place).textContent()).toContain(MARKUP);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(340);
  for (const name of Object.keys(unzipSync(await downloaded(page, "All files"))))
    expect(name).toMatch(/^(input\/)?[^./][^/]*$/);
  for (const [url, reason] of [
    [
      linkTo(JOB.replace("w^2", "constructor.constructor(globalThis.ran=1)()"), { name: `${MARKUP}.yaml` }),
      /<b>\.yaml:5: /,
    ],
    [linkTo(JOB).slice(0, -20), /cut short/],
    [linkTo(JOB, { version: 2 }), /version 2/],
    [linkTo(" ".repeat(9e6)), /8 MB/],
  ]) {
    await page.goto(url);
    await soon(() => message(page)).toMatch(reason);
  }
  await expectOnlyText(page);
});

test("the server gives its own files and no others, and says when its port is taken", async () => {
  const { port } = new URL(sites["psitree play"].origin);
  const ask = (path, method = "GET") =>
    new Promise((resolve, reject) =>
      request({ host: "127.0.0.1", port, path, method }, (response) => resolve(response.resume().statusCode))
        .on("error", reject)
        .end(),
    );
  for (const path of ["/", "/?a=1", "/wasm/kernels.wasm", "/examples/morse.yaml"]) expect(await ask(path)).toBe(200);
  for (const path of [
    "/package.json",
    "/dist/cli.js",
    "/wasm/.stamp",
    "/examples/",
    "/wasm/../package.json",
    "/wasm/%2e%2e/README.md",
    "/%",
    "//",
  ])
    expect(await ask(path)).toBe(404);
  expect(await ask("/", "POST")).toBe(405);
  const second = spawnSync(PSITREE[0], [PSITREE[1], "play", "--port", port], { encoding: "utf8", timeout: 30_000 });
  expect([second.status, second.stderr]).toEqual([2, expect.stringContaining("is in use")]);
});

test("methods are compared in one table, and trajectories are drawn beside the wave packet", async () => {
  const job = `states: 2
modes: { x: { basis: oscillator, points: 24 } }
hamiltonian: (p(x)^2 + x^2) / 2 + x * (|1><1| - |2><2|) + |1><2| + |2><1|
propagate: { until: 3, every: 0.1 }
trajectories: 500
`;
  const page = await open(linkTo(job));
  await soon(() => status(page)).toContain("Done");
  await press(page, "Compare methods");
  for (const method of ["grid", "gdtwa", "guided-basis"])
    await page.locator(`#methods input[value="${method}"]`).check();
  await press(page, "Compare");
  await soon(() => status(page)).toBe("Done.");
  const rows = await page.locator("#comparison tbody tr").allInnerTexts();
  expect(rows.map((row) => row.split("\t")[0])).toEqual(["grid", "gdtwa", "guided-basis"]);
  const [reference, sampled, guided] = rows.map((row) => row.split("\t")[3]);
  expect(reference).toBe("reference");
  expect(Number(sampled)).toBeGreaterThan(0.01);
  expect(Number(guided)).toBeLessThan(1e-4);
  expect(await message(page)).toBe("");
});

test.each(["solvent", "h2-1d-surfaces"])("the example %s is drawn", async (name) => {
  const content = readFileSync(`examples/${name}.yaml`, "utf8").replace(/trajectories: \d+/, "trajectories: 2");
  const page = await open(linkTo(content));
  await press(page, "Run");
  await soon(() => status(page)).toContain("Done");
  await soon(() => page.locator("#results").textContent()).toContain(name === "solvent" ? "Mean gaps" : "Absorption");
});
