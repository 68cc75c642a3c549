// The package as its users get it: installed outside the checkout, under other runtimes, and through a bundler.

import { execFile } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { publint } from "publint";
import * as vite from "vite";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../../bench/harness.ts";
import { visit } from "../../bench/runtimes/browser.ts";
import { inFolder } from "../../bench/runtimes/folder.ts";
import { INTERPRETERS, OFFLINE } from "../../bench/runtimes/programs.ts";
import { PATIENCE_SECONDS, page, reportOf, valueIn } from "../../bench/runtimes/runtimes.ts";
import { serve } from "../../bench/runtimes/server.ts";
import { readJob, run } from "../../src/index.ts";
import { build, SLOW, SMALL_JOB } from "./built.ts";

const PYRAZINE = "examples/pyrazine-4.yaml";
const OPTIONS = { method: "tree", tolerance: 0.01, until: "2 fs" };
const FLAGS = ["--method", "tree", "--tolerance", "0.01", "--until", "2fs", "--json"];
const expected = { pyrazine: "", small: "" };

beforeAll(async () => {
  build();
  expected.pyrazine = (await run(await readJob(readFileSync(join(ROOT, PYRAZINE))), OPTIONS)).fingerprint;
  expected.small = (await run(SMALL_JOB)).fingerprint;
});

/** Without what `npm test` has put in the environment, which would point an inner npm at this checkout. */
const ENVIRONMENT = Object.fromEntries(
  Object.entries({ ...process.env, ...OFFLINE }).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  ),
);

// as-pect brings an npm 6 into node_modules/.bin.
ENVIRONMENT.PATH = ENVIRONMENT.PATH.split(delimiter)
  .filter((folder) => !folder.endsWith(".bin"))
  .join(delimiter);

async function sh(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env: ENVIRONMENT })).stdout;
  } catch (error) {
    throw Object.assign(error, { message: `${error.message}\n${error.stdout}` });
  }
}

async function install(project, source) {
  writeFileSync(join(project, "package.json"), JSON.stringify({ type: "module", private: true }));
  await sh(project, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source);
}

const fromTarball = (work) =>
  inFolder(async (project) => {
    await sh(ROOT, "npm", "pack", "--pack-destination", project);
    await install(project, `./${readdirSync(project)[0]}`);
    await work(project);
  });

const TYPED = `
  import { type Job, type Result, run, runInWorker } from "psitree";
  declare const job: Job;
  const result: Result = await run(job, { threads: 2 });
  export const energy: number | undefined = (await runInWorker(job)).energy?.[0];
  // @ts-expect-error: were the types lost, this would pass.
  export const wrong: number = result.fingerprint;`;

async function checkInstalled(project) {
  const file = `node_modules/psitree/${PYRAZINE}`;
  const printed = await sh(project, join(project, "node_modules/.bin/psitree"), "run", file, ...FLAGS);
  expect(JSON.parse(printed).fingerprint).toBe(expected.pyrazine);
  writeFileSync(
    join(project, "library.js"),
    `import { readFileSync } from "node:fs";
     import { readJob, run } from "psitree";
     console.log((await run(await readJob(readFileSync("${file}")), ${JSON.stringify(OPTIONS)})).fingerprint);`,
  );
  expect((await sh(project, process.execPath, "library.js")).trim()).toBe(expected.pyrazine);
  writeFileSync(join(project, "typed.ts"), TYPED);
  const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--target", "es2022", "typed.ts"];
  await sh(project, process.execPath, ...tsc, "--module", "nodenext", "--skipDefaultLibCheck");
  expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["psitree"]);
}

test("installed from npm pack, the command and the library run pyrazine, and the types resolve", SLOW, () =>
  fromTarball(async (project) => {
    await checkInstalled(project);
    const pkgDir = join(project, "node_modules/psitree");
    const { messages } = await publint({ pkgDir, pack: false, level: "warning" });
    expect(messages).toEqual([]);
    expect(readFileSync(join(pkgDir, "dist/THIRD-PARTY-NOTICES.txt"), "utf8")).toMatch(/^zod .*\(MIT\)/m);
  }),
);

