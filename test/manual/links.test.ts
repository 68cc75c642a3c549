import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { METHODS } from "../../src/methods/registry.ts";
import { PAGES, proseOf } from "./pages.ts";

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} -]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("the links and paths of %s lead somewhere", (page) => {
  const prose = proseOf(page);
  const links = [...prose.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  const paths = [...prose.matchAll(/`((?:src|assembly|bindings|examples|test|bench|validation)\/[\w./-]+)`/g)].filter(
    ([, path]) => !existsSync(path),
  );
  expect([...links, ...paths].map(([found]) => found)).toEqual([]);
});

test("the README lists every page", () => {
  expect(PAGES.slice(1).filter((page) => !readFileSync("README.md", "utf8").includes(`(${page})`))).toEqual([]);
});

test.each(["docs/methods.md", "docs/validation.md"])("%s names every method", (page) => {
  expect([...METHODS.keys()].filter((name) => !proseOf(page).includes(`\`${name}\``))).toEqual([]);
});

test.each([
  ["docs/jobs.md", /^job\.(?!\$schema)(\w+)$/gm, (key) => `\`${key}\``],
  ["docs/results.md", /^psitree Result\.(\w+)/gm, (field) => `\`${field}\``],
  ["docs/cli.md", /^command (\w+)/gm, (command) => `\`psitree ${command}`],
  ["docs/library.md", /^psitree (?:RunOptions\.)?(\w+)/gm, (name) => `\`${name}`],
])("%s names its whole part of the public surface", (page, pattern, written) => {
  const names = new Set([...readFileSync("test/surface.txt", "utf8").matchAll(pattern)].map(([, name]) => name));
  expect(names.size).toBeGreaterThan(5);
  expect([...names].filter((name) => !proseOf(page).includes(written(name)))).toEqual([]);
});
