// The manual's pages, and their blocks of code.

import { readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const FENCED = /^```(\w*)\n(.*?)^```$/gms;

export const blocksOf = (page) =>
  [...readFileSync(page, "utf8").matchAll(FENCED)].map(([, language, code]) => ({ language, code }));

export const proseOf = (page) => readFileSync(page, "utf8").replace(FENCED, "");