test("installed from a git URL, they do the same", SLOW, () =>
  inFolder(async (repository) => {
    // The working tree, so that uncommitted changes are tested too.
    const files = await sh(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    for (const file of files.split("\0").filter((name) => name && existsSync(join(ROOT, name))))
      cpSync(join(ROOT, file), join(repository, file));
    await sh(repository, "git", "init");
    await sh(repository, "git", "add", ".");
    await sh(repository, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy");
    await inFolder(async (project) => {
      await install(project, `git+file://${repository}`);
      await checkInstalled(project);
    });
  }),
);

test("psitree verify fails with status 1 when a fingerprint differs from the shipped one", SLOW, () =>
  inFolder(async (copy) => {
    for (const name of ["dist", "wasm", "package.json"])
      cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    const verify = (...args) => sh(copy, process.execPath, "dist/cli.js", "verify", "random", ...args);
    const [{ shipped, fingerprint }] = JSON.parse(await verify("--json").catch(({ stdout }) => stdout));
    const scripts = readdirSync(join(copy, "dist")).filter((name) => name.endsWith(".js"));
    const replace = (from, to) => {
      for (const path of scripts.map((name) => join(copy, "dist", name)))
        writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
    };
    replace(shipped, fingerprint);
    expect(await verify()).toContain("1 of 1 cases give the shipped bits");
    replace(fingerprint, "0".repeat(64));
    await expect(verify()).rejects.toMatchObject({ code: 1, stdout: expect.stringContaining("DIFFERS") });
    await expect(verify("--threads", "none")).rejects.toMatchObject({ code: 2 });
  }),
);

for (const { name, program, flags, remedy } of INTERPRETERS.slice(1)) {
  test(`the command runs pyrazine under ${name}`, SLOW, async ({ skip }) => {
    skip(!program, `${name} was not found; ${remedy}`);
    await inFolder(async (folder) => {
      const command = [...flags, join(ROOT, "dist/cli.js"), "run", join(ROOT, PYRAZINE), ...FLAGS, "--out", "out"];
      expect(JSON.parse(await sh(folder, program, ...command)).fingerprint).toBe(expected.pyrazine);
      expect(readdirSync(join(folder, "out")).length).toBeGreaterThan(0);
    });
  });
}

const chromium = page("chromium", { isolated: false });

test("a 1-D job loads at most 150 kB gzipped, JavaScript and Wasm together", SLOW, async ({ skip }) => {
  skip(chromium.missing !== undefined, chromium.missing);
  const loaded = await chromium.execute(`
    import { run } from "psitree";
    export default async () => {
      await run(${JSON.stringify(SMALL_JOB)});
      return performance.getEntriesByType("resource").map(({ name }) => new URL(name).pathname);
    };`);
  const files = loaded.filter((path) => /^\/(dist|wasm)\//.test(path));
  expect(files).toContain("/wasm/kernels.wasm");
  const bytes = files.reduce((sum, path) => sum + gzipSync(readFileSync(join(ROOT, path))).length, 0);
  expect(bytes).toBeLessThanOrEqual(150_000);
});

test("a Vite project with no configuration runs jobs, built and in the dev server", SLOW, async ({ skip }) => {
  skip(chromium.missing !== undefined, chromium.missing);
  await fromTarball(async (root) => {
    writeFileSync(join(root, "index.html"), '<!doctype html><script type="module" src="/main.js"></script>');
    writeFileSync(
      join(root, "program.js"),
      `import { run, runInWorker } from "psitree";
       const job = ${JSON.stringify(SMALL_JOB)};
       export default async () => [(await run(job)).fingerprint, (await runInWorker(job)).fingerprint];`,
    );
    const reports = [];
    const nextReport = () => new Promise((resolve) => reports.push(resolve));
    const server = await serve({
      isolated: true,
      folder: join(root, "dist"),
      onPost: (body) => reports.shift()?.(body),
    });
    const post = `(body) => fetch("${server.origin}", { method: "POST", body })`;
    writeFileSync(join(root, "main.js"), `${reportOf("./program.js")}.then(${post});`);
    const open = async (url) => valueIn(await visit("chromium", url, nextReport(), PATIENCE_SECONDS));
    const settings = { root, configFile: false, logLevel: "error" };
    const dev = await vite.createServer({ ...settings, server: { host: "127.0.0.1", port: 0 } });
    try {
      await vite.build(settings);
      expect(await open(`${server.origin}/index.html`)).toEqual([expected.small, expected.small]);
      await dev.listen();
      expect(await open(dev.resolvedUrls.local[0])).toEqual([expected.small, expected.small]);
    } finally {
      server.close();
      await dev.close();
    }
  });
});
