// Lints a small project under this one's configuration, to show that each ban fires, and only where it should.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";

const LAYERS = [
  ["src/cli", "src/web", "src/http", "src/queue"],
  ["src/run"],
  ["src/formats"],
  ["src/methods", "src/analysis"],
  ["src/tensor"],
  ["src/model"],
  ["bindings"],
];
const FOLDERS = LAYERS.flat();
const CORE = LAYERS.slice(1, -1).flat();
const depth = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

const cases = [];
const add = (ban, folder, code, refused) =>
  cases.push({ ban, file: `${folder}/case${cases.length}.ts`, code, refused });

const IMPORTS = [
  (source) => `export { a } from "${source}";`,
  (source) => `import "${source}";`,
  (source) => `export const a = () => import("${source}");`,
  (source) => `export type A = import("${source}").A;`,
];
for (const from of FOLDERS) {
  for (const folder of [from, `${from}/deep`]) {
    for (const to of FOLDERS.filter((other) => other !== from)) {
      for (const form of IMPORTS)
        add("layers", folder, form(posix.relative(folder, `${to}/a.ts`)), depth(to) < depth(from));
    }
    add("layers", folder, IMPORTS[0](posix.relative(folder, "src/index.ts")), depth(from) > 0);
  }
  for (const source of ["node:fs", "fs", "bun:ffi", "cloudflare:workers", "comlink", "../../wasm/kernels.wasm"]) {
    for (const form of IMPORTS.slice(0, 3)) add("hosts", from, form(source), CORE.includes(from));
  }
  for (const name of ["process.env", "Deno.args", "new Worker('a')"]) {
    add("hosts", from, `export const a = ${name};`, CORE.includes(from));
  }
  add("hosts", from, IMPORTS[0]("zod/mini"), false);
  add("pointers", from, "export const a = (t) => t.pointer;", CORE.includes(from));
  add("pointers", from, "export const a = (t) => { const { pointer } = t; return pointer; };", CORE.includes(from));
  for (const name of ["exp", "log", "log2", "log10", "sin", "atan2", "pow", "hypot", "cbrt", "random"]) {
    add("elementary functions", from, `export const a = (x) => Math.${name}(x);`, true);
  }
  for (const code of ["(x) => x ** 3", "(x) => { x.y **= 3; }", "[1].map(Math.exp)"]) {
    add("elementary functions", from, `export const a = ${code};`, true);
  }
  add("elementary functions", from, "export const { sin } = Math;", true);
  add("elementary functions", from, "export const a = (x) => Math.sqrt(Math.abs(x) * Math.PI);", false);
}
add("layers", "assembly/a", IMPORTS[0]("../../bindings/a"), true);
add("layers", "assembly/a", IMPORTS[0]("../runtime/a"), false);
add("layers", "src/methods/family", IMPORTS[0]("../other/index.ts"), false);
add("layers", "src/run", IMPORTS[0]("../../test/a.ts"), true);
for (const folder of ["test", "assembly/a"])
  add("elementary functions", folder, "export const a = Math.exp(2) ** 3;", false);
for (const folder of [...FOLDERS, "test", "bench"]) add("any", folder, "export const a: any = 1;", true);

let project: string;
let errors: string;

function write(file, code) {
  mkdirSync(dirname(join(project, file)), { recursive: true });
  writeFileSync(join(project, file), `${code}\n`);
}

const biome = (...words) =>
  spawnSync(process.execPath, [resolve("node_modules/@biomejs/biome/bin/biome"), ...words], {
    cwd: project,
    encoding: "utf8",
    maxBuffer: 1e8,
  });

beforeAll(() => {
  project = realpathSync(mkdtempSync(join(tmpdir(), "psitree-lint-")));
  for (const path of ["biome.json", "scripts/lint", ".gitignore"])
    cpSync(path, join(project, path), { recursive: true });
  for (const { file, code } of cases) write(file, code);
  errors = biome("lint", "--reporter=github", "--max-diagnostics=none", "--diagnostic-level=error").stdout;
});

afterAll(() => rmSync(project, { recursive: true }));

test.each([...new Set(cases.map(({ ban }) => ban))])("the linter holds the rule on %s", (rule) => {
  const wrong = cases.filter(({ ban, file, refused }) => ban === rule && errors.includes(`${file},`) !== refused);
  expect(wrong.map(({ file, code }) => `${file}: ${code}`)).toEqual([]);
});

test("the lint script fails on a warning", () => {
  const [, ...words] = JSON.parse(readFileSync("package.json", "utf8")).scripts.lint.split(" ");
  write("src/clean.ts", "export const a = 1;");
  write("src/warned.ts", "const unused = 1;\nexport const a = 1;");
  expect(biome(...words, "src/clean.ts").status).toBe(0);
  expect(biome("check", "src/warned.ts").status).toBe(0);
  expect(biome(...words, "src/warned.ts").status).toBe(1);
});
